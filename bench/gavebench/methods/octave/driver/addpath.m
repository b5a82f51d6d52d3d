function varargout = addpath(varargin)
  % The code may undo this before its end, and the files that it has called there must still be found.
  [varargout{1:nargout}] = builtin("addpath", varargin{:});
  gavebench_searches();
end
