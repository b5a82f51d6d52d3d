function varargout = print(varargin)
  varargout = cell(1, nargout);
end
