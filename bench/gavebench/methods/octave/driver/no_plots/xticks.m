function varargout = xticks(varargin)
  varargout = cell(1, nargout);
end
