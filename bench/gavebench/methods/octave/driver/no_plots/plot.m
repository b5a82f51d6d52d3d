function varargout = plot(varargin)
  varargout = cell(1, nargout);
end
