//! What a hyperbolic group is like.

use super::axis::Motion;
use super::{HyperbolicGroup, dehn};
use crate::actions::Abelianisation;
use crate::automata::shortlex;
use crate::engine::Engine;
use crate::error::Result;
use crate::results::{Ends, Properties, TorsionClass};

impl HyperbolicGroup<'_> {
    /// The torsion, the ends, the abelianisation and a length for Dehn's algorithm.
    pub fn describe(self, engine: &Engine) -> Result<Properties> {
        let (asked, group, geometry) = self.parts();
        engine.monitor.begin_stage("torsion");
        let (words, dehn_length) = group.calculate(|calculator| match geometry {
            Some(geometry) => {
                Ok((geometry.torsion(engine, calculator)?, dehn::from_constants(&group.set, &group.proofs)))
            }
            None => {
                let (words, diameter) = group.finite_classes(engine, calculator)?;
                Ok((words, dehn::of_a_finite_group(&group.set, diameter)))
            }
        })?;
        let mut classes = Vec::new();
        for word in words {
            let Motion::Finite(order) = group.calculate(|calculator| calculator.motion(&word))? else {
                unreachable!("a root of an element of finite order has finite order")
            };
            classes.push((order, asked.calculate(|it| it.product(&[&asked.word_of(group, &word)]))?));
        }
        classes.sort_by(|a, b| a.0.cmp(&b.0).then_with(|| shortlex(&a.1, &b.1)));
        let classes =
            classes.into_iter().map(|(order, word)| Ok(TorsionClass { word: asked.spell(word)?, order }));
        let torsion_classes = classes.collect::<Result<Vec<_>>>()?;

        engine.monitor.begin_stage("ends");
        let ends = geometry.map(|geometry| group.calculate_on(engine, |it| geometry.ends(it)));
        let ends = ends.unwrap_or(Ok(Some(Ends::Zero)))?;
        let abelianisation = match &group.proofs.abelianisation {
            Some(known) => known.clone(),
            None => Abelianisation::of(engine, &group.set.presentation)?.0,
        };
        let torsion_free = torsion_classes.is_empty();
        Ok(Properties { ends, torsion_free, torsion_classes, dehn_length, abelianisation })
    }
}
