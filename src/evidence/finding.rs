//! What evidence shows, in the one form that results, reports and certificates use.

use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Value, json};

use super::{Facts, KINDS, Kind, Stages};
use crate::automata::{DenseAcceptor, Word};
use crate::engine::Engine;
use crate::error::Result;
use crate::words::{GeneratingSet, Generators, Order, Presentation, Recipe};

/// A verdict, under the name that JSON has for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Verdict {
    /// The group is word-hyperbolic.
    #[serde(rename = "hyperbolic")]
    Hyperbolic,
    /// It is not.
    #[serde(rename = "not hyperbolic")]
    NotHyperbolic,
}

/// A verdict, with its reason in words.
#[derive(Clone, Debug)]
pub struct Finding {
    /// The verdict.
    pub verdict: Verdict,
    /// The order of the group, if this evidence shows it.
    pub order: Option<Order>,
    /// The `evidence` of a result. Users' scripts depend on it.
    pub fields: Value,
    /// What follows "The group".
    pub conclusion: String,
    /// A sentence fit to cite, with no full stop.
    pub reason: Option<String>,
    /// How it was proved. It leads up to `words`, if there are any.
    pub explanation: &'static str,
    /// The words that the explanation speaks of.
    pub words: Vec<String>,
    /// Pairs of elements in the user's generators, of which at least one spans a flat.
    pub flats: Vec<[Word; 2]>,
}

impl Serialize for Finding {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        self.fields.serialize(out)
    }
}

impl Finding {
    /// That the group is hyperbolic, of an order that this does not show.
    pub(super) fn hyperbolic(
        fields: Value,
        reason: String,
        explanation: &'static str,
        words: Vec<String>,
    ) -> Finding {
        Finding {
            verdict: Verdict::Hyperbolic,
            order: None,
            fields,
            conclusion: "is hyperbolic".into(),
            reason: Some(reason),
            explanation,
            words,
            flats: Vec::new(),
        }
    }

    /// The same, for a group that it shows to be infinite.
    pub(super) fn infinite(self) -> Finding {
        Finding { order: Some(Order::Infinite), ..self }
    }

    /// That `elements` commute, and generate a group that contains Z², as `kind` shows.
    pub(super) fn flat(
        kind: &dyn Kind,
        given: &Generators,
        elements: &[Word],
        explanation: &'static str,
    ) -> Finding {
        let words = Vec::from_iter(elements.iter().map(|element| given.spell(element)));
        let named = words.join(" and ");
        let pairs = (0..elements.len()).flat_map(|i| (i + 1..elements.len()).map(move |j| [i, j]));
        Finding {
            verdict: Verdict::NotHyperbolic,
            order: Some(Order::Infinite),
            fields: json!({"kind": "flat", "elements": words, "proof": kind.name()}),
            conclusion: "is not hyperbolic: it contains Z²".into(),
            reason: Some(format!("The elements {named} commute, and generate a subgroup that contains Z²")),
            explanation,
            words,
            flats: pairs.map(|pair| pair.map(|index| elements[index].clone())).collect(),
        }
    }
}

/// What is proved, as seen by a run that may use `any` generators or only the user's.
pub struct FactsView<'a> {
    /// The engine.
    pub engine: &'a Engine,
    /// The user's presentation.
    pub given: &'a Presentation,
    /// All that is proved.
    pub proved: &'a Facts,
    /// Whether stages on another generating set are shown.
    pub any: bool,
    /// The stages that are shown.
    pub stages: &'a Stages,
}

impl Facts {
    /// How they look to a run on `given` that may use `any` generators.
    pub fn view<'a>(&'a self, engine: &'a Engine, given: &'a Presentation, any: bool) -> FactsView<'a> {
        FactsView { engine, given, proved: self, any, stages: self.stages(any) }
    }
}

impl<'a> FactsView<'a> {
    /// The generating set that a recipe makes.
    pub fn set_of(&self, recipe: &Recipe) -> Result<GeneratingSet> {
        GeneratingSet::new(self.engine, self.given, recipe)
    }

    /// The order, if the word problem is solved, with the set that shows it.
    pub fn order(&self) -> Result<Option<(&'a Recipe, Order)>> {
        if let Some((recipe, group)) = &self.proved.finite {
            return Ok(Some((recipe, Order::Finite(group.order(self.engine)?))));
        }
        let mut known =
            self.proved.all_stages().filter_map(|stages| Some((&stages.recipe, stages.structure.as_ref()?)));
        let Some((recipe, (structure, _))) = known.next() else { return Ok(None) };
        let words = DenseAcceptor::load(self.engine, &structure.acceptor, "the word acceptor")?;
        Ok(Some((recipe, Order::of(self.engine, &words)?)))
    }

    /// The verdict and the order, as far as they are known.
    pub fn conclusions(&self) -> Result<(Option<Verdict>, Option<Order>)> {
        self.conclusions_of(self.finding()?.as_ref().map(|(_, finding)| finding))
    }

    /// The same, where the [`FactsView::finding`] is at hand.
    pub fn conclusions_of(&self, finding: Option<&Finding>) -> Result<(Option<Verdict>, Option<Order>)> {
        let mut order = finding.and_then(|finding| finding.order.clone());
        if order.is_none() {
            order = self.order()?.map(|it| it.1).or(self.proved.is_infinite().then_some(Order::Infinite));
        }
        Ok((finding.map(|finding| finding.verdict), order))
    }

    /// The first kind of evidence that is proved, and what it shows.
    pub fn finding(&self) -> Result<Option<(&'static dyn Kind, Finding)>> {
        let found = |&kind: &&'static dyn Kind| kind.finding(self).map(|it| Some((kind, it?))).transpose();
        KINDS.iter().find_map(found).transpose()
    }
}
