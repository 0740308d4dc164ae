//! Telling conjugacy classes apart.

use super::orbit::{Neighbourhood, Orbit};
use crate::automata::{Letter, Word};
use crate::automatic::Element;
use crate::engine::Engine;
use crate::error::Result;
use crate::questions::axis::Motion;
use crate::questions::calculator::Calculator;
use crate::questions::word_set::{SchreierTree, WordSet};
use crate::questions::{Geometry, HyperbolicGroup, Solved};
use crate::store::persist_struct;
use crate::words::Order;

/// The classes that have been met. That of the identity counts as met from the start.
#[derive(Default)]
pub(in crate::questions) struct Classes {
    /// Members of them. For each class it has the views or the arrivals of one member, and in a finite group every member.
    pub members: WordSet,
    /// The finite orders that they have.
    orders: Vec<u64>,
}
persist_struct!(Classes { members, orders });

impl Classes {
    /// Takes the memory for classes that are new or have just been read.
    pub fn charge(&mut self, engine: &Engine) -> Result<()> {
        self.members.charge(engine, "the members of conjugacy classes")
    }

    /// Meets the class of a short-lex word. If it is new, this returns a short member of it. With no `geometry` the group is finite.
    /// Nothing is recorded before the last reduction, so a stop leaves the classes as they were.
    pub fn meet(
        &mut self,
        calculator: &mut Calculator,
        geometry: Option<&Geometry>,
        word: &[Letter],
    ) -> Result<Option<Word>> {
        if self.members.contains(word) {
            return Ok(None);
        }
        let Some(geometry) = geometry else {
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
        if self.orders.contains(&order) && self.has_any(&geometry.departures(calculator, word)?.words()[1..])
        {
            return Ok(false);
        }
        self.record(geometry.arrivals(calculator, word)?.words())?;
        self.orders.push(order);
        Ok(true)
    }

    fn has_any(&self, words: &[Word]) -> bool {
        words.iter().any(|word| self.members.contains(word))
    }

    fn record<'w>(&mut self, words: impl IntoIterator<Item = &'w Word>) -> Result<()> {
        words.into_iter().try_for_each(|word| self.members.add(word).map(drop))
    }
}

/// The classes that meet a ball in the user's generators. Its elements come in the short-lex order of their words in those.
#[derive(Default)]
pub(in crate::questions) struct Census {
    pub classes: Classes,
    pub ball: SchreierTree,
    /// The elements whose neighbours are in the ball, and those after the identity whose classes have been met.
    expanded: usize,
    visited: usize,
    /// The first element of each class but the identity's.
    pub firsts: Vec<Element>,
}
persist_struct!(Census { classes, ball, expanded, visited, firsts });

impl Census {
    /// That of the ball of some `radius`. It goes on from what `engine` has saved of it.
    pub fn of(
        engine: &Engine,
        calculator: &mut Calculator,
        group: &Solved,
        geometry: Option<&Geometry>,
        radius: usize,
    ) -> Result<Census> {
        let Solved { given, set, .. } = group;
        let engine = &engine.for_search_on(&[given, &set.recipe, &radius])?;
        let mut census: Census = engine.restore()?.unwrap_or_default();
        census.classes.charge(engine)?;
        census.ball.members.charge(engine, "the elements of a ball")?;
        let own = Word::from_iter(set.given.letters());
        let letters = set.rename_given(&own);
        let order = if let Order::Finite(order) = &group.order { usize::try_from(order).ok() } else { None };
        engine.repeat(&mut census, |Census { classes, ball, expanded, visited, firsts }| {
            while let Some(word) = ball.members.words().get(*visited + 1) {
                if classes.meet(calculator, geometry, word)?.is_some() {
                    firsts.push(Element(*visited as u32 + 1));
                    engine.monitor.progress(firsts.len() as u64, 0);
                }
                *visited += 1;
            }
            let is_wanted = |(member, _): &(Element, Word)| {
                order != Some(classes.members.count())
                    && (radius > *expanded || ball.path(*member).len() < radius)
            };
            let Some((member, word)) = ball.get(*expanded).filter(is_wanted) else { return Ok(false) };
            for (&x, &letter) in own.iter().zip(&letters) {
                ball.add(member, x, &calculator.product(&[&word, &[letter]])?)?;
            }
            *expanded += 1;
            Ok(true)
        })?;
        Ok(census)
    }
}

impl HyperbolicGroup<'_> {
    /// The least word, in the user's generators, of each class that has one of up to `length` letters.
    pub fn classes(self, engine: &Engine, length: usize) -> Result<Vec<String>> {
        let (_, group, geometry) = self.parts();
        engine.monitor.begin_stage("conjugacy classes");
        let Census { ball, firsts, .. } =
            group.calculate(|it| Census::of(engine, it, group, geometry, length))?;
        let firsts = [Element::IDENTITY].into_iter().chain(firsts);
        Ok(firsts.map(|first| group.set.given.spell(&ball.path(first))).collect())
    }
}
