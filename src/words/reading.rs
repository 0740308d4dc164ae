//! What is kept of the text that a presentation was read from. No proof depends on it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// The language of a text, as far as it decides what the characters mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Dialect {
    /// Mathematics as it is written, in ASCII, Unicode or LaTeX.
    #[default]
    Paper,
    /// Lists of signed generator numbers.
    Lists,
    Gap,
    Magma,
    Sage,
    SymPy,
    Oscar,
}

impl Dialect {
    /// Whether it is a programming language.
    pub fn is_script(self) -> bool {
        !matches!(self, Dialect::Paper | Dialect::Lists)
    }

    /// Whether it is a kind of Python, and so counts from 0.
    pub fn is_python(self) -> bool {
        matches!(self, Dialect::Sage | Dialect::SymPy)
    }

    /// Whether a statement ends with its line, and `=` assigns.
    pub fn is_by_lines(self) -> bool {
        self.is_python() || self == Dialect::Oscar
    }
}

/// What one of a script's variables holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Meaning {
    /// A parameter.
    Integer(i64),
    /// A word, in which k is the k-th of [`Reading::generators`] and −k is its inverse.
    Word(Vec<i16>),
    /// A list.
    List(Vec<Meaning>),
    /// The group, or the free group on its generators.
    Group,
}

/// How a presentation was read. A run's folder keeps this as JSON, so that its questions can use the text's own names.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Reading {
    /// Each convention that was applied.
    pub notes: Vec<String>,
    /// The language of the text.
    pub dialect: Dialect,
    /// The generators in the order of the text, if the text can refer to them by number.
    pub generators: Vec<String>,
    /// The text's other names.
    pub names: BTreeMap<String, Meaning>,
}
