function varargout = semilogx(varargin)
  varargout = cell(1, nargout);
end
