function varargout = keyboard(varargin)
  % Octave's own would wait for ever, since its input is the pipe from gavebench.
  error("keyboard: nobody can type an answer during a solve");
end
