function varargout = scatter(varargin)
  varargout = cell(1, nargout);
end
