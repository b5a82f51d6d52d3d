function varargout = zlabel(varargin)
  varargout = cell(1, nargout);
end
