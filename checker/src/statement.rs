//! What an accepted proof proves, in fields and in words.

use std::fmt;

use num_bigint::BigUint;

use crate::budget::Budget;
use crate::group::{Group, Word};
use crate::refusal::Result;

const PAPASOGLU: &str = "A group whose geodesic bigons are uniformly thin is hyperbolic (P. Papasoglu, Strongly \
                         geodesically automatic groups are hyperbolic, Invent. Math. 121 (1995), 323-334).";
const NO_FLAT: &str = "A hyperbolic group has no subgroup Z² (M. R. Bridson and A. Haefliger, Metric spaces of \
                       non-positive curvature, Springer 1999, III.Γ.3.10).";
const NEWMAN: &str = "Rules that always terminate, and whose overlaps all resolve, give each word one irreducible form \
                      (M. H. A. Newman, On theories with a combinatorial definition of \"equivalence\", Ann. of Math. 43 \
                      (1942), 223-243).";

/// What is proved of a group.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statement {
    /// The group, as the proof gives it.
    pub presentation: String,
    /// Whether it is word-hyperbolic, if that is decided.
    pub hyperbolic: Option<bool>,
    /// Its order in decimal, or `infinite`, if that is known.
    pub order: Option<String>,
    /// A sentence for each thing that is proved.
    pub facts: Vec<String>,
    /// The theorems that the argument takes from the literature.
    pub theorems: Vec<&'static str>,
}

impl Statement {
    pub(crate) fn cite(&mut self, theorem: &'static str) {
        self.theorems.extend((!self.theorems.contains(&theorem)).then_some(theorem));
    }

    /// Gives the verdict that follows from a `fact` by a `theorem`.
    pub(crate) fn decide(&mut self, hyperbolic: bool, fact: String, theorem: &'static str) {
        self.hyperbolic = Some(hyperbolic);
        self.facts
            .push(format!("{fact} So the group is {}hyperbolic.", if hyperbolic { "" } else { "not " }));
        self.cite(theorem);
    }

    pub(crate) fn infinite(&mut self, fact: String) {
        self.order = Some("infinite".into());
        self.facts.push(fact);
    }

    pub(crate) fn finite(&mut self, order: &BigUint) {
        self.hyperbolic = Some(true);
        self.order = Some(order.to_string());
        self.facts.push(format!("It is finite, of order {order}, and so hyperbolic."));
    }

    pub(crate) fn rules(&mut self, order: &BigUint) {
        self.finite(order);
        self.cite(NEWMAN);
    }

    pub(crate) fn structure(&mut self, group: &Group, order: Option<BigUint>) {
        let letters = Vec::from_iter(group.letters().map(|x| group.shown(x))).join(" ");
        self.facts.push(format!("It is short-lex automatic on the letters {letters}, in that order."));
        match order {
            Some(order) => self.finite(&order),
            None => self.infinite("It is infinite.".into()),
        }
    }

    pub(crate) fn bigons(&mut self, width: usize) {
        let fact = format!("On those letters, each geodesic keeps within {width} of its short-lex form.");
        self.decide(true, fact, PAPASOGLU);
    }

    pub(crate) fn flat(&mut self, budget: &Budget, group: &Group, elements: &[Word]) -> Result<()> {
        self.order = Some("infinite".into());
        let elements = elements.iter().map(|word| group.spell(budget, word)).collect::<Result<Vec<_>>>()?;
        let fact = format!(
            "The elements {} commute, and generate a subgroup that contains Z².",
            elements.join(if elements.len() == 2 { " and " } else { ", " })
        );
        self.decide(false, fact, NO_FLAT);
        Ok(())
    }

    pub(crate) fn triangles(&mut self, constant: &str, width: usize) {
        self.facts.push(format!(
            "On those letters, {constant} is at least {width}. NO UPPER BOUND is proved here: that rests on thintri's \
             count, and on its second proof if it gave one."
        ));
    }

    /// `hyperbolic` or `not hyperbolic`, if that is decided.
    pub fn verdict(&self) -> Option<&'static str> {
        self.hyperbolic.map(|it| if it { "hyperbolic" } else { "not hyperbolic" })
    }
}

impl fmt::Display for Statement {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "The proof is accepted.\nGroup: {}", self.presentation)?;
        writeln!(out, "Verdict: {}\nProved:", self.verdict().unwrap_or("none"))?;
        self.facts.iter().try_for_each(|fact| writeln!(out, "- {fact}"))?;
        if self.theorems.is_empty() {
            return writeln!(out, "It relies on no theorem from the literature.");
        }
        writeln!(out, "It relies on:")?;
        self.theorems.iter().try_for_each(|theorem| writeln!(out, "- {theorem}"))
    }
}
