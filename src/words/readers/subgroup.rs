//! KBMAG's subgroup files.

use super::lexer::{Named, Position};
use super::record::{fields, head, name_list, notes_after};
use super::tokens::Tokens;
use super::words::LineBreak;
use super::{MAX_TEXT, Vocabulary, draft};
use crate::automata::Word;
use crate::error::{Result, ensure};
use crate::text::decode;
use crate::words::Dialect;

/// The generators of a subgroup.
pub struct Listed {
    /// The name of each.
    pub names: Vec<String>,
    /// Its word in the group's letters.
    pub words: Vec<Word>,
}

impl Listed {
    /// With the names h1, h2, ….
    pub fn numbered(words: Vec<Word>) -> Listed {
        Listed { names: (1..=words.len()).map(|number| format!("h{number}")).collect(), words }
    }
}

/// Reads a record with `subGenerators`, and perhaps their names. Errors start with `origin`, the line and the column.
///
/// Each word is a generator of its own, so what `subGeneratorInverseNames` says of them changes nothing.
pub fn parse_subgroup(origin: &str, bytes: &[u8], vocabulary: &Vocabulary) -> Result<Listed> {
    ensure!(bytes.len() <= MAX_TEXT, "{origin}: the file is longer than the limit of {MAX_TEXT} bytes");
    let tokens = &mut Tokens::new(origin, &decode(origin, bytes)?, Dialect::Paper);
    let start = tokens.place();
    let expected = "expected a record such as _RWS_Sub := rec(subGenerators := [a, b^2]);";
    let variable = head(tokens).ok_or_else(|| tokens.error_at(start, expected))?;
    let mut scope = vocabulary.scope_for(tokens)?;
    scope.juxtaposed = false;
    let mut words = None;
    let mut names = None;
    let mut inverses = None;
    let mut word = |tokens: &mut Tokens| {
        scope.word(tokens, LineBreak::Doubtful).and_then(|word| scope.keep(tokens, word))
    };
    fields(tokens, |tokens, field, place| match field {
        "subGenerators" => Ok(words.replace(tokens.list(&mut word)?).is_some()),
        "subGeneratorNames" => Ok(names.replace((name_list(tokens)?, place)).is_some()),
        "subGeneratorInverseNames" => Ok(inverses.replace(name_list(tokens)?).is_some()),
        _ => Err(tokens.error_at(place, format!("a subgroup's file has no field `{field:.40}`"))),
    })?;
    notes_after(tokens, &variable)?;
    let words = words.ok_or_else(|| tokens.error_at(start, "the record has no field `subGenerators`"))?;
    match names {
        None => Ok(Listed::numbered(words)),
        Some((names, place)) => Ok(Listed { names: checked(tokens, names, words.len(), place)?, words }),
    }
}

/// One usable name for each of `count` words. KBMAG lets `x^-1` be a name, which here becomes `x_inv`.
fn checked(tokens: &Tokens, mut names: Vec<Named>, count: usize, place: Position) -> Result<Vec<String>> {
    if names.len() != count {
        return Err(tokens.error_at(place, format!("there are {} names for {count} generators", names.len())));
    }
    names.iter_mut().for_each(|(name, _)| *name = name.replace("^-1", "_inv"));
    draft::check_names(tokens, &names, usize::MAX)?;
    Ok(names.into_iter().map(|(name, _)| name).collect())
}

#[test]
fn a_damaged_file_is_read_or_refused_with_no_panic() {
    let whole = "_RWS_Sub := rec(subGenerators := [a^2*b, (a*B)^-3, IdWord], subGeneratorNames := [x, x^-1, y],\n\
                 subGeneratorInverseNames := [x^-1, x]); # done";
    let group: crate::Presentation = "<a, b | >".parse().unwrap();
    let (generators, vocabulary) = (&group.generators, &Vocabulary::new(&group));
    let listed = parse_subgroup("a test", whole.as_bytes(), vocabulary).unwrap();
    assert_eq!(listed.names, ["x", "x_inv", "y"]);
    let words = Vec::from_iter(listed.words.iter().map(|word| generators.spell(word)));
    assert_eq!(words, ["a*a*b", "b*A*b*A*b*A", "IdWord"]);
    let random = &mut crate::engine::Random::new(0, 0);
    let read = (0..20_000).filter(|_| {
        let mut bytes = whole.as_bytes().to_vec();
        for _ in 0..=random.below(3) {
            let place = random.below(bytes.len());
            let others = (0..random.below(3)).map(|_| whole.as_bytes()[random.below(whole.len())]);
            bytes.splice(place..=place, others);
        }
        parse_subgroup("a test", &bytes, vocabulary).is_ok_and(|it| it.names.len() == it.words.len())
    });
    assert!((1000..10_000).contains(&read.count()));
}
