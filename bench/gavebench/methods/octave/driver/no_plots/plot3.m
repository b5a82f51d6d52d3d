function varargout = plot3(varargin)
  varargout = cell(1, nargout);
end
