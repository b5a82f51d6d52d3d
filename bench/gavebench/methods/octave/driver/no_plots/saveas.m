function varargout = saveas(varargin)
  varargout = cell(1, nargout);
end
