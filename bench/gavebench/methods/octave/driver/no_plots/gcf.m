function varargout = gcf(varargin)
  varargout = cell(1, nargout);
end
