function varargout = axes(varargin)
  varargout = cell(1, nargout);
end
