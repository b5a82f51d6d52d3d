function gavebench_serve()
  % Serve the commands of process.py: L loads a request, R runs the call, and S saves the reply.
  % The call runs in the base workspace, so that it cannot reach the variables here.
  % The user's folder may have a file such as load.m, and so the likely names go through builtin.
  crash_dumps_octave_core(false);
  sighup_dumps_octave_core(false);
  sigterm_dumps_octave_core(false);
  builtin("addpath", pwd(), [pwd(), "/no_plots"]);  % a solve has no screen, so the usual plots do nothing
  take_searches = @gavebench_searches;  % a handle, since the code may reset the path
  token = getenv("GAVEBENCH_TOKEN");
  state = struct("problems", struct(), "names", {{}}, "libraries", {regexp(path(), pathsep(), "split")});
  while true
    header = fread(stdin, [1, 7], "uint8=>char");
    if numel(header) < 7
      return;
    end
    fault = "";
    try
      if header(1) == "R"
        first = take_searches();
        reply = run_call(state);
        reply.searches = as_bytes(users_searches([first, take_searches()], state));
      else
        file = fread(stdin, [1, str2double(header(2:end))], "uint8=>char");
        if header(1) == "L"
          state = take_request(state, builtin("load", "-mat", file));
        else
          [files, looked_up, reply.has_unloaded] = loaded_files(state.names);
          reply.files = as_bytes(files);
          reply.looked_up = as_bytes(looked_up);
          builtin("save", "-v6", "-append", file, "-struct", "reply");  % to replace the empty file is slower
        end
      end
    catch failure
      fault = strrep(failure.message, "\n", " ");
    end
    fputs(stderr, ["\n", token, fault, "\n"]);
    fflush(stderr);
  end
end

function state = take_request(state, request)
  if isfield(request, "call")
    state.call = as_text(request.call);
    state.main = as_text(request.main);
    builtin("cd", as_text(request.folder));
    state.folder = pwd();
  elseif isfield(request, "names")
    state.names = as_lines(request.names);
  elseif isfield(request, "data")
    if request.is_full
      state.problems = struct();
    end
    state.problems.(request.digest) = request.data;
  else
    forget_last_solve(state, request);
    set_variables(state.problems.(request.problem), @without_known_type);
    set_variables(request.values, @(value) value);
    if isfield(request, "words")
      set_variables(request.words, @as_text);
    end
  end
end

function forget_last_solve(state, request)
  evalin("base", "builtin('clear', '-global'); builtin('clear', '-variables');");
  if ~strcmp(pwd(), state.folder)
    builtin("cd", state.folder);
  end
  to_parse = {state.main};
  if isfield(request, "to_clear")
    to_clear = as_lines(request.to_clear);
    builtin("clear", "-functions", to_clear{:});
    to_parse = [to_parse, to_clear];
  end
  for k = 1:numel(to_parse)
    try
      nargin(to_parse{k});  % so that reading the file is not in the time
    end
  end
  % A method that draws random numbers then repeats its steps.
  rand("state", 0);
  randn("state", 0);
end

function set_variables(values, convert)
  for [value, name] = values
    assignin("base", name, convert(value));
  end
end

function value = without_known_type(value)
  % A\b notes the type of A, which would save the next solve that work.
  if columns(value) > 1
    value = matrix_type(value, "unknown");
  end
end

function reply = run_call(state)
  reply = struct();
  builtin("tic");  % for code that calls toc alone
  try
    process_started = builtin("cputime");
    started = builtin("tic");
    evalin("base", [state.call, "\n;"]);
    reply.seconds = builtin("toc", started);
    reply.process_seconds = builtin("cputime") - process_started;
    for name = {"x", "z", "it"}
      if evalin("base", ["exist('", name{1}, "', 'var')"])
        reply.(name{1}) = as_numbers(evalin("base", name{1}));
      end
    end
  catch failure
    reply.message = uint8(failure.message);
    reply.stack = as_bytes(users_frames(failure.stack, state));
  end
end

function value = as_numbers(value)
  if isnumeric(value) || islogical(value)
    value = double(full(value));
  else
    value = ["a value of class ", class(value)];
  end
end

function frames = users_frames(stack, state)
  frames = {};
  for k = 1:numel(stack)
    folder = regexprep(stack(k).file, '([/\\]private)?[/\\][^/\\]*$', "");
    if ~isempty(folder) && stack(k).line > 0 && ~any(strcmp(folder, state.libraries))
      frames{end + 1} = sprintf("%d %s", stack(k).line, stack(k).file);
    end
  end
end

function searches = users_searches(searches, state)
  % Each is a list of folders, from which Octave's own are taken out.
  for k = 1:numel(searches)
    folders = {};
    for folder = regexp(searches{k}, pathsep(), "split")
      if ~any(strcmp(folder{1}, state.libraries))
        folders{end + 1} = make_absolute_filename(folder{1});
      end
    end
    searches{k} = sprintf("%s\t", folders{:});
  end
end

function [files, looked_up, has_unloaded] = loaded_files(names)
  % Octave has no inmem, but its table of symbols knows the file of each function that it has read.
  % After clear, rmpath or cd, the table may keep only the name.
  files = {};
  looked_up = {};
  has_unloaded = false;
  for k = 1:numel(names)
    try
      entry = __dump_symtab_info__(names{k});
    catch
      continue;  % it was never looked up
    end
    looked_up{end + 1} = names{k};
    known = numel(files);
    found = {entry.function_on_path};
    for group = {entry.private_functions, entry.class_methods, entry.class_constructors}
      if isstruct(group{1})
        found = [found, struct2cell(group{1})'];
      end
    end
    for each = found
      if isfield(each{1}, "user_code")
        files{end + 1} = each{1}.user_code.m_file_name;
      elseif isfield(each{1}, "m_file_name")  % a script
        files{end + 1} = each{1}.m_file_name;
      end
    end
    if isstruct(entry.class_constructors)  % the entry of a classdef names no file
      files{end + 1} = file_in_loadpath([names{k}, ".m"]);
    end
    if numel(files) == known && strcmp(entry.built_in_function.class, "unknown")
      has_unloaded = true;
    end
  end
end

function text = as_text(bytes)
  text = char(bytes(:)');
end

function texts = as_lines(bytes)
  texts = regexp(as_text(bytes), "\n", "split");
end

function bytes = as_bytes(texts)
  bytes = uint8(sprintf("%s\n", texts{:}));
end
