//! What a hyperbolic group is like.

use super::axis::Motion;
use super::{Group, dehn};
use crate::actions::Abelianisation;
use crate::automata::shortlex;
use crate::error::Result;
use crate::results::sections::Section;
use crate::results::{Ends, Properties, TorsionClass};

impl Group {
    /// The torsion, the ends, the abelianisation and a length for Dehn's algorithm. They also go into the folder's report. The
    /// group must be hyperbolic, and [δ is computed](Group#questions-that-need-δ) if need be.
    ///
    /// ```
    /// let folder = tempfile::tempdir().unwrap();
    /// let options = thintri::Options::new(64 << 20).until(thintri::Until::Verdict);
    /// thintri::run(&"<a, b | a^2, b^3>".parse()?, folder.path(), &options)?;
    /// let properties = thintri::Group::open(folder.path(), &options)?.describe()?;
    ///
    /// assert_eq!(properties.ends, Some(thintri::Ends::Infinite));
    /// assert_eq!(Vec::from_iter(properties.torsion_classes.iter().map(|class| class.order)), [2, 3, 3]);
    /// # Ok::<(), thintri::Error>(())
    /// ```
    pub fn describe(&self) -> Result<Properties> {
        let asked = self.ask()?;
        let (group, geometry) = self.hyperbolic()?;
        let engine = &group.engine;
        engine.monitor.begin_stage("torsion");
        let (words, dehn_length) = group.calculate(|calculator| match geometry {
            Some(geometry) => {
                Ok((geometry.torsion(calculator)?, dehn::from_constants(&group.set, &group.proofs)))
            }
            None => {
                let (words, diameter) = group.finite_classes(calculator)?;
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
        let properties = Properties {
            ends: geometry
                .map_or(Ok(Some(Ends::Zero)), |geometry| group.calculate(|it| geometry.ends(it)))?,
            torsion_free: torsion_classes.is_empty(),
            torsion_classes,
            dehn_length,
            abelianisation: match &group.proofs.abelianisation {
                Some(known) => known.clone(),
                None => Abelianisation::of(engine, &group.set.presentation)?.0,
            },
        };
        self.archive.show(engine, &Section::of_properties(&properties));
        Ok(properties)
    }
}
