//! Minimising during the subset construction.
//!
//! As in Nicol and Frohme's method (arXiv:2505.10319), a set is not explored if it lies between others of one language:
//! above one of them, and within their union. Here the classes are not proved first, but guessed by a [`Tree`], and split
//! when wrong.
//!
//! The sets that are explored are the *members*. A member's images are sorted into classes, which splits its own until
//! it agrees with the leader. They then wait, the small ones first, as those cover the most. A batch of them is compared
//! with the members in one pass, and those that lie between none become members. A split makes earlier findings stale,
//! so *sweeps* go over all members and their images again.
//!
//! When nothing waits and a whole sweep has split nothing, all members of a class accept the same words, by induction on
//! their length. Every split had a word behind it, so the classes are the minimal automaton.
//!
//! The sets are on tapes. The input, the classes and the place of each member are in memory.

use super::graph::Sets;
use super::queues::{BatchLimits, Fifo, SmallFirst};
use super::shelf::{Set, SetStart, SetTape};
use super::sieve::{GROUP, Mask, Sieve};
use super::tree::{Node, ROOT, Splits, Tree};
use super::turn::{RunnerTurn, Share};
use crate::automata::{add_member, has_member};
use crate::engine::{Engine, Table};
use crate::error::Result;
use crate::store::bytes::{put_varint, take_varint};
use crate::store::{Tape, persist_struct};

/// Up to this many classes, or with this many members to each, merging may well end first. Otherwise the minimal
/// automaton is itself large, and the plain construction is far quicker for each set.
const FEW_CLASSES: usize = 20_000;
const MEMBERS_PER_CLASS: usize = 4;

/// It needs one image in this many to be covered by a smaller member, once it has seen a fair sample of them.
const IMAGES_PER_SAVING: u64 = 16;
const SAMPLE: u64 = 20_000;

/// A batch is filled up with larger sets until it has one for this many members, and one for each [`BYTES_PER_LANE`] that its pass
/// may read from disk. A smaller one would not pay for its pass, and a larger one would admit sets too early.
const MEMBERS_PER_LANE: usize = 256;
const BYTES_PER_LANE: usize = 16 << 10;

/// How far it has come.
#[derive(Clone, Copy, Default)]
struct MergingCounts {
    /// The rows that the current sweep has still to visit, and the members and splits when it began.
    unswept: u64,
    members_before: u64,
    splits_before: usize,
    /// The images that were covered, and those of them that a smaller member covered.
    covered: u64,
    saved: u64,
}
persist_struct!(MergingCounts { unswept, members_before, splits_before, covered, saved });

/// All that has been found. The default is the beginning.
#[derive(Default)]
pub(super) struct SavedMerging {
    splits: Splits,
    members: Tape,
    unvisited: Tape,
    rows: Tape,
    waiting: Vec<Tape>,
    progress: MergingCounts,
}
persist_struct!(SavedMerging { splits, members, unvisited, rows, waiting, progress });

#[derive(Default)]
struct Class {
    members: Vec<SetStart>,
    /// A bit vector of the states in or below them.
    union: Vec<u64>,
}

impl Class {
    fn file(&mut self, sets: &Sets, place: SetStart, set: Set) {
        self.members.push(place);
        self.union.resize(sets.graph.accepting.len(), 0);
        for state in set.states() {
            if !has_member(&self.union, state as usize) {
                let all = sets.dominance.below(state).iter().chain([&state]);
                all.for_each(|&it| add_member(&mut self.union, it as usize));
            }
        }
    }

    fn spans(&self, set: Set) -> bool {
        !self.members.is_empty() && set.states().all(|state| has_member(&self.union, state as usize))
    }
}

/// The images of a batch that are in one class.
struct Candidates {
    leaf: Node,
    lanes: std::ops::Range<usize>,
    /// Those that contain no member so far, by group.
    open: Vec<(usize, Mask)>,
}

impl Candidates {
    /// Closes the lanes that contain a member, and gives each its size in `covers`. Returns whether any stay open.
    #[inline(always)]
    fn strike(&mut self, sieve: &Sieve, member: Set, covers: &mut [Option<usize>]) -> bool {
        let mut has_struck = false;
        for (group, open) in &mut self.open {
            if let Some(struck) = sieve.containing(*group, open, member) {
                open.remove(&struck);
                struck.each(|lane| covers[*group * GROUP + lane] = Some(member.len()));
                has_struck = true;
            }
        }
        if has_struck {
            self.open.retain(|(_, open)| !open.is_empty());
        }
        !self.open.is_empty()
    }
}

/// The construction. Its records are sets, each after a node at or above its class.
pub(super) struct Merging {
    sets: Sets,
    tree: Tree,
    members: SetTape,
    /// By node. Those of `stale` have been split, and their members are still to be filed below them.
    classes: Vec<Class>,
    stale: Vec<Node>,
    /// The members that have no row yet.
    unvisited: Fifo,
    /// A member, and its image under each letter with the class in which that has waited, or the root if it has not.
    rows: Fifo,
    waiting: SmallFirst,
    progress: MergingCounts,
    sieve: Sieve,
    /// The most lanes and bytes of a batch.
    batch: (usize, usize),
    /// By state, the members that have it.
    counts: Vec<u32>,
    /// A row as it was and as it becomes, and a set.
    old_row: Vec<u8>,
    new_row: Vec<u8>,
    states: Vec<u32>,
    share: Share,
}

fn take_record<'a>(bytes: &mut &'a [u8]) -> (Node, Set<'a>) {
    (take_varint(bytes) as Node, Set::take(bytes))
}

fn put_record(out: &mut Vec<u8>, node: Node, set: Set) {
    put_varint(out, node.into());
    set.put(out);
}

impl Merging {
    /// Goes on from `found`, unless that takes over `room` bytes.
    pub(super) fn new(engine: &Engine, sets: Sets, found: SavedMerging, room: usize) -> Result<Option<Self>> {
        let room = room.saturating_sub(sets.graph.footprint());
        let mut share = Share::new(engine, room)?;
        let Some(tree) = Tree::new(engine, &sets, found.splits, |bytes| share.covers(engine, bytes))? else {
            return Ok(None);
        };
        let sieve = Sieve::new(sets.graph.states);
        let mut merging = Merging {
            members: SetTape::new(engine, found.members, room),
            classes: Vec::from_iter((0..tree.nodes()).map(|_| Class::default())),
            stale: Vec::new(),
            unvisited: Fifo::new(engine, found.unvisited),
            rows: Fifo::new(engine, found.rows),
            waiting: SmallFirst::new(engine, found.waiting),
            progress: found.progress,
            batch: (sieve.lanes_within(room / 8), BatchLimits::bytes_within(engine, room)),
            counts: vec![0; sets.graph.states],
            old_row: Vec::new(),
            new_row: Vec::new(),
            states: Vec::new(),
            sieve,
            share,
            tree,
            sets,
        };
        if !merging.share.covers(engine, merging.footprint(engine))? {
            return Ok(None);
        }
        let Merging { sets, tree, members, classes, waiting, counts, .. } = &mut merging;
        members.scan(engine, |place, bytes| {
            let set = Set::take(bytes);
            set.states().for_each(|state| counts[state as usize] += 1);
            classes[tree.sift(ROOT, set.states()) as usize].file(sets, place, set);
        })?;
        if members.len() == 0 {
            waiting.push(engine, 0, |out| {
                put_varint(out, ROOT.into());
                Set::put_states(out, &sets.graph.initial);
            })?;
        }
        Ok(Some(merging))
    }

    pub(super) fn snapshot(&mut self, engine: &Engine) -> Result<SavedMerging> {
        Ok(SavedMerging {
            splits: self.tree.saved.clone(),
            members: self.members.snapshot()?,
            unvisited: self.unvisited.snapshot(engine)?,
            rows: self.rows.snapshot(engine)?,
            waiting: self.waiting.snapshot(engine)?,
            progress: self.progress,
        })
    }

    /// Whether it is likely to do better than the plain construction.
    pub(super) fn is_promising(&self) -> bool {
        let MergingCounts { covered, saved, .. } = self.progress;
        (covered < SAMPLE || saved * IMAGES_PER_SAVING >= covered)
            && self.tree.splits() < FEW_CLASSES.max(self.members.len() as usize / MEMBERS_PER_CLASS)
    }

    /// Goes on until the monitor's clock passes `end`. The table at the end is deterministic and breadth-first.
    pub(super) fn advance(&mut self, engine: &Engine, end: u64) -> Result<RunnerTurn<Table>> {
        loop {
            let MergingCounts { unswept, members_before, splits_before, .. } = self.progress;
            let is_stale = self.tree.splits() > splits_before;
            if unswept > 0 {
                self.old_row.clear();
                self.old_row.extend_from_slice(self.rows.pop()?.unwrap_or_default());
                self.progress.unswept -= 1;
                self.visit(engine)?;
            } else if self.unvisited.len() > 0 {
                self.start_row()?;
                self.visit(engine)?;
            } else if is_stale && (self.waiting.is_empty() || self.members.len() > 2 * members_before) {
                // Sweeping whenever the members double finds the wrong classes while few sets depend on them.
                self.progress.unswept = self.rows.len();
                self.progress.members_before = self.members.len();
                self.progress.splits_before = self.tree.splits();
            } else if self.waiting.is_empty() {
                return self.tree.table(engine, &mut self.sets).map(RunnerTurn::Finished);
            } else {
                self.settle_batch(engine)?;
            }
            if let Some(turn) = self.share.ending(engine, self.footprint(engine), end)? {
                return Ok(turn);
            }
        }
    }

    /// The bytes that it has beside its graph, with room for a batch and for its lists to double.
    fn footprint(&self, engine: &Engine) -> usize {
        let (lanes, bytes) = self.batch;
        self.sets.footprint()
            + self.tree.footprint(&self.sets)
            + self.tree.nodes() * (4 * self.sets.graph.accepting.len() + 2 * size_of::<Class>())
            + self.members.len() as usize * 2 * size_of::<SetStart>()
            + self.members.footprint(engine)
            + self.unvisited.footprint()
            + self.rows.footprint()
            + self.waiting.footprint()
            + (self.sieve.bytes_for(lanes) + 2 * bytes)
            + 3 * (self.old_row.capacity() + self.new_row.capacity())
    }

    /// Sets `old_row` to the next unvisited member and its images.
    fn start_row(&mut self) -> Result<()> {
        let record = self.unvisited.pop()?.unwrap_or_default();
        let (_, member) = take_record(&mut { record });
        self.old_row.clear();
        self.old_row.extend_from_slice(record);
        for letter in 0..self.sets.graph.letters {
            self.sets.image(member.states(), letter, &mut self.states);
            put_varint(&mut self.old_row, ROOT.into());
            Set::put_states(&mut self.old_row, &self.states);
        }
        Ok(())
    }

    /// Makes the member of `old_row` agree with its leader, and lets each image wait that has not yet in its present class.
    fn visit(&mut self, engine: &Engine) -> Result<()> {
        let Merging { sets, tree, new_row, .. } = self;
        let mut rest = &self.old_row[..];
        let (node, member) = take_record(&mut rest);
        let mut leaf = tree.sift(node, member.states());
        new_row.clear();
        put_record(new_row, leaf, member);
        for letter in 0..sets.graph.letters {
            let (waited, image) = take_record(&mut rest);
            let expected = tree.target(sets, leaf, letter);
            let actual = tree.sift(waited, image.states());
            if actual != expected {
                self.stale.push(leaf);
                leaf = tree.split(sets, (leaf, member.states()), letter, [expected, actual]);
            }
            if actual != waited {
                self.waiting.push(engine, image.len(), |out| put_record(out, actual, image))?;
            }
            put_record(new_row, actual, image);
        }
        self.rows.push(new_row)
    }

    /// Files the members of the classes that have been split.
    fn refile(&mut self, engine: &Engine) -> Result<()> {
        let Merging { sets, tree, members, classes, stale, .. } = self;
        classes.resize_with(tree.nodes(), Class::default);
        let lists =
            Vec::from_iter(stale.iter().map(|&node| std::mem::take(&mut classes[node as usize]).members));
        members.pick(engine, &lists, |index, place, set| {
            classes[tree.sift(stale[index], set.states()) as usize].file(sets, place, set);
            true
        })?;
        stale.clear();
        Ok(())
    }

    /// Makes members of those of the smallest waiting images that lie between none of their class.
    fn settle_batch(&mut self, engine: &Engine) -> Result<()> {
        self.refile(engine)?;
        let least =
            self.members.len() as usize / MEMBERS_PER_LANE + self.members.loose_bytes() / BYTES_PER_LANE;
        let batch = self.waiting.take(BatchLimits { least, most: self.batch.0, bytes: self.batch.1 })?;
        let mut images = Vec::from_iter(batch.records().map(|mut record| {
            let (node, image) = take_record(&mut record);
            (self.tree.sift(node, image.states()), image)
        }));
        images.sort_by_key(|&(leaf, _)| leaf);
        self.sieve.reset(images.len());
        for (lane, &(_, image)) in images.iter().enumerate() {
            self.sieve.add_down(lane, image, &self.sets.dominance);
        }
        let mut end = 0;
        let mut runs = Vec::from_iter(images.chunk_by(|a, b| a.0 == b.0).map(|run| {
            let lanes = end..end + run.len();
            end = lanes.end;
            Candidates { leaf: run[0].0, open: Mask::covering(lanes.clone()), lanes }
        }));
        let mut covers = vec![None; images.len()];

        let lists = Vec::from_iter(runs.iter().map(|run| &self.classes[run.leaf as usize].members[..]));
        self.members
            .pick(engine, &lists, |run, _, member| runs[run].strike(&self.sieve, member, &mut covers))?;
        for mut run in runs {
            for lane in run.lanes.clone() {
                let image = images[lane].1;
                if let Some(size) = covers[lane].filter(|_| self.classes[run.leaf as usize].spans(image)) {
                    self.progress.covered += 1;
                    self.progress.saved += u64::from(size != image.len());
                } else {
                    self.admit(run.leaf, image)?;
                    run.strike(&self.sieve, image, &mut covers);
                }
            }
        }
        Ok(())
    }

    fn admit(&mut self, leaf: Node, set: Set) -> Result<()> {
        self.states.clear();
        self.states.extend(set.states());
        self.states.sort_unstable_by_key(|&state| self.counts[state as usize]);
        set.states().for_each(|state| self.counts[state as usize] += 1);
        let place = self.members.push(|out| Set::put_states(out, &self.states))?;
        self.classes[leaf as usize].file(&self.sets, place, set);
        self.tree.offer_leader(leaf, set.states());
        self.new_row.clear();
        put_record(&mut self.new_row, leaf, set);
        self.unvisited.push(&self.new_row)
    }
}
