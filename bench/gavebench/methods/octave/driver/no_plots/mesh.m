function varargout = mesh(varargin)
  varargout = cell(1, nargout);
end
