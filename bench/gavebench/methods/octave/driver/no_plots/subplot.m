function varargout = subplot(varargin)
  varargout = cell(1, nargout);
end
