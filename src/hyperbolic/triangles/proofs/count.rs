//! What the stand-alone checker needs in order to count triangles. The count itself is in the checker, and
//! `docs/counting-proof.md` has its argument. Nothing here is trusted: a fault could only make the checker refuse.

use thintri_checker::MOST_PLACES;

use crate::automata::{DenseAcceptor, State, Word};
use crate::automatic::Elements;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::hyperbolic::triangles::corners::{A, B, C, Corners, Products, Readers, Sides, SmallTriangles};
use crate::store::Reservation;
use crate::words::{ShortLex, WordOrder};

/// The length at which words are counted to bound their growth rate. The bound is then within a few per cent.
const PROBE: i32 = 64;

/// The point is at least this power of the growth rate. Nearer to that the series settle slowly, and further from it they need
/// more places.
const MARGIN: f64 = 1.125;

/// The growth series is at most about this at the point, so that its square fits before the checker's binary point.
const LARGEST_SERIES: f64 = 128.0;

/// The data of a count, in the order of the proof.
pub struct CountData {
    /// The differences, in short-lex order.
    pub differences: Vec<Word>,
    /// The parity of each small triangle and the numbers of its three differences, in increasing order.
    pub small_triangles: Vec<[u32; 4]>,
    /// The series are taken at 1 over this.
    pub point: u64,
    /// The binary places that are enough for the count to succeed, if no triangle is missing.
    pub places: usize,
    _memory: Reservation,
}

impl CountData {
    /// Builds the corner readers and the small triangles of some differences, and takes the data from those.
    pub fn of(engine: &Engine, sides: &Sides, elements: &Elements) -> Result<CountData> {
        let readers = &Corners::readers(engine, sides, elements)?;
        let small = &SmallTriangles::new(engine, readers, &Products::default())?;
        CountData::new(engine, readers, small)
    }

    /// From corner `readers` and their `small` triangles.
    pub fn new(engine: &Engine, readers: &Readers, small: &SmallTriangles) -> Result<CountData> {
        let elements = readers[A].elements;
        let bytes = elements.footprint() + 16 * small.count();
        let memory = engine.reserve(bytes, "the small triangles")?;
        let mut sorted = Vec::from_iter(elements.all());
        sorted.sort_by(|&a, &b| ShortLex.compare(elements.word(a), elements.word(b)));
        let mut numbers = vec![0; sorted.len()];
        sorted.iter().zip(0..).for_each(|(&element, number)| numbers[element] = number);
        let mut small_triangles = Vec::with_capacity(small.count());
        for a in readers[A].kinds() {
            small_triangles.extend(small.closing(a).map(|(b, c)| {
                let [first, second, third] = [a, b, c].map(|kind| numbers[kind.difference()]);
                [a.is_odd().into(), first, second, third]
            }));
        }
        small_triangles.sort_unstable();

        let least_missing = least_missing(engine, readers)?;
        let (point, series) = point(readers[A].words);
        // The checker's rounding loses less than 2²⁷·states²·z³·S⁴ of its last places, which must weigh less than one missing pair.
        let states = [A, B, C].map(|at| readers[at].graph.size()).into_iter().max().unwrap_or(1) as f64;
        let rounding = 27.0 + 2.0 * states.log2() + 4.0 * series.log2();
        let places = ((least_missing + 3) as f64 * (point as f64).log2() + rounding).ceil() as usize;
        if places > MOST_PLACES {
            return Err(Error::Stopped(format!(
                "the count of triangles needs {places} binary places, and the checker's limit is {MOST_PLACES}"
            )));
        }
        let differences = sorted.into_iter().map(|element| elements.word(element).to_vec()).collect();
        Ok(CountData { differences, small_triangles, point, places, _memory: memory })
    }
}

/// The checker's Λ: if some triangle has a difference that the `readers` lack, then so has one with |w| + |v| at most this.
pub fn least_missing(engine: &Engine, readers: &Readers) -> Result<usize> {
    let Corners { group, elements, .. } = readers[A];
    let depths = readers.try_each(|at| depth(engine, &readers[at]))?;
    let reach = elements.longest() + group.structure.differences.longest();
    Ok(2 * depths[A] + depths[B] + depths[C] + 3 * reach + 13)
}

/// The greatest distance from the start to a state before the odd step.
fn depth(engine: &Engine, corners: &Corners) -> Result<usize> {
    let _memory = engine.reserve(4 * corners.graph.size(), "the corner reader FRD")?;
    let mut depths = vec![u32::MAX; corners.graph.size()];
    depths[State::START] = 0;
    // States are numbered breadth first, so each has its depth before its edges come.
    for (source, edge) in corners.graph.all_edges() {
        depths[edge.target] = depths[edge.target].min(depths[source] + 1);
    }
    let even = corners.all().iter().filter(|it| !it.kind.is_odd());
    Ok(even.map(|it| depths[it.state] as usize).max().unwrap_or(0))
}

/// An integer z, at least 2, at whose inverse the growth series of a language converges, and about the value there.
///
/// The language is closed under subwords, so its count at length m + n is at most the product of those at m and n.
fn point(words: &DenseAcceptor) -> (u64, f64) {
    let cones = std::iter::successors(Some(vec![1.0; words.size()]), |last| Some(words.longer_counts(last)));
    let spheres = Vec::from_iter(cones.map(|counts| counts[State::START]).take(PROBE as usize + 1));
    let rate = f64::powf(spheres[PROBE as usize], 1.0 / f64::from(PROBE));
    let series = |z: u64| spheres.iter().rev().fold(0.0, |tail, sphere| sphere + tail / z as f64);
    let least = (rate.powf(MARGIN).ceil() as u64).max(2);
    let mut points = (least..).map(|z| (z, series(z)));
    points.find(|&(_, series)| series <= LARGEST_SERIES).expect("the series tends to 1")
}
