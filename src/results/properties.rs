//! What `describe` finds. Users' scripts depend on these names.

use std::fmt;

use serde::Serialize;

use crate::actions::Abelianisation;
use crate::text::to_json;

/// What a hyperbolic group is like. Words and lengths are in the presentation's generators.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Properties {
    pub(crate) abelianisation: Abelianisation,
    /// The number of ends, or `None` if it could not be settled.
    pub ends: Option<Ends>,
    /// Whether only the identity has finite order.
    pub torsion_free: bool,
    /// Each conjugacy class of elements of finite order, but the identity's.
    pub torsion_classes: Vec<TorsionClass>,
    /// Every trivial word but the empty one has a part of at most this many letters that is not geodesic. A lower number may do too.
    pub dehn_length: u64,
}

/// The number of ends of a group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Ends {
    /// The group is finite.
    #[serde(rename = "0")]
    Zero,
    /// It is infinite, and does not split over a finite subgroup.
    #[serde(rename = "1")]
    One,
    /// It has Z as a subgroup of finite index.
    #[serde(rename = "2")]
    Two,
    /// It splits over a finite subgroup, and is not so small.
    #[serde(rename = "infinite")]
    Infinite,
}

impl fmt::Display for Ends {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Ends::Zero => "0",
            Ends::One => "1",
            Ends::Two => "2",
            Ends::Infinite => "infinitely many",
        })
    }
}

/// A conjugacy class of elements of finite order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct TorsionClass {
    /// A short member.
    pub word: String,
    /// The order of its members.
    pub order: u64,
}

impl Properties {
    /// The orders of the cyclic factors of the abelianisation, in decimal. Each divides the next, and 0 stands for Z.
    pub fn abelianisation(&self) -> Vec<String> {
        self.abelianisation.orders().iter().map(ToString::to_string).collect()
    }

    /// Everything, as `thintri describe --json` prints it.
    pub fn to_json(&self) -> String {
        to_json(self)
    }

    /// All but the list of classes, as names and values for people.
    pub(crate) fn rows(&self) -> [[String; 2]; 4] {
        let torsion = match self.torsion_classes.len() {
            0 => "none: the group is torsion-free".into(),
            1 => "1 conjugacy class, beside the identity's".into(),
            count => format!("{count} conjugacy classes, beside the identity's"),
        };
        let ends =
            self.ends.map_or("not settled: either 1 or infinitely many".into(), |ends| ends.to_string());
        let dehn = format!("works with relators of up to {} letters", 2 * self.dehn_length - 1);
        let dehn = format!("{}; Dehn's algorithm {dehn}", self.dehn_length);
        [
            ("Abelianisation", self.abelianisation.to_string()),
            ("Ends", ends),
            ("Dehn length", dehn),
            ("Torsion", torsion),
        ]
        .map(|(name, value)| [name.into(), value])
    }
}
