//! Telling conjugacy classes apart.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use super::orbit::{Neighbourhood, Orbit};
use crate::automata::{Letter, Word};
use crate::automatic::Element;
use crate::error::Result;
use crate::questions::axis::Motion;
use crate::questions::calculator::Calculator;
use crate::questions::word_set::{SchreierTree, WordSet};
use crate::questions::{Geometry, Group, check_length};
use crate::words::{GeneratingSet, Order};

/// The classes that have been met. That of the identity counts as met from the start.
pub(in crate::questions) struct Classes<'a> {
    /// `None` in a finite group.
    geometry: Option<&'a Geometry>,
    /// Members of them. For each class it has the views or the arrivals of one member, and in a finite group every member.
    members: WordSet,
    /// The finite orders that they have.
    orders: BTreeSet<u64>,
}

impl<'a> Classes<'a> {
    pub(in crate::questions) fn new(
        calculator: &Calculator,
        geometry: Option<&'a Geometry>,
    ) -> Result<Classes<'a>> {
        let members = WordSet::new(calculator.engine, "the members of conjugacy classes")?;
        Ok(Classes { geometry, members, orders: BTreeSet::new() })
    }

    /// In a finite group, the elements of all the classes so far.
    pub(in crate::questions) fn members(&self) -> &[Word] {
        self.members.words()
    }

    /// Meets the class of a short-lex word. If it is new, this returns a short member of it.
    pub(in crate::questions) fn meet(
        &mut self,
        calculator: &mut Calculator,
        word: &[Letter],
    ) -> Result<Option<Word>> {
        if self.members.contains(word) {
            return Ok(None);
        }
        let Some(geometry) = self.geometry else {
            self.record(Orbit::new(calculator, word, |_| true)?.0.members.words())?;
            return Ok(Some(word.to_vec()));
        };
        let near = Neighbourhood::of(calculator, word)?;
        let (least, _) = near.least();
        let is_new = !self.has_any(near.members()) && self.is_new(calculator, geometry, &least)?;
        self.record(near.members().iter().filter(|member| member.len() <= word.len()))?;
        Ok(is_new.then_some(least))
    }

    /// The exact test. It leaves all that later ones need to know of the class.
    fn is_new(&mut self, calculator: &mut Calculator, geometry: &Geometry, word: &[Letter]) -> Result<bool> {
        let order = match calculator.motion(word)? {
            Motion::Finite(order) => order,
            Motion::Translation(axis) => {
                let views =
                    Vec::from_iter(geometry.landmarks(calculator, &axis)?.into_iter().map(|it| it.view));
                let is_new = !self.has_any(&views);
                return self.record(&views).map(|()| is_new);
            }
        };
        if !self.orders.insert(order) && self.has_any(&geometry.departures(calculator, word)?.words()[1..]) {
            return Ok(false);
        }
        self.record(geometry.arrivals(calculator, word)?.words()).map(|()| true)
    }

    fn has_any(&self, words: &[Word]) -> bool {
        words.iter().any(|word| self.members.contains(word))
    }

    fn record<'w>(&mut self, words: impl IntoIterator<Item = &'w Word>) -> Result<()> {
        words.into_iter().try_for_each(|word| self.members.add(word).map(drop))
    }
}

/// Visits each element but the identity that has a word of up to `radius` of the user's letters, in the short-lex order of those
/// words. `visit` is given its word on `set`, and a function for its word in the user's letters.
pub(in crate::questions) fn each_element(
    calculator: &mut Calculator,
    set: &GeneratingSet,
    radius: usize,
    mut visit: impl FnMut(&mut Calculator, &[Letter], &dyn Fn() -> Word) -> Result<ControlFlow<()>>,
) -> Result<()> {
    let given = Word::from_iter(set.given.pairs().singles());
    let letters = set.rename_given(&given);
    let mut ball = SchreierTree::new(calculator.engine, &[], "the elements of a ball")?;
    let mut sphere = 0..1;
    for _ in 0..radius {
        for place in sphere.clone() {
            let Some((member, word)) = ball.get(place) else { break };
            for (&x, &letter) in given.iter().zip(&letters) {
                let next = calculator.product(&[&word, &[letter]])?;
                let number = Element(ball.members.count() as u32);
                if ball.add(member, x, &next)? && visit(calculator, &next, &|| ball.path(number))?.is_break()
                {
                    return Ok(());
                }
            }
        }
        sphere = sphere.end..ball.members.count();
        if sphere.is_empty() {
            break;
        }
    }
    Ok(())
}

impl Group {
    /// The short-lex least word of each conjugacy class that has one of up to `length` letters, in order. Words, lengths and the
    /// order are those of the presentation's generators. In an infinite group the limit is a million. It must be hyperbolic, and
    /// [δ is computed](Group#questions-that-need-δ) if need be.
    pub fn classes(&self, length: usize) -> Result<Vec<String>> {
        if self.ask()?.order == Order::Infinite {
            check_length(length)?;
        }
        let (group, geometry) = self.hyperbolic()?;
        let monitor = &group.engine.monitor;
        monitor.begin_stage("conjugacy classes");
        group.calculate(|calculator| {
            let mut classes = Classes::new(calculator, geometry)?;
            let mut words = vec![group.set.given.spell(&[])];
            each_element(calculator, &group.set, length, |calculator, word, given| {
                words.extend(classes.meet(calculator, word)?.map(|_| group.set.given.spell(&given())));
                monitor.progress(words.len() as u64, 0);
                Ok(ControlFlow::Continue(()))
            })?;
            Ok(words)
        })
    }
}
