function varargout = box(varargin)
  varargout = cell(1, nargout);
end
