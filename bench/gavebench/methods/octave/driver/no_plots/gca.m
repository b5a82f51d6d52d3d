function varargout = gca(varargin)
  varargout = cell(1, nargout);
end
