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

# What is kept with a group: a folder for the files that go to and fro, the run's folder, and the last result there.
THINTRI.Home := function(G)
  local family, home, names, relators, folder;
  if not IsFpGroup(G) then
    ErrorNoReturn("<G> must be a finitely presented group; IsomorphismFpGroup gives one");
  fi;
  family := FamilyObj(G);
  # A saved workspace outlives its temporary folders.
  if not IsBound(family!.thintri) or not IsExistingFile(family!.thintri.presentation) then
    home := rec(scratch := DirectoryTemporary(), result := fail);
    home.presentation := Filename(home.scratch, "presentation");
    home.folder := Filename(home.scratch, "run");
    names := THINTRI.Names(G);
    relators := List(RelatorsOfFpGroup(G), relator -> THINTRI.Spell(names, relator));
    FileString(home.presentation,
      Concatenation("<", JoinStringsWithSeparator(names, ", "), " | ", JoinStringsWithSeparator(relators, ", "), ">\n"));
    family!.thintri := home;
  fi;
  home := family!.thintri;
  folder := ValueOption("workDir");
  if folder <> fail and UserHomeExpand(folder) <> home.folder then
    home.folder := UserHomeExpand(folder);
    home.result := fail;
  fi;
  return home;
end;

# Runs the program once. Returns its exit `code`, its `answer` or else `fail`, and its `errors`.
THINTRI.Call := function(home, arguments, input)
  local files, name, script, output, code, answer;
  arguments := Concatenation(arguments, ["--json"]);
  for name in RecNames(THINTRI.FLAGS) do
    if ValueOption(name) <> fail and not THINTRI.FLAGS.(name) in arguments then
      Append(arguments, [THINTRI.FLAGS.(name), String(ValueOption(name))]);
    fi;
  od;
  files := List(["input", "output", "errors"], name -> Filename(home.scratch, name));
  FileString(files[1], input);
  FileString(files[3], "");
  script := "i=$1 o=$2 e=$3; shift 3; exec \"$@\" <\"$i\" >\"$o\"";
  if InfoLevel(InfoThintri) = 0 then
    Append(script, " 2>\"$e\"");
    Add(arguments, "--quiet");
  fi;
  code := Process(DirectoryCurrent(), Filename(DirectoriesSystemPrograms(), "sh"), InputTextNone(), OutputTextNone(),
    Concatenation(["-c", script, "sh"], files, [THINTRI.Program()], arguments));
  output := StringFile(files[2]);
  answer := fail;
  if code in [0, 3] and EndsWith(output, "}\n") then
    answer := THINTRI.FromJson(output);
  fi;
  return rec(code := code, answer := answer, errors := Chomp(StringFile(files[3])));
end;

# Runs the program until its answer `isEnough`, and returns that answer.
#
# An interrupt or a limit enters the break loop, from which `return;` goes on with the work. With the option `silent`, a limit gives
# `fail` instead.
THINTRI.Ask := function(G, arguments, input, isEnough)
  local ending, reason;
  repeat
    ending := THINTRI.Call(THINTRI.Home(G), arguments, input);
    if ending.code in [1, 2] then
      ErrorNoReturn("thintri has failed\n", ending.errors);
    elif ending.answer = fail then
      Error("thintri was interrupted\nType 'return;' to ask again.");
      continue;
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
    return isEnough(result);
  end;
  return THINTRI.Ask(G, Concatenation(["run", home.presentation, "--work-dir", home.folder], flags), "", keep);
end;

# Puts a question to the group's folder, with some lines of input. Returns the answer, which has `field`, or `fail`.
THINTRI.Question := function(G, command, arguments, lines, field)
  local input;
  input := Concatenation(List(lines, line -> Concatenation(line, "\n")));
  arguments := Concatenation([command, THINTRI.Home(G).folder], arguments);
  return THINTRI.Ask(G, arguments, input, THINTRI.Has(field));
end;

# `convert` of an answer, unless that is `fail`.
THINTRI.Then := function(answer, convert)
  if answer = fail then
    return fail;
  fi;
  return convert(answer);
end;
