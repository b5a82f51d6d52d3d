function varargout = bar(varargin)
  varargout = cell(1, nargout);
end
