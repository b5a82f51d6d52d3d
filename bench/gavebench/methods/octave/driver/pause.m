function varargout = pause(varargin)
  % Without an argument, Octave's own would wait for a key that nobody can press.
  if nargin > 0
    [varargout{1:nargout}] = builtin("pause", varargin{:});
  end
end
