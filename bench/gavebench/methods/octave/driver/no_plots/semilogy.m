function varargout = semilogy(varargin)
  varargout = cell(1, nargout);
end
