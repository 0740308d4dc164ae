//! Finding, with only some rewriting rules, elements that have large centralisers or are conjugate to their own powers.

use hashbrown::HashSet;

use crate::automata::{Letter, Word, WordPairs, each_pair, hash_word};
use crate::engine::Engine;
use crate::error::Result;
use crate::evidence::conjugates::{Ball, Conjugates, Conjugating, Counted, POWERS, ROOT, Steps};
use crate::store::persist_struct;
use crate::words::{Generators, Presentation, ShortLex, WordOrder, root};

/// The n-th element tried gets this share of all the work, divided by n.
const FIRST_SHARE: u64 = 16;

/// Longer words are not tried as elements.
const LONGEST_ELEMENT: usize = 128;

/// The most words from the relators that are tried as elements, and that are steps beside the letters.
const MOST_PARTS: usize = 4096;
const MOST_STEPS: usize = 8;

/// The loops of one element that are looked at, and those that are kept.
const LOOPS_SEEN: usize = 256;
const LOOPS_KEPT: usize = 8;

/// The search ends with this many elements. Later ones mostly repeat their flats.
const MOST_FOUND: usize = 32;

/// Conjugation in steps: each is a word s, with the word e′ = s⁻¹·e·s for the word e before.
#[derive(Clone, Debug, Default)]
pub struct Walk(pub WordPairs);
persist_struct!(Walk { 0 });

impl Walk {
    fn along(graph: &Conjugates, edges: &[Conjugating]) -> Walk {
        let step = |edge: &Conjugating| (graph.step(edge).to_vec(), graph.elements.word(edge.2).to_vec());
        Walk(edges.iter().map(step).collect())
    }

    /// The product of the steps.
    pub fn word(&self, generators: &Generators) -> Word {
        generators.freely_reduced(&Word::from_iter(self.0.iter().flat_map(|(step, _)| step.iter().copied())))
    }

    /// Each step from `start` on, between the words before and after it.
    pub fn triples<'a>(&'a self, start: &'a Word) -> impl Iterator<Item = [Word; 3]> {
        let before = [start].into_iter().chain(self.0.iter().map(|(_, after)| after));
        before.zip(&self.0).map(|(before, (step, after))| [before, step, after].map(Word::clone))
    }

    /// The way back to `start`.
    pub fn reversed(&self, generators: &Generators, start: &Word) -> Walk {
        let mut steps =
            Vec::from_iter(self.triples(start).map(|[before, step, _]| (generators.invert(&step), before)));
        steps.reverse();
        Walk(steps)
    }
}

/// An element with some loops at it, which may span a flat with it.
pub struct Commutant {
    pub element: Word,
    pub loops: Vec<Walk>,
    /// Whether every letter conjugates it to itself or its inverse, as the fibre of a Seifert space.
    pub is_normal: bool,
}

/// That a walk leads from uᵐ to uⁿ.
#[derive(Clone, Debug)]
pub struct Conjugation {
    /// u.
    pub element: Word,
    /// m and n.
    pub exponents: (i64, i64),
    pub walk: Walk,
}
persist_struct!(Conjugation { element, exponents, walk });

/// What the search has found.
#[derive(Default)]
pub struct Relations {
    pub centralisers: Vec<Commutant>,
    /// Those in which m and n differ in size.
    pub distorted: Vec<Conjugation>,
}

/// The parts of the cyclic relators that consist of whole runs of letters, by the number of runs.
fn parts(presentation: &Presentation) -> Vec<Word> {
    let generators = &presentation.generators;
    let mut relators = presentation.reduced_relators();
    for relator in &mut relators {
        let start = relator.iter().position(|x| Some(x) != relator.last()).unwrap_or(0);
        relator.rotate_left(start);
    }
    let runs = Vec::from_iter(relators.iter().map(|word| Vec::from_iter(word.chunk_by(|x, y| x == y))));
    let mut seen = HashSet::new();
    let mut parts = Vec::new();
    for count in 1..=LONGEST_ELEMENT {
        let first = parts.len();
        for runs in runs.iter().filter(|runs| count <= runs.len() / 2 + 1) {
            for start in 0..runs.len().min(MOST_PARTS) {
                let word =
                    runs.iter().cycle().skip(start).take(count).copied().flatten().take(LONGEST_ELEMENT + 1);
                let word = Word::from_iter(word.copied());
                if word.len() <= LONGEST_ELEMENT && seen.insert(generators.invert(&word).min(word.clone())) {
                    parts.push(word);
                }
                if parts.len() == MOST_PARTS {
                    return parts;
                }
            }
        }
        parts[first..].sort_by(|a, b| ShortLex.compare(a, b));
    }
    parts
}

/// Searches until about `letters` letters are reduced. The elements tried are, in turns, parts of the relators and all short
/// words.
pub fn search<R: FnMut(&mut Word)>(
    engine: &Engine,
    presentation: &Presentation,
    counted: &mut Counted<R>,
    letters: u64,
) -> Result<Relations> {
    let mut memory = engine.reserve(MOST_PARTS * 4 * (LONGEST_ELEMENT + 32), "the search for a flat")?;
    let fixed = memory.bytes();
    let parts = parts(presentation);
    let common_steps = || parts.iter().filter(|part| part.len() > 1).take(MOST_STEPS).cloned();
    let relators = presentation.reduced_relators();
    let mut waiting = parts.iter();
    let mut ball = Ball::default();
    // Hashes of the conjugates already met. A collision only passes an element over.
    let mut met = HashSet::new();
    let mut found = Relations::default();
    let mut tried = 0;
    while counted.work < letters && found.centralisers.len() + found.distorted.len() < MOST_FOUND {
        engine.poll()?;
        let part = if tried % 2 == 0 { waiting.next().cloned() } else { None };
        let Some(word) = part.or_else(|| ball.next(counted)) else { break };
        let element = counted.product(&[&word]);
        let is_met =
            met.contains(&hash_word(&element)) || met.contains(&hash_word(&counted.inverse(&element)));
        if is_met || counted.is_torsion(&element) {
            continue;
        }
        tried += 1;
        let steps =
            &Steps::new(counted.generators, common_steps().chain(own_steps(counted, &relators, &word)));
        let graph = Conjugates::explore(counted, steps, &element, letters / FIRST_SHARE / tried, true);
        engine.resize(&mut memory, fixed + 24 * met.len() + ball.bytes + graph.elements.footprint())?;
        met.extend(graph.expanded.iter().map(|&conjugate| hash_word(graph.elements.word(conjugate))));
        found.distorted.extend(distortion(counted, &graph, &word, &parts));
        found.centralisers.extend(centraliser(counted, &graph));
    }
    Ok(found)
}

/// The parts of the relators that follow `word` or its inverse there, and that conjugate it to the shortest words. Letter by
/// letter the way to those would lead through long conjugates.
fn own_steps<R: FnMut(&mut Word)>(counted: &mut Counted<R>, relators: &[Word], word: &[Letter]) -> Vec<Word> {
    let generators = counted.generators;
    let inverse = generators.invert(word);
    let round = |relator: &Word, start: usize| {
        let length = LONGEST_ELEMENT.min(relator.len() / 2 + 1);
        Word::from_iter(relator.iter().cycle().skip(start).take(length).copied())
    };
    let places = relators.iter().flat_map(|relator| each_pair([relator], 0..relator.len().min(MOST_PARTS)));
    let is_there = |&(relator, start): &(&Word, usize)| {
        let at = |offset: usize| relator[(start + offset) % relator.len()];
        // Only between a letter and its inverse is it the middle of a conjugate.
        let is_enclosed = at(word.len()) == generators.inverse(at(relator.len() - 1));
        is_enclosed
            && [word, &inverse].iter().any(|word| word.iter().enumerate().all(|(offset, &x)| at(offset) == x))
    };
    let mut steps = Vec::new();
    for (relator, start) in places.take(MOST_PARTS).filter(is_there).take(MOST_STEPS) {
        let following = round(relator, start + word.len());
        for step in (2..=following.len()).map(|length| &following[..length]) {
            let length = counted.product(&[&generators.invert(step), word, step]).len();
            steps.extend((length < word.len() + step.len()).then(|| (length, step.to_vec())));
        }
    }
    steps.sort();
    steps.into_iter().take(MOST_STEPS / 2).map(|(_, step)| step).collect()
}

/// If `word` is uᵐ, another power of u among its conjugates. The exponents tried are small, or are those in `parts`.
fn distortion<R: FnMut(&mut Word)>(
    counted: &mut Counted<R>,
    graph: &Conjugates,
    word: &[Letter],
    parts: &[Word],
) -> Option<Conjugation> {
    let u = root(word);
    let m = word.len() / u.len();
    let back = counted.generators.invert(u);
    let runs =
        parts.iter().take_while(|part| root(part).len() == 1).filter(|run| [u, &back].contains(&&run[..1]));
    let sizes = (1..=POWERS / 2).chain(runs.map(Vec::len)).filter(|&n| n != m);
    sizes.flat_map(|n| [n as i64, -(n as i64)]).find_map(|n| {
        let power = counted.generators.power(u, n);
        let end = graph.elements.find(&counted.product(&[&power])).filter(|&end| end > ROOT)?;
        // Empty steps lead from the power as it is written to its reduced word, and back.
        let mut walk = Walk::along(graph, &graph.path(end));
        walk.0.insert(0, (Word::new(), graph.elements.word(ROOT).to_vec()));
        walk.0.push((Word::new(), power));
        Some(Conjugation { element: u.to_vec(), exponents: (m as i64, n), walk })
    })
}

/// The shortest loops, if some loop or product of two has no small power in common with the element.
fn centraliser<R: FnMut(&mut Word)>(counted: &mut Counted<R>, graph: &Conjugates) -> Option<Commutant> {
    let generators = counted.generators;
    let element = graph.elements.word(ROOT);
    let inverse = counted.inverse(element);
    let loops = graph.chords.iter().take(LOOPS_SEEN).map(|&chord| graph.loop_through(chord));
    let mut loops = Vec::from_iter(loops.map(|edges| (graph.spell(counted, &edges), edges)));
    loops.sort_by(|a, b| ShortLex.compare(&a.0, &b.0));
    let mut seen = HashSet::<Word>::from([Word::new(), element.to_vec(), inverse.clone()]);
    loops.retain(|(word, _)| {
        let is_new = seen.insert(word.clone());
        seen.extend(is_new.then(|| counted.inverse(word)));
        is_new
    });
    if loops.is_empty() {
        return None;
    }
    let dependent = counted.cyclic_subgroup(element);
    // Roots of the element are needed too, since those of a fibre generate its whole centraliser.
    let independent = loops.iter().map(|(word, _)| word).filter(|word| !dependent.contains(*word));
    let roots = Vec::from_iter(independent.take(LOOPS_KEPT));
    let products = Vec::from_iter(roots.windows(2).map(|pair| counted.product(&[pair[0], pair[1]])));
    roots.iter().copied().chain(&products).find(|word| counted.avoids(word, &dependent))?;
    let is_fixed = |x: Letter| {
        [element, &inverse].contains(&&counted.product(&[&[generators.inverse(x)], element, &[x]])[..])
    };
    let is_normal = generators.listed().all(is_fixed);
    let kept =
        loops.iter().filter(|(word, _)| roots.contains(&word)).map(|(_, edges)| Walk::along(graph, edges));
    Some(Commutant { element: element.to_vec(), loops: kept.collect(), is_normal })
}
