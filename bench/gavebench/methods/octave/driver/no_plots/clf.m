function varargout = clf(varargin)
  varargout = cell(1, nargout);
end
