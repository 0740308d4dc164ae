//! The TeX commands that are known. Any other could be an accent, an operator or someone's own macro, and is refused.

use super::lexed::Gap;
use super::lexer::{CLOSE_SET, OPEN_SET};

const LETTERS: &str = "\
    alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa varkappa lambda mu nu xi pi varpi rho \
    varrho sigma varsigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega ell";

/// What a command stands for.
pub(super) enum Command {
    /// The same as this character.
    Symbol(char),
    /// `:=`
    Assign,
    Dots,
    /// One letter, such as α.
    Letter,
    /// Nothing but size or type.
    Layout,
    /// The same, together with its argument.
    LayoutWithArgument,
    /// `\left` or `\right`, after which a dot is no delimiter at all.
    Delimiter,
    Space(Gap),
    /// Its argument is not mathematics.
    Prose,
}

/// The command with some name, which has no backslash.
pub(super) fn command(name: &str) -> Option<Command> {
    Some(match name {
        "langle" | "lang" | "lt" => Command::Symbol('<'),
        "rangle" | "rang" | "gt" => Command::Symbol('>'),
        "|" | "mid" | "vert" | "lvert" | "rvert" | "Vert" | "lVert" | "rVert" | "myvert" | "textbar"
        | "colon" => Command::Symbol('|'),
        "{" | "lbrace" => Command::Symbol(OPEN_SET),
        "}" | "rbrace" => Command::Symbol(CLOSE_SET),
        "lbrack" => Command::Symbol('['),
        "rbrack" => Command::Symbol(']'),
        "cdot" | "ast" | "times" => Command::Symbol('*'),
        "cong" | "simeq" | "approx" => Command::Symbol('≅'),
        "coloneqq" => Command::Assign,
        "dots" | "ldots" | "cdots" | "dotsc" | "dotsb" => Command::Dots,
        "!" | "(" | ")" | "[" | "]" | "middle" | "displaystyle" | "textstyle" | "nonumber" | "notag"
        | "mathrm" | "mathit" | "mathbb" | "operatorname" => Command::Layout,
        "begin" | "end" | "label" => Command::LayoutWithArgument,
        "left" | "right" => Command::Delimiter,
        "quad" | "qquad" | "newline" | "cr" => Command::Space(Gap::Break),
        ";" | " " | "enspace" => Command::Space(Gap::Wide),
        "," | ":" | ">" | "thinspace" => Command::Space(Gap::Space),
        "text" | "textrm" | "mbox" => Command::Prose,
        _ if matches!(name.trim_end_matches(['l', 'r', 'm']), "big" | "Big" | "bigg" | "Bigg") => {
            Command::Layout
        }
        _ if LETTERS.split_whitespace().any(|letter| letter == name) => Command::Letter,
        _ => return None,
    })
}
