function varargout = spy(varargin)
  varargout = cell(1, nargout);
end
