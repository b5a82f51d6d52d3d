function varargout = figure(varargin)
  varargout = cell(1, nargout);
end
