function varargout = contour(varargin)
  varargout = cell(1, nargout);
end
