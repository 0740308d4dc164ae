//! Deterministic automata, for words and for pairs of words. The start state is 0.

use std::collections::VecDeque;
use std::sync::Mutex;

use crate::budget::Budget;
use crate::group::{Group, Letter};
use crate::input::{Input, LIMIT};
use crate::refusal::{Result, require};
use crate::search::{Map, Set};
use crate::threads::{drain, locked};

pub type State = u32;

/// What a pair of words is accepted as. It is 0 for a pair that is not accepted.
pub type Label = u32;

/// Where a missing edge leads, and stays.
pub const DEAD: State = State::MAX;

/// An automaton for words, in which every state accepts. It has a row for each state, with an entry for each letter.
pub struct Acceptor(pub Vec<Vec<State>>);

impl Acceptor {
    pub fn read(input: &mut Input, group: &Group) -> Result<Acceptor> {
        let rows = input.list("acceptor", |input| {
            input.budget.charge(group.names.len() + 8, 4)?;
            let mut row = vec![DEAD; group.names.len()];
            while input.has_more() {
                let entry = &mut row[input.below(group.names.len())?];
                require(*entry == DEAD, "the acceptor has two edges for one letter")?;
                *entry = input.below(LIMIT)? as State;
            }
            Ok(row)
        })?;
        let is_closed = rows.iter().flatten().all(|&next| next == DEAD || (next as usize) < rows.len());
        if is_closed && !rows.is_empty() { Ok(Acceptor(rows)) } else { input.expected("more states") }
    }

    pub fn step(&self, state: State, x: Letter) -> State {
        self.0.get(state as usize).map_or(DEAD, |row| row[usize::from(x)])
    }

    pub fn run(&self, state: State, word: &[Letter]) -> State {
        word.iter().fold(state, |state, &x| self.step(state, x))
    }

    pub fn edges(&self, state: State) -> impl Iterator<Item = (Letter, State)> {
        (0..).zip(self.0[state as usize].iter().copied()).filter(|&(_, next)| next != DEAD)
    }
}

/// An edge that reads `x` in the first word and `y` in the second.
#[derive(Clone, Copy)]
pub struct Edge {
    pub x: Letter,
    pub y: Letter,
    pub next: State,
}

/// An automaton for pairs of words, which are read together with the shorter one padded at its end.
///
/// The file has no edge that pads both words. One is added to each accepting state, and leads to a sink with the same
/// label. So a pair keeps its label however far both words are padded.
pub struct Pairs {
    pub pad: Letter,
    /// The states in the file. The sinks come after them.
    pub states: usize,
    labels: Vec<Label>,
    edges: Vec<Edge>,
    /// For each state and each first letter, where its edges start.
    starts: Vec<usize>,
}

impl Pairs {
    pub fn read(input: &mut Input, group: &Group) -> Result<Pairs> {
        let pad = group.pad();
        let width = usize::from(pad) + 1;
        input.line("automaton")?;
        let states = input.below(LIMIT)?;
        let mut pairs = Pairs { pad, states, labels: Vec::new(), edges: Vec::new(), starts: vec![0] };
        let mut sinks = Map::default();
        let mut sink_labels = Vec::new();
        let mut row = Vec::new();
        for _ in 0..states {
            input.next_line()?;
            let label = input.below(LIMIT)? as Label;
            while input.has_more() {
                let x = input.below(width)? as Letter;
                let y = input.below(width)? as Letter;
                let is_new = row.last().is_none_or(|last: &Edge| (last.x, last.y) < (x, y));
                require(is_new, "the edges of a state are not in increasing order")?;
                require((x, y) != (pad, pad), "an edge pads both words")?;
                row.push(Edge { x, y, next: input.below(states)? as State });
            }
            if label != 0 {
                let next = *sinks.entry(label).or_insert_with(|| {
                    sink_labels.push(label);
                    (states + sink_labels.len() - 1) as State
                });
                row.push(Edge { x: pad, y: pad, next });
            }
            pairs.push(input.budget, label, &row)?;
            row.clear();
        }
        for label in sink_labels {
            pairs.push(input.budget, label, &[Edge { x: pad, y: pad, next: sinks[&label] }])?;
        }
        if states > 0 { Ok(pairs) } else { input.expected("more states") }
    }

    fn push(&mut self, budget: &Budget, label: Label, row: &[Edge]) -> Result<()> {
        budget.charge(row.len() + usize::from(self.pad) + 2, 12)?;
        self.labels.push(label);
        self.starts
            .extend((0..=self.pad).map(|x| self.edges.len() + row.partition_point(|edge| edge.x <= x)));
        self.edges.extend(row);
        Ok(())
    }

    pub fn label(&self, state: State) -> Label {
        self.labels.get(state as usize).copied().unwrap_or(0)
    }

    fn span(&self, state: State, from: Letter, to: Letter) -> &[Edge] {
        let row = state as usize * (usize::from(self.pad) + 1);
        &self.edges[self.starts[row + usize::from(from)]..self.starts[row + usize::from(to) + 1]]
    }

    pub fn edges(&self, state: State) -> &[Edge] {
        self.span(state, 0, self.pad)
    }

    /// The edges that read `x` in the first word.
    pub fn on(&self, state: State, x: Letter) -> &[Edge] {
        if state == DEAD { &[] } else { self.span(state, x, x) }
    }

    /// The edges on which the second word goes on after the first has ended.
    pub fn longer(&self, state: State) -> impl Iterator<Item = &Edge> {
        self.on(state, self.pad).iter().filter(|edge| edge.y != self.pad)
    }

    pub fn step(&self, state: State, x: Letter, y: Letter) -> State {
        self.on(state, x).iter().find(|edge| edge.y == y).map_or(DEAD, |edge| edge.next)
    }
}

/// For all padded words u, v and w, equally long, of which `first` reads (u, v) and `second` reads (v, w): calls `test`
/// on the states that they reach, and on that of `third` for (u, w).
pub fn triples(
    budget: &Budget,
    [first, second, third]: [&Pairs; 3],
    test: impl Fn(State, State, State) -> Result<()> + Sync,
) -> Result<()> {
    // Triples wait with their first state, and are looked up together. One table for all would miss the cache each time.
    budget.scope(|| {
        budget.charge(first.labels.len(), 128)?;
        let seen = Vec::from_iter(first.labels.iter().map(|_| Mutex::new(Set::default())));
        let waiting = Vec::from_iter(first.labels.iter().map(|_| Mutex::new(Vec::new())));
        locked(&waiting[0]).push((0, 0));
        drain(budget, (VecDeque::from([0]), 32), |budget, p: State, due| {
            let mut batch = std::mem::take(&mut *locked(&waiting[p as usize]));
            budget.release(batch.len(), 16);
            let mut own = locked(&seen[p as usize]);
            batch.retain(|&rest| own.insert(rest));
            drop(own);
            budget.charge(batch.len(), 21)?;
            batch.iter().try_for_each(|&(q, r)| test(p, q, r))?;
            let mut found = Vec::with_capacity(4 * batch.len());
            for one in first.edges(p).iter().filter(|_| !batch.is_empty()) {
                for &(q, r) in &batch {
                    let edges = second.on(q, one.y).iter();
                    found.extend(edges.map(|two| (two.next, third.step(r, one.x, two.y))));
                }
                if !found.is_empty() {
                    budget.charge(found.len(), 16)?;
                    let mut next = locked(&waiting[one.next as usize]);
                    due.extend(next.is_empty().then_some(one.next));
                    next.append(&mut found);
                }
            }
            Ok(())
        })
    })
}
