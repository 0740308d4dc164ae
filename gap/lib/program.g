# Running the program, with a folder for each group.

# The options that are passed on to it, with their flags.
THINTRI.FLAGS := rec(memory := "--memory", timeLimit := "--time-limit", threads := "--threads", disk := "--disk");

THINTRI.Program := function()
  local found;
  if IsBound(GAPInfo.SystemEnvironment.THINTRI) then
    found := GAPInfo.SystemEnvironment.THINTRI;
  else
    found := Filename(Concatenation(DirectoriesSystemPrograms(), [Directory("~/.cargo/bin")]), "thintri");
  fi;
  if found = fail or IsExecutableFile(found) <> true then
    ErrorNoReturn("the program thintri is not found; put it on your PATH, or name it in the variable THINTRI");
  fi;
  return found;
end;

# Runs a line of the shell with some arguments. Returns its exit code, and puts what it prints on `output`.
THINTRI.Shell := {script, arguments, output} -> Process(DirectoryCurrent(), Filename(DirectoriesSystemPrograms(), "sh"),
  InputTextNone(), output, Concatenation(["-c", script, "sh"], arguments));

# What a line of the shell prints. It must succeed.
THINTRI.Printed := function(script, arguments)
  local text;
  text := "";
  if THINTRI.Shell(script, arguments, OutputTextString(text, true)) <> 0 then
    ErrorNoReturn("thintri cannot make a temporary folder");
  fi;
  return text;
end;

# The number of this process, if a package has given GAP a way to fork.
THINTRI.Process := function()
  if IsBoundGlobal("IO_getpid") then
    return ValueGlobal("IO_getpid")();
  fi;
  return 0;
end;

# Makes a folder inside another, and prints its name. GAP does not tidy up if it is killed, or quits from a file on its command
# line, so a shell waits for its end.
THINTRI.MAKE_FOLDER := Concatenation("d=$(mktemp -d \"$1/thintri-gap-XXXXXXXX\") || exit; echo \"$d\"; ",
  "(trap '' INT HUP; while kill -0 $PPID; do sleep 1; done; rm -rf \"$d\") </dev/null >/dev/null 2>&1 &");

# This session's own temporary folder, which is on a disk, and a count of the groups in it. A session that starts from a saved
# workspace, or is forked, makes another.
THINTRI.Session := function()
  local parent;
  if THINTRI.session = fail or THINTRI.session.process <> THINTRI.Process() then
    parent := THINTRI.FromJson(THINTRI.Printed("\"$1\" scratch --json", [THINTRI.Program()])).parent;
    THINTRI.session := rec(process := THINTRI.Process(), groups := 0,
      folder := Chomp(THINTRI.Printed(THINTRI.MAKE_FOLDER, [parent])));
  fi;
  return THINTRI.session;
end;

THINTRI.session := fail;

# This must come first, since an earlier function in that list reads the files on GAP's command line.
Add(GAPInfo.PostRestoreFuncs, function() THINTRI.session := fail; end, 1);

# Makes a folder the one for a group's run, of which nothing is known yet.
THINTRI.MoveTo := function(home, folder)
  home.folder := folder;
  home.result := fail;
  home.isVisited := false;
end;

# The folder that the option `workDir` names, or `fail`.
THINTRI.WorkDir := function()
  local folder;
  folder := ValueOption("workDir");
  if folder = fail then
    return fail;
  elif IsDirectory(folder) then
    return Filename(folder, "");
  elif not IsString(folder) or IsEmpty(folder) then
    ErrorNoReturn("the option workDir must be the name of a folder, or a Directory");
  fi;
  return UserHomeExpand(folder);
end;

# What is kept with a group: a `scratch` folder for the files that go to and fro, the run's `folder`, the last `result` there and
# its `flags`, whether there has been one (`isVisited`), and the presentation that every answer must be `about`.
THINTRI.Home := function(G)
  local family, session, home, names, relators, folder;
  if not IsFpGroup(G) then
    ErrorNoReturn("<G> must be a finitely presented group; IsomorphismFpGroup gives one");
  fi;
  family := FamilyObj(G);
  session := THINTRI.Session();
  if not IsBound(family!.thintri) or not IsIdenticalObj(family!.thintri.session, session) then
    session.groups := session.groups + 1;
    home := rec(session := session, about := fail, flags := [], scratch := Directory(Concatenation(session.folder, "/", String(session.groups))));
    CreateDir(Filename(home.scratch, ""));
    home.presentation := Filename(home.scratch, "presentation");
    THINTRI.MoveTo(home, Filename(home.scratch, "run"));
    # A folder that the user has chosen outlives the session.
    if IsBound(family!.thintri) and not StartsWith(family!.thintri.folder, family!.thintri.session.folder) then
      home.folder := family!.thintri.folder;
      home.isVisited := family!.thintri.isVisited;
      home.about := family!.thintri.about;
      home.flags := family!.thintri.flags;
    fi;
    names := THINTRI.Names(G);
    relators := List(RelatorsOfFpGroup(G), relator -> THINTRI.Spell(names, relator));
    FileString(home.presentation,
      Concatenation("<", JoinStringsWithSeparator(names, ", "), " | ", JoinStringsWithSeparator(relators, ", "), ">\n"));
    family!.thintri := home;
  fi;
  home := family!.thintri;
  folder := THINTRI.WorkDir();
  if folder <> fail and folder <> home.folder then
    THINTRI.MoveTo(home, folder);
  fi;
  return home;
end;

# Runs the program once. Returns its exit `code`, its `answer` or else `fail`, and its `errors`.
THINTRI.Call := function(home, arguments, input)
  local files, name, script, output, code, answer;
  arguments := Concatenation(arguments, ["--json"]);
  for name in RecNames(THINTRI.FLAGS) do
    if ValueOption(name) <> fail and not THINTRI.FLAGS.(name) in arguments and arguments[1] <> "status" then
      Append(arguments, [THINTRI.FLAGS.(name), String(ValueOption(name))]);
    fi;
  od;
  files := List(["input", "output", "errors", "about"], name -> Filename(home.scratch, name));
  FileString(files[1], input);
  FileString(files[2], "");
  FileString(files[3], "");
  if home.about <> fail then
    FileString(files[4], home.about);
    Append(arguments, ["--about", files[4]]);
  fi;
  # The shell stays, to say which signal has ended the program. GAP would not tell.
  script := "i=$1 o=$2 e=$3; shift 3; trap : INT; \"$@\" <\"$i\" >\"$o\"";
  if InfoLevel(InfoThintri) = 0 then
    Append(script, " 2>\"$e\"");
    Add(arguments, "--quiet");
  fi;
  code := THINTRI.Shell(Concatenation(script, "; exit $?"), Concatenation(files{[1 .. 3]}, [THINTRI.Program()], arguments),
    OutputTextNone());
  output := StringFile(files[2]);
  answer := fail;
  if code in [0, 3] and EndsWith(output, "}\n") then
    answer := THINTRI.FromJson(output);
  fi;
  return rec(code := code, answer := answer, errors := Chomp(StringFile(files[3])));
end;

# If the run's folder has gone, or now holds another group, this moves the group to a temporary one. Returns whether it did.
THINTRI.HasMoved := function(home)
  local status;
  if not home.isVisited then
    return false;
  fi;
  status := THINTRI.Call(home, ["status", home.folder], "").answer;
  if status <> fail and status.job = home.about then
    return false;
  fi;
  Info(InfoWarning, 1, home.folder, " no longer holds this group, so its work is done again elsewhere");
  THINTRI.MoveTo(home, Filename(home.scratch, "run"));
  return true;
end;

# The exit code of a program that Ctrl-C has ended.
THINTRI.INTERRUPTED := 130;

# Runs the program until its answer `isEnough`, and returns that answer. Among the `arguments`, `fail` stands for the run's folder.
#
# An interrupt or a limit enters the break loop, from which `return;` goes on with the work. With the option `silent`, a limit gives
# `fail` instead.
THINTRI.Ask := function(G, arguments, input, isEnough)
  local home, ending, reason;
  home := THINTRI.Home(G);
  repeat
    ending := THINTRI.Call(home, List(arguments, function(it) if it = fail then return home.folder; fi; return it; end), input);
    if ending.code = 2 and THINTRI.HasMoved(home) then
      # A question needs a folder in which it can go on.
      if arguments[1] <> "run" then
        THINTRI.Run(G, home.flags, ReturnTrue : workDir := fail);
      fi;
      continue;
    elif ending.code in [1, 2] then
      ErrorNoReturn("thintri has failed\n", ending.errors);
    elif ending.code = THINTRI.INTERRUPTED then
      Error("thintri was interrupted\nType 'return;' to ask again.");
      continue;
    elif ending.answer = fail then
      if ending.code > 128 then
        ErrorNoReturn("thintri was killed by signal ", ending.code - 128, "\n", ending.errors);
      fi;
      ErrorNoReturn("thintri has ended with no answer, and the exit code ", ending.code, "\n", ending.errors);
    fi;
    reason := "the answer could not be settled";
    if IsBound(ending.answer.reason) and ending.answer.reason <> fail then
      reason := ending.answer.reason;
    fi;
    if StartsWith(reason, "received ") then
      Error("user interrupt\nType 'return;' to go on with the work so far.");
    elif isEnough(ending.answer) then
      return ending.answer;
    elif ValueOption("silent") = true then
      return fail;
    else
      if IsBound(ending.answer.suggestion) and ending.answer.suggestion <> fail then
        reason := Concatenation(reason, "\n", ending.answer.suggestion);
      fi;
      Error("thintri has stopped: ", reason, "\nType 'return;' to go on with the work so far, under the same limits.");
    fi;
  until false;
end;

# A test for an answer that has a field, and not as null.
THINTRI.Has := name -> (answer -> IsBound(answer.(name)) and answer.(name) <> fail);

# Takes the group's run on with some flags, unless its result `isEnough` already. Returns the result, or `fail`.
THINTRI.Run := function(G, flags, isEnough)
  local home, keep;
  home := THINTRI.Home(G);
  if home.result <> fail and isEnough(home.result) then
    return home.result;
  fi;
  keep := function(result)
    if not IsBound(result.verdict) then
      return false;
    fi;
    home.result := result;
    home.about := result.presentation;
    home.flags := flags;
    home.isVisited := true;
    return isEnough(result);
  end;
  return THINTRI.Ask(G, Concatenation(["run", home.presentation, "--work-dir", fail], flags), "", keep);
end;

# Puts a question to the group's folder, with some lines of input. Returns the answer, which has `field`, or `fail`.
THINTRI.Question := function(G, command, arguments, lines, field)
  local input;
  input := Concatenation(List(lines, line -> Concatenation(line, "\n")));
  arguments := Concatenation([command, fail], arguments);
  return THINTRI.Ask(G, arguments, input, THINTRI.Has(field));
end;

# `convert` of an answer, unless that is `fail`.
THINTRI.Then := function(answer, convert)
  if answer = fail then
    return fail;
  fi;
  return convert(answer);
end;
