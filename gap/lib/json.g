# Reading the program's JSON. An object becomes a record, and null becomes `fail`.

THINTRI.FromJson := function(text)
  local at, peek, string, items, value;
  at := 1;

  peek := function()
    while text[at] in " \n\r\t" do at := at + 1; od;
    return text[at];
  end;

  string := function()
    local found, escape;
    found := "";
    at := at + 1;
    while text[at] <> '"' do
      if text[at] <> '\\' then
        Add(found, text[at]);
      elif text[at + 1] = 'u' then
        # Only control characters are written so.
        Add(found, CharInt(IntHexString(text{[at + 2 .. at + 5]})));
        at := at + 5;
      else
        at := at + 1;
        escape := Position("bnrt", text[at]);
        if escape = fail then Add(found, text[at]); else Add(found, "\b\n\r\t"[escape]); fi;
      fi;
      at := at + 1;
    od;
    at := at + 1;
    return found;
  end;

  # Calls `item` at each entry of a list or an object.
  items := function(close, item)
    at := at + 1;
    while peek() <> close do
      if text[at] = ',' then at := at + 1; fi;
      item();
    od;
    at := at + 1;
  end;

  value := function()
    local found, start;
    if peek() = '"' then
      return string();
    elif text[at] = '[' then
      found := [];
      items(']', function() Add(found, value()); end);
      return found;
    elif text[at] = '{' then
      found := rec();
      items('}', function()
        local name;
        name := value();
        peek();
        at := at + 1;
        found.(name) := value();
      end);
      return found;
    fi;
    start := at;
    while not text[at] in ",]} \n" do at := at + 1; od;
    found := text{[start .. at - 1]};
    if found in ["true", "false"] then
      return found = "true";
    elif found = "null" then
      return fail;
    elif Int(found) <> fail then
      return Int(found);
    fi;
    return Float(found);
  end;

  return value();
end;

# A count as the program writes it: a number, or a string that has one or says `infinite`.
THINTRI.Count := function(count)
  if count = "infinite" then
    return infinity;
  elif IsString(count) then
    return Int(count);
  fi;
  return count;
end;
