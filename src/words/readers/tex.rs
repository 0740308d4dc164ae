//! The TeX commands that are known. Any other could be an accent, an operator or someone's own macro, and is refused.

use super::lexed::Gap;
use super::lexer::{CLOSE_SET, OPEN_SET};

const LETTERS: &str = "\
    alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa varkappa lambda mu nu xi pi varpi rho \
    varrho sigma varsigma tau upsilon phi varphi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega ell";

/// What a command stands for.
pub(super) enum TexCommand {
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
pub(super) fn command(name: &str) -> Option<TexCommand> {
    Some(match name {
        "langle" | "lang" | "lt" => TexCommand::Symbol('<'),
        "rangle" | "rang" | "gt" => TexCommand::Symbol('>'),
        "|" | "mid" | "vert" | "lvert" | "rvert" | "Vert" | "lVert" | "rVert" | "myvert" | "textbar"
        | "colon" => TexCommand::Symbol('|'),
        "{" | "lbrace" => TexCommand::Symbol(OPEN_SET),
        "}" | "rbrace" => TexCommand::Symbol(CLOSE_SET),
        "lbrack" => TexCommand::Symbol('['),
        "rbrack" => TexCommand::Symbol(']'),
        "cdot" | "ast" | "times" => TexCommand::Symbol('*'),
        "cong" | "simeq" | "approx" => TexCommand::Symbol('≅'),
        "coloneqq" => TexCommand::Assign,
        "dots" | "ldots" | "cdots" | "dotsc" | "dotsb" => TexCommand::Dots,
        "!" | "(" | ")" | "[" | "]" | "middle" | "displaystyle" | "textstyle" | "nonumber" | "notag"
        | "mathrm" | "mathit" | "mathbb" | "operatorname" => TexCommand::Layout,
        "begin" | "end" | "label" => TexCommand::LayoutWithArgument,
        "left" | "right" => TexCommand::Delimiter,
        "quad" | "qquad" | "newline" | "cr" => TexCommand::Space(Gap::Break),
        ";" | " " | "enspace" => TexCommand::Space(Gap::Wide),
        "," | ":" | ">" | "thinspace" => TexCommand::Space(Gap::Space),
        "text" | "textrm" | "mbox" => TexCommand::Prose,
        _ if matches!(name.trim_end_matches(['l', 'r', 'm']), "big" | "Big" | "bigg" | "Bigg") => {
            TexCommand::Layout
        }
        _ if LETTERS.split_whitespace().any(|letter| letter == name) => TexCommand::Letter,
        _ => return None,
    })
}
