function varargout = yticks(varargin)
  varargout = cell(1, nargout);
end
