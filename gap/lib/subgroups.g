# Subgroups. docs/gap.md describes each function.

# The group that a subgroup was made in.
THINTRI.Whole := function(H)
  if not IsSubgroupFpGroup(H) then
    ErrorNoReturn("<H> must be a subgroup of a finitely presented group");
  fi;
  return FamilyObj(H)!.wholeGroup;
end;

# Writes the generators of a subgroup into a file of some name, and returns its path.
THINTRI.SubgroupFile := function(G, H, name)
  local path, words;
  path := Filename(THINTRI.Home(G).scratch, name);
  words := List(GeneratorsOfGroup(H), element -> THINTRI.Text(G, element));
  FileString(path, Concatenation("rec(subGenerators := [", JoinStringsWithSeparator(words, ",\n"), "]);\n"));
  return path;
end;

# `convert` of an answer about H that `isEnough`, or `fail`.
THINTRI.OfSubgroup := function(H, flags, isEnough, convert)
  return THINTRI.OfSubgroupWith(H, flags, "", isEnough, convert);
end;

# The same with some `input`.
THINTRI.OfSubgroupWith := function(H, flags, input, isEnough, convert)
  local G, home, test;
  G := THINTRI.Whole(H);
  home := THINTRI.Home(G);
  # The folder need only exist: the question takes turns with the search for a structure.
  THINTRI.Run(G, ["--until", "automatic", "--generators", "any", "--time-limit", "200ms"], ReturnTrue);
  test := function(answer)
    if not IsBound(answer.index) then
      return false;
    elif answer.status = "complete" and not isEnough(answer) and answer.refusal <> fail then
      ErrorNoReturn(answer.refusal);
    fi;
    return isEnough(answer);
  end;
  flags := Concatenation(["--file", THINTRI.SubgroupFile(G, H, "first"), "--out", Filename(home.scratch, "subgroup")], flags);
  return THINTRI.Then(THINTRI.Ask(G, Concatenation(["subgroup", fail], flags), input, test), convert);
end;

# The field of the answer with some name.
THINTRI.Field := {H, name} -> THINTRI.OfSubgroup(H, [], THINTRI.Has(name), answer -> answer.(name));

# The free group on h1, h2, …, with a generator for each of H's. It is made once.
THINTRI.FreeOn := function(H)
  if not IsBound(H!.thintriFree) then
    H!.thintriFree := FreeGroup(Length(GeneratorsOfGroup(H)), "h");
  fi;
  return H!.thintriFree;
end;

# Some texts of an answer as words of that.
THINTRI.WordsOn := function(H, answer, texts)
  local meanings, i, name;
  meanings := rec();
  for i in [1 .. Length(GeneratorsOfGroup(H))] do
    meanings.(Concatenation("h", String(i))) := [i];
  od;
  for i in [1 .. Length(RecNames(answer.abbreviations))] do
    name := Concatenation("w", String(i));
    meanings.(name) := THINTRI.Letters(meanings, answer.abbreviations.(name));
  od;
  return List(texts, text -> AssocWordByLetterRep(FamilyObj(One(THINTRI.FreeOn(H))), THINTRI.Letters(meanings, text)));
end;

BindGlobal("ThintriIndex", H -> THINTRI.Count(THINTRI.Field(H, "index")));

BindGlobal("ThintriIsFree", H -> THINTRI.Field(H, "free"));

BindGlobal("ThintriQuasiconvexity", H -> THINTRI.Field(H, "quasiconvexity"));

BindGlobal("ThintriPresentation", H -> THINTRI.OfSubgroup(H, [], THINTRI.Has("relators"),
  answer -> THINTRI.FreeOn(H) / THINTRI.WordsOn(H, answer, answer.relators)));

BindGlobal("ThintriContains", {H, element} ->
  THINTRI.OfSubgroupWith(H, ["--contains", "-"], THINTRI.Text(THINTRI.Whole(H), element),
    answer -> answer.contains[1] <> fail, answer -> answer.contains[1]));

BindGlobal("ThintriExpression", {H, element} ->
  THINTRI.OfSubgroupWith(H, ["--contains", "-"], THINTRI.Text(THINTRI.Whole(H), element),
    answer -> answer.contains[1] = false or answer.expressions[1] <> fail,
    function(answer)
      if answer.contains[1] = false then
        return false;
      fi;
      return THINTRI.WordsOn(H, answer, answer.expressions)[1];
    end));

BindGlobal("ThintriRightTransversal", H ->
  THINTRI.OfSubgroup(H, ["--cosets"], answer -> answer.index = "infinite" or answer.coset_representatives <> fail,
    function(answer)
      if answer.index = "infinite" then
        ErrorNoReturn("the index is infinite");
      fi;
      return List(answer.coset_representatives, text -> THINTRI.Element(THINTRI.Whole(H), text));
    end));

BindGlobal("ThintriIntersection", function(H, K)
  local G;
  G := THINTRI.Whole(H);
  if not IsIdenticalObj(G, THINTRI.Whole(K)) then
    ErrorNoReturn("<H> and <K> must be subgroups of the same group");
  fi;
  return THINTRI.OfSubgroup(H, ["--meet-file", THINTRI.SubgroupFile(G, K, "second")], ReturnTrue, function(answer)
    local words;
    words := answer.subgroup_generators;
    words := List([1 .. Length(RecNames(words))], i -> words.(Concatenation("h", String(i))));
    return SubgroupNC(G, List(words, text -> THINTRI.Element(G, text)));
  end);
end);
