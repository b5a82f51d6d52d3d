function varargout = imagesc(varargin)
  varargout = cell(1, nargout);
end
