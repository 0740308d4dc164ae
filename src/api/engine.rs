//! The engine on any automaton.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::Options;
use crate::automata::files::{Alphabet, Separation};
use crate::automata::{Method, determinise, files, minimise};
use crate::engine::{Bounds, Construction, MAX_LETTERS};
use crate::error::{Result, bail, ensure};
use crate::store::Home;
use crate::{engine, labels};

/// An automaton that is given by rule. Its states are byte strings, *keys*, and equal keys are the same state.
pub trait Implicit: Sync {
    /// The size of the alphabet. Letters are numbered from 0.
    fn letters(&self) -> u32;

    /// The key of the start state.
    fn start(&self) -> Vec<u8>;

    /// Gives `successors` the edges out of a state, and returns whether the state accepts.
    /// It may be called more than once for a key, from any thread, and must answer the same each time.
    fn expand(&self, key: &[u8], successors: &mut OutEdges) -> bool;
}

/// Collects the edges out of one state.
#[derive(Default)]
pub struct OutEdges {
    keys: Vec<u8>,
    edges: Vec<(u32, std::ops::Range<usize>)>,
}

impl OutEdges {
    /// Adds an edge. Edges may come in any order, and a letter that comes twice makes the automaton nondeterministic.
    pub fn push(&mut self, letter: u32, key: &[u8]) {
        self.edges.push((letter, self.keys.len()..self.keys.len() + key.len()));
        self.keys.extend_from_slice(key);
    }
}

struct Adapter<'a, I> {
    implicit: &'a I,
    letters: u32,
    stray_letter: &'a AtomicBool,
}

impl<I: Implicit> Construction for Adapter<'_, I> {
    type Scratch = OutEdges;

    fn letters(&self) -> u32 {
        self.letters
    }

    fn start(&self) -> Vec<u8> {
        self.implicit.start()
    }

    fn expand(&self, key: &[u8], found: &mut OutEdges, out: &mut engine::Successors) -> u32 {
        found.keys.clear();
        let accepts = self.implicit.expand(key, found);
        found.edges.sort_by_key(|edge| edge.0);
        for (letter, key) in found.edges.drain(..) {
            if letter < self.letters {
                out.push(letter, &found.keys[key])
            } else {
                self.stray_letter.store(true, Relaxed)
            }
        }
        accepts.into()
    }
}

/// Builds and transforms automata within one memory budget, spilling to disk beyond it.
///
/// Results are numbered breadth-first, and are the same for any budget and number of threads.
///
/// ```
/// use thintri::{Engine, Implicit, Options, Successors};
///
/// /// Binary numerals that are multiples of 3. A state is the value modulo 300,000, which is far more than needed.
/// struct Multiples;
///
/// impl Implicit for Multiples {
///     fn letters(&self) -> u32 {
///         2
///     }
///
///     fn start(&self) -> Vec<u8> {
///         0u32.to_le_bytes().to_vec()
///     }
///
///     fn expand(&self, key: &[u8], successors: &mut Successors) -> bool {
///         let value = u32::from_le_bytes(key.try_into().unwrap());
///         for digit in 0..2 {
///             successors.push(digit, &((2 * value + digit) % 300_000).to_le_bytes());
///         }
///         value % 3 == 0
///     }
/// }
///
/// let engine = Engine::new(&Options::new(2 << 20))?;
/// let large = engine.explore(&Multiples)?;
/// assert_eq!(large.states(), 300_000);
/// assert!(engine.spilled_bytes() > 0);
///
/// let small = engine.minimise(&large)?;
/// assert_eq!(small.states(), 3);
/// assert!(small.accepts(&[1, 0, 0, 1])?);
/// # Ok::<(), thintri::Error>(())
/// ```
pub struct AutomatonEngine(engine::Engine, Options);

/// An automaton that an [`AutomatonEngine`] holds, in memory or on disk.
#[derive(Clone)]
pub struct Automaton {
    engine: engine::Engine,
    inner: files::FileAutomaton,
    minimal: bool,
}

impl AutomatonEngine {
    /// An engine with nothing in it.
    pub fn new(options: &Options) -> Result<AutomatonEngine> {
        let engine = options.checked()?.engine(Home::Scratch(options.spill.clone()), &Default::default());
        Ok(AutomatonEngine(engine, options.clone()))
    }

    fn attend<T>(&self, work: impl FnOnce() -> T) -> T {
        self.1.attend(&self.0.monitor, work)
    }

    /// The automaton with a new table, and the letters of the one that it is made `from`.
    fn hold(&self, table: engine::Table, from: &Automaton, minimal: bool) -> Automaton {
        let inner = files::FileAutomaton { nfa: table.into(), ..from.inner.clone() };
        Automaton { engine: self.0.clone(), inner, minimal }
    }

    /// The states that can be reached from the start.
    pub fn explore(&self, implicit: &impl Implicit) -> Result<Automaton> {
        let letters = implicit.letters();
        let stray_letter = &AtomicBool::new(false);
        ensure!(letters <= MAX_LETTERS, "the alphabet is larger than the limit of {MAX_LETTERS} letters");
        let adapter = Adapter { implicit, letters, stray_letter };
        // This engine keeps no journal, so the step needs no inputs.
        let table = self.attend(|| self.0.build(labels::EXPLORE, &[], "exploring", adapter))?;
        if stray_letter.load(Relaxed) {
            bail!("an edge has a letter that is not below the alphabet's size, {letters}");
        }
        let inner = files::FileAutomaton::new(table, Alphabet::Numbered);
        Ok(Automaton { engine: self.0.clone(), inner, minimal: false })
    }

    /// Reads a KBMAG record, AT&T text, a `.ba` or `.mata` file, or a `.tfsa` table.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Automaton> {
        let inner = self.attend(|| files::read(&self.0, path.as_ref()))?;
        Ok(Automaton { engine: self.0.clone(), inner, minimal: false })
    }

    /// The subset construction.
    pub fn determinise(&self, automaton: &Automaton) -> Result<Automaton> {
        let subsets = self.attend(|| determinise(&self.0, &automaton.inner.nfa, Bounds::NONE))?;
        Ok(self.hold(subsets.table, automaton, false))
    }

    /// The minimal deterministic automaton for the same language, without a dead state.
    pub fn minimise(&self, automaton: &Automaton) -> Result<Automaton> {
        if automaton.minimal {
            return Ok(automaton.clone());
        }
        let table = self.attend(|| minimise(&self.0, &automaton.inner.nfa, Method::Auto))?;
        Ok(self.hold(table, automaton, true))
    }

    /// A shortest word that exactly one of the two accepts, or `None` if their languages are equal.
    ///
    /// Letters are matched by name if both were read from files with names, and otherwise by number. The word has the
    /// numbers of `a`, after which come the letters that only `b` has.
    pub fn separate(&self, a: &Automaton, b: &Automaton) -> Result<Option<Vec<u32>>> {
        Ok(self.separation(a, b)?.map(|found| found.difference.word))
    }

    /// As [`AutomatonEngine::separate`], with the names of the letters. Those without one are called 1, 2 and so on.
    pub fn separate_by_names(&self, a: &Automaton, b: &Automaton) -> Result<Option<Vec<String>>> {
        Ok(self.separation(a, b)?.map(|found| found.names))
    }

    fn separation(&self, a: &Automaton, b: &Automaton) -> Result<Option<Separation>> {
        self.attend(|| files::separate(&self.0, &a.inner, &b.inner, Method::Auto))
    }

    /// The bytes written to disk so far for lack of memory.
    pub fn spilled_bytes(&self) -> u64 {
        self.0.disk.usage.spilled.load(Relaxed)
    }
}

impl Automaton {
    /// The number of states.
    pub fn states(&self) -> u64 {
        self.inner.nfa.table.states()
    }

    /// The number of edges.
    pub fn transitions(&self) -> u64 {
        self.inner.nfa.table.transitions
    }

    /// Whether a word is accepted. An automaton that is not yet minimal is minimised for each call.
    pub fn accepts(&self, word: &[u32]) -> Result<bool> {
        AutomatonEngine(self.engine.clone(), Options::new(0)).minimise(self)?.inner.nfa.table.accepts(word)
    }

    /// Writes the automaton: as AT&T text for `.att`, a native table for `.tfsa`, Graphviz for `.dot`, in the
    /// formats `.ba` and `.mata`, and otherwise as a KBMAG record.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        files::write(&self.engine, path.as_ref(), &self.inner, self.minimal)
    }
}
