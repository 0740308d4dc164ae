# Words as the program reads and writes them. In between they are lists of letters, with -i for the inverse of generator i.

# The most letters in a word that is written out from its abbreviations.
THINTRI.LONGEST := 10^7;

# The names that the program knows a group's generators by: their own if those are plain, and otherwise g1, g2, ….
THINTRI.Names := function(G)
  local names, isPlain;
  names := List(FreeGeneratorsOfFpGroup(G), String);
  isPlain := name -> Length(name) in [1 .. 100] and IsLowerAlphaChar(name[1])
    and ForAll(name{[2 .. Length(name)]}, IsDigitChar);
  if IsDuplicateFreeList(names) and ForAll(names, isPlain) then
    return names;
  fi;
  return List([1 .. Length(names)], i -> Concatenation("g", String(i)));
end;

# A word of a free group as text.
THINTRI.Spell := function(names, word)
  local powers, power;
  powers := ExtRepOfObj(word);
  if IsEmpty(powers) then
    return "IdWord";
  fi;
  power := function(i)
    if powers[2 * i] = 1 then
      return names[powers[2 * i - 1]];
    fi;
    return Concatenation(names[powers[2 * i - 1]], "^", String(powers[2 * i]));
  end;
  return JoinStringsWithSeparator(List([1 .. Length(powers) / 2], power), "*");
end;

# An element of G as text.
THINTRI.Text := function(G, element)
  if not IsIdenticalObj(FamilyObj(element), ElementsFamily(FamilyObj(G))) then
    ErrorNoReturn(element, " is not an element of the group");
  elif not IsFreeGroup(G) then
    element := UnderlyingElement(element);
  fi;
  return THINTRI.Spell(THINTRI.Names(G), element);
end;

# Multiplies a list of letters by a power of another, and cancels.
THINTRI.Multiply := function(letters, factor, exponent)
  local turn, letter;
  if Length(letters) + AbsInt(exponent) * Length(factor) > THINTRI.LONGEST then
    ErrorNoReturn("a word has over ", THINTRI.LONGEST, " letters; `thintri subgroup` gives it with abbreviations");
  elif exponent < 0 then
    factor := -Reversed(factor);
  fi;
  for turn in [1 .. AbsInt(exponent)] do
    for letter in factor do
      if not IsEmpty(letters) and Last(letters) = -letter then Remove(letters); else Add(letters, letter); fi;
    od;
  od;
  return letters;
end;

# The letters of a text such as `a*B`, `a^2*b^-1` or `(a*b)^3`. The record `meanings` has those of each name.
THINTRI.Letters := function(meanings, text)
  local letters, factor, parts;
  if text = "IdWord" then
    return [];
  elif text[1] = '(' then
    parts := SplitString(text, "", "()");
    return THINTRI.Multiply([], THINTRI.Letters(meanings, parts[1]), Int(parts[2]{[2 .. Length(parts[2])]}));
  fi;
  letters := [];
  for factor in SplitString(text, "*") do
    parts := Concatenation(SplitString(factor, "^"), ["1"]);
    THINTRI.Multiply(letters, meanings.(parts[1]), Int(parts[2]));
  od;
  return letters;
end;

# The element of G for a text. The program writes an inverse with a capital.
THINTRI.Element := function(G, text)
  local names, meanings, i, word;
  names := THINTRI.Names(G);
  meanings := rec();
  for i in [1 .. Length(names)] do
    meanings.(names[i]) := [i];
    meanings.(UppercaseString(names[i])) := [-i];
  od;
  word := AssocWordByLetterRep(ElementsFamily(FamilyObj(FreeGroupOfFpGroup(G))), THINTRI.Letters(meanings, text));
  if IsFreeGroup(G) then
    return word;
  fi;
  return ElementOfFpGroup(ElementsFamily(FamilyObj(G)), word);
end;
