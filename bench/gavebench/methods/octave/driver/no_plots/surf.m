function varargout = surf(varargin)
  varargout = cell(1, nargout);
end
