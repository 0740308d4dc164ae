# The verdict, δ, the word problem and conjugacy. docs/gap.md describes each function.

THINTRI.Decide := G -> THINTRI.Run(G, ["--until", "verdict"], THINTRI.Has("verdict"));

# A result from which the program can go on to solve the word problem.
THINTRI.Solve := G -> THINTRI.Run(G, ["--until", "automatic", "--generators", "any"],
  result -> result.automatic <> fail or result.verdict <> fail);

BindGlobal("ThintriIsHyperbolic", G -> THINTRI.Then(THINTRI.Decide(G), result -> result.verdict = "hyperbolic"));

BindGlobal("ThintriResult", G -> THINTRI.Then(THINTRI.Decide(G), StructuralCopy));

BindGlobal("ThintriFolder", function(G)
  local home;
  home := THINTRI.Home(G);
  if THINTRI.HasMoved(home) then
    THINTRI.Run(G, home.flags, ReturnTrue : workDir := fail);
  fi;
  return ShallowCopy(home.folder);
end);

BindGlobal("ThintriSize", function(G)
  local result, seconds, isKnown;
  isKnown := result -> result.order <> fail or result.verdict <> fail;
  # The order can be known long before the verdict, so the run is looked at now and then.
  seconds := 1;
  while ValueOption("timeLimit") = fail do
    result := THINTRI.Home(G).result;
    if result <> fail and (isKnown(result) or (IsBound(result.stopped_by) and result.stopped_by in ["memory", "disk"])) then
      break;
    fi;
    THINTRI.Home(G).result := fail;
    THINTRI.Run(G, ["--until", "verdict", "--time-limit", String(seconds)], ReturnTrue);
    seconds := 2 * seconds;
  od;
  result := THINTRI.Run(G, ["--until", "verdict"], isKnown);
  if result <> fail and result.order = fail then
    result := THINTRI.Run(G, ["--until", "automatic", "--generators", "any"], THINTRI.Has("order"));
  fi;
  return THINTRI.Then(result, result -> THINTRI.Count(result.order));
end);

BindGlobal("ThintriDelta", function(G)
  local home, result;
  home := THINTRI.Home(G);
  # The last result may be on other generators.
  if home.result <> fail and home.result.verdict <> "not hyperbolic" then
    home.result := fail;
  fi;
  result := THINTRI.Run(G, ["--generators", "given"], result -> result.verdict = "not hyperbolic" or result.triangles <> fail);
  if result <> fail and result.triangles = fail then
    return infinity;
  fi;
  return THINTRI.Then(result, result -> result.triangles.delta);
end);

# The answers under `field` for an element, or for each of a list.
THINTRI.Each := function(G, command, elements, field, convert)
  local lines, answer;
  if not IsList(elements) then
    return THINTRI.Then(THINTRI.Each(G, command, [elements], field, convert), answers -> answers[1]);
  fi;
  THINTRI.Home(G);
  lines := List(elements, element -> THINTRI.Text(G, element));
  answer := THINTRI.Then(THINTRI.Solve(G), result -> THINTRI.Question(G, command, [], lines, field));
  return THINTRI.Then(answer, answer -> List(answer.(field), convert));
end;

BindGlobal("ThintriReduce", {G, elements} -> THINTRI.Each(G, "reduce", elements, "words", text -> THINTRI.Element(G, text)));

BindGlobal("ThintriOrder", {G, elements} -> THINTRI.Each(G, "order", elements, "orders", THINTRI.Count));

# A question that only a hyperbolic group answers.
THINTRI.OfHyperbolic := function(G, command, arguments, lines, field, convert)
  return THINTRI.Then(THINTRI.Then(THINTRI.Decide(G), result -> THINTRI.Question(G, command, arguments, lines, field)), convert);
end;

BindGlobal("ThintriConjugator", function(G, u, v)
  local line;
  THINTRI.Home(G);
  line := Concatenation(THINTRI.Text(G, u), "; ", THINTRI.Text(G, v));
  return THINTRI.OfHyperbolic(G, "conjugate", [], [line], "conjugators", function(answer)
    if answer.conjugators[1] = fail then
      return false;
    fi;
    return THINTRI.Element(G, answer.conjugators[1]);
  end);
end);

BindGlobal("ThintriIsConjugate", {G, u, v} -> THINTRI.Then(ThintriConjugator(G, u, v), found -> found <> false));

BindGlobal("ThintriCentralizer", function(G, element)
  THINTRI.Home(G);
  return THINTRI.OfHyperbolic(G, "centraliser", ["-", "--no-length"], [THINTRI.Text(G, element)], "generators",
    answer -> SubgroupNC(G, List(answer.generators, text -> THINTRI.Element(G, text))));
end);

BindGlobal("ThintriClassRepresentatives", {G, length} ->
  THINTRI.OfHyperbolic(G, "classes", ["--length", String(length)], [], "words",
    answer -> List(answer.words, text -> THINTRI.Element(G, text))));

BindGlobal("ThintriDescribe", G ->
  THINTRI.OfHyperbolic(G, "describe", [], [], "dehn_length", answer -> rec(
    abelianisation := List(answer.abelianisation, THINTRI.Count),
    ends := THINTRI.Count(answer.ends),
    torsion := List(answer.torsion_classes, class -> rec(element := THINTRI.Element(G, class.word), order := class.order)),
    dehnLength := answer.dehn_length)));
