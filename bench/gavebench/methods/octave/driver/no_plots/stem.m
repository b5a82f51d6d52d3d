function varargout = stem(varargin)
  varargout = cell(1, nargout);
end
