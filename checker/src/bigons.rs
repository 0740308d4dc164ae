//! Thin bigons make a group hyperbolic.
//!
//! The automaton GE accepts each geodesic word with its short-lex form, and has only finitely many differences. So
//! geodesics from one vertex keep a bounded distance from their forms. If they end at most an edge apart, the multiplier
//! keeps those forms a bounded distance from each other. By Papasoglu's theorem the group is then hyperbolic.

use crate::automata::{Pairs, triples};
use crate::budget::Budget;
use crate::group::{Group, Word};
use crate::input::Input;
use crate::refusal::{Result, require};
use crate::search::{Map, search};
use crate::structure::Structure;

/// Returns a bound on the distance between the vertices of a geodesic and those of its short-lex form.
pub fn check(input: &mut Input, group: &Group, structure: &Structure) -> Result<usize> {
    let equality = &Pairs::read(input, group)?;
    let multiplier = &structure.multiplier;
    // By induction, GE accepts (w, v) for each geodesic w with the form v. That is so for the empty word.
    require(equality.label(0) != 0, "GE does not accept the empty word")?;
    // If w·x is a geodesic too, its form v·x is some v′·y that is one letter longer than v, and R(x) has (v, v′·y).
    triples(input.budget, [equality, multiplier, equality], |before, between, after| {
        let mut longer = multiplier.longer(between).filter(|_| equality.label(before) != 0);
        let goes_on = longer.all(|edge| {
            structure.letters_at(edge.next).all(|x| equality.label(equality.step(after, x, edge.y)) != 0)
        });
        require(goes_on, "GE lacks a geodesic that is one letter longer than one that it has")
    })?;
    width(input.budget, group, structure, equality)
}

/// All pairs (w, v) that reach one state have the same difference w⁻¹·v. Returns the greatest length of one.
fn width(budget: &Budget, group: &Group, structure: &Structure, equality: &Pairs) -> Result<usize> {
    let mut differences = Map::from_iter([(0, Word::new())]);
    let mut forms: Map<Word, Word> = Map::default();
    search(budget, 0, |state, found| {
        for edge in equality.edges(state) {
            let word = group.between(edge.x, &differences[&state], edge.y);
            if !forms.contains_key(&word) {
                budget.charge(word.len() + 64, 4)?;
                forms.insert(word.clone(), structure.reduce(budget, &word)?);
            }
            let difference = differences.entry(edge.next).or_insert_with(|| forms[&word].clone());
            require(*difference == forms[&word], "a state of GE has two differences")?;
            found.push(edge.next);
        }
        budget.charge(differences[&state].len() + 64, 2)
    })?;
    Ok(differences.values().map(Vec::len).max().unwrap_or(0))
}
