function varargout = savefig(varargin)
  varargout = cell(1, nargout);
end
