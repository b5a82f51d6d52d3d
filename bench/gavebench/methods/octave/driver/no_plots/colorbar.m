function varargout = colorbar(varargin)
  varargout = cell(1, nargout);
end
