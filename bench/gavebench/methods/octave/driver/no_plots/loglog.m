function varargout = loglog(varargin)
  varargout = cell(1, nargout);
end
