//! KBMAG's rewriting-system records.

use super::lexer::{Kind, Place, Tokens};
use super::words::Scope;
use super::{MAX_GENERATORS, draft};
use crate::automata::{Letter, Word};
use crate::error::Result;
use crate::group::{Generators, Presentation};

/// Reads the record whose `rec(` is next. Its fields may come in any order, and unknown ones are skipped.
pub(super) fn parse(tokens: &mut Tokens) -> Result<Presentation> {
    let start = tokens.place();
    tokens.at += 2;
    let (mut order, mut inverses, mut equations) = (None, None, None);
    while !tokens.eat(')') {
        let (field, place) = tokens.expect_name("a field name or `)`")?;
        if *tokens.peek() != Kind::Assign {
            return Err(tokens.unexpected("`:=`"));
        }
        tokens.next();
        let repeated = match field.as_str() {
            "generatorOrder" => order.replace(name_list(tokens)?).is_some(),
            "inverses" => inverses.replace((name_list(tokens)?, place)).is_some(),
            "equations" => equations.replace(tokens.at).is_some(),
            "isFSA" => {
                return Err(
                    tokens.error_at(place, "this is an automaton, not a presentation; see `thintri fsa`")
                );
            }
            "ordering" if !matches!(tokens.peek(), Kind::Text(name) if name.eq_ignore_ascii_case("shortlex")) =>
            {
                let found = if let Kind::Text(name) = tokens.peek() { name.as_str() } else { "" };
                return Err(tokens.error(format!(
                    "the ordering is \"{found:.40}\", and thintri works in the short-lex order only; \
                     set ordering := \"shortlex\", which presents the same group"
                )));
            }
            _ => false,
        };
        if repeated {
            return Err(tokens.error_at(place, format!("the field `{field}` is given twice")));
        }
        if !matches!(field.as_str(), "generatorOrder" | "inverses") {
            skip_field(tokens)?;
        }
        if !tokens.eat(',') && *tokens.peek() != Kind::Symbol(')') {
            return Err(tokens.unexpected("`,` or `)`"));
        }
    }
    tokens.expect_end("the record")?;

    let order = order.ok_or_else(|| tokens.error_at(start, "the record has no field `generatorOrder`"))?;
    let mut scope = Scope::new(generators(tokens, order, inverses.unwrap_or((Vec::new(), start)))?);
    scope.juxtaposed = false;
    tokens.at = equations.ok_or_else(|| {
        tokens.error_at(start, "the record has no field `equations`; a free group has equations := []")
    })?;
    let relators = relators(tokens, &mut scope)?;
    Ok(Presentation { generators: scope.generators, relators })
}

/// Skips a value, and notices a comma that is missing after it.
fn skip_field(tokens: &mut Tokens) -> Result<()> {
    let start = tokens.at;
    tokens.skip_value();
    let end = std::mem::replace(&mut tokens.at, start);
    let mut depth = 0;
    while tokens.at < end {
        match tokens.peek() {
            Kind::Symbol('(') => depth += 1,
            Kind::Symbol(')') => depth -= 1,
            _ if depth == 0 && *tokens.ahead(1) == Kind::Assign => {
                return Err(tokens.unexpected("`,` between fields"));
            }
            _ => {}
        }
        tokens.next();
    }
    Ok(())
}

/// A list of names, in which a gap is an empty name. A name may end in `^-1`.
fn name_list(tokens: &mut Tokens) -> Result<Vec<(String, Place)>> {
    tokens.expect('[')?;
    let mut names = Vec::new();
    while !tokens.eat(']') {
        let gap = *tokens.peek() == Kind::Symbol(',');
        let mut entry =
            if gap { (String::new(), tokens.place()) } else { tokens.expect_name("a generator or `]`")? };
        if tokens.eat('^') {
            if !tokens.eat('-') || tokens.next() != Kind::Number(1) {
                return Err(tokens.error_at(entry.1, "the only power that can name a generator is ^-1"));
            }
            entry.0 += "^-1";
        }
        names.push(entry);
        if !tokens.eat(',') && *tokens.peek() != Kind::Symbol(']') {
            return Err(tokens.unexpected("`,` or `]`"));
        }
    }
    Ok(names)
}

fn generators(
    tokens: &Tokens,
    mut order: Vec<(String, Place)>,
    (inverses, field): (Vec<(String, Place)>, Place),
) -> Result<Generators> {
    if order.len() > 2 * MAX_GENERATORS {
        draft::check_names(tokens, &order, 2 * MAX_GENERATORS)?;
    }
    if let Some((_, place)) = inverses.get(order.len()) {
        return Err(tokens.error_at(*place, "there are more inverses than generators"));
    }
    let listed: Vec<String> = order.iter().map(|(name, _)| name.clone()).collect();
    for index in 0..order.len() {
        if let Some(base) = listed[index].strip_suffix("^-1") {
            order[index].0 = draft::inverse_name(base, |other| {
                other == base || order.iter().any(|(name, _)| name == other)
            });
        }
    }
    draft::check_names(tokens, &order, 2 * MAX_GENERATORS)?;
    let mut letters = Word::new();
    for (index, name) in listed.iter().enumerate() {
        let (inverse, place) = inverses.get(index).map_or(("", field), |(inverse, place)| (inverse, *place));
        letters.push(match listed.iter().position(|other| other == inverse) {
            Some(letter) => Letter(letter as u16),
            None if inverse.is_empty() => {
                return Err(tokens.error_at(
                    place,
                    format!(
                        "the inverse of `{name}` is missing, so this presents a monoid; \
                     for a group, list every inverse in `generatorOrder` and in `inverses`"
                    ),
                ));
            }
            None => {
                return Err(tokens.error_at(
                    place,
                    format!(
                        "unknown generator `{inverse}` as the inverse of `{name}`; add it to `generatorOrder`"
                    ),
                ));
            }
        });
    }
    if let Some(index) = (0..letters.len()).find(|&index| letters[letters[index]].index() != index) {
        let (name, inverse) = (&listed[index], &listed[letters[index]]);
        let problem =
            format!("the inverse of `{name}` is `{inverse}`, but the inverse of `{inverse}` is not `{name}`");
        return Err(tokens.error_at(inverses[index].1, problem));
    }
    Ok(Generators { names: order.into_iter().map(|(name, _)| name).collect(), inverses: letters })
}

fn relators(tokens: &mut Tokens, scope: &mut Scope) -> Result<Vec<Word>> {
    tokens.expect('[')?;
    let mut relators = Vec::new();
    while !tokens.eat(']') {
        tokens.expect('[')?;
        let left = scope.word(tokens)?;
        tokens.expect(',')?;
        let right = scope.word(tokens)?;
        tokens.expect(']')?;
        relators.push(scope.keep(tokens, [left, scope.generators.invert(&right)].concat())?);
        if !tokens.eat(',') && *tokens.peek() != Kind::Symbol(']') {
            return Err(tokens.unexpected("`,` or `]`"));
        }
    }
    relators.retain(|relator| !relator.is_empty());
    Ok(relators)
}

/// The same generators, renamed `_g1`, `_g2`, … if any has a name that KBMAG or GAP could not read.
pub fn exportable(generators: &Generators) -> Generators {
    const RESERVED: &str = "_ and atomic break continue do elif else end false fi for function if in local mod not od or \
                            quit readonly readwrite rec repeat return then true until while";
    let usable = |name: &String| {
        let (stem, index) = name.split_once('.').unwrap_or((name, "0"));
        let plain = stem.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
            && index.chars().all(|c| c.is_ascii_digit());
        plain && !RESERVED.split(' ').any(|word| word == name)
    };
    let mut generators = generators.clone();
    if !generators.names.iter().all(usable) {
        generators.names = (1..=generators.names.len()).map(|index| format!("_g{index}")).collect();
    }
    generators
}

/// The record of a presentation, with the names of `generators`.
pub fn to_record(presentation: &Presentation, generators: &Generators) -> String {
    let inverses: Vec<&str> =
        generators.inverses.iter().map(|&letter| generators.names[letter].as_str()).collect();
    let equation = |word: &Word| format!("\n    [{},IdWord]", generators.spell_with_powers(word));
    format!(
        "_RWS := rec(\n  isRWS := true,\n  ordering := \"shortlex\",\n  generatorOrder := [{}],\n  inverses := [{}],\n  \
         equations := [{}\n  ]\n);\n",
        generators.names.join(","),
        inverses.join(","),
        presentation.relators.iter().map(equation).collect::<Vec<_>>().join(","),
    )
}
