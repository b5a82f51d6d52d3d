function varargout = text(varargin)
  varargout = cell(1, nargout);
end
