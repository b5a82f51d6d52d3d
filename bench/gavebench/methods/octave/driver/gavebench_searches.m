function taken = gavebench_searches()
  % Note where Octave now looks for functions. With an output, also hand over the notes and forget them.
  persistent searches = {};
  mlock();  % against clear all
  search = [builtin("pwd"), builtin("pathsep"), builtin("path")];
  if ~any(strcmp(search, searches))
    searches{end + 1} = search;
  end
  if nargout > 0
    taken = searches;
    searches = {};
  end
end
