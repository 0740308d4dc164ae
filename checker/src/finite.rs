//! Confluent rules give each element exactly one irreducible word. If there are finitely many, the group is finite.

use num_bigint::BigUint;

use crate::automata::{Acceptor, DEAD, State};
use crate::budget::Budget;
use crate::group::{Group, Letter, Word};
use crate::input::Input;
use crate::lemmas::Lemmas;
use crate::refusal::{Result, require};
use crate::search::search;

/// The number of words that an acceptor accepts, unless there are infinitely many.
pub fn count(budget: &Budget, words: &Acceptor) -> Result<Option<BigUint>> {
    budget.charge(words.0.len(), 48)?;
    let mut edges_into = vec![0u64; words.0.len()];
    search(budget, 0, |state, found| {
        found.extend(words.edges(state).map(|(_, next)| next));
        found.iter().for_each(|&next| edges_into[next as usize] += 1);
        Ok(())
    })?;
    // The words that reach a state are known once those of all states before it are. On a cycle that never happens.
    let mut reaching = vec![BigUint::ZERO; words.0.len()];
    let mut ready = Vec::from_iter((edges_into[0] == 0).then_some(0));
    let mut total = BigUint::ZERO;
    reaching[0] += 1u32;
    while let Some(state) = ready.pop() {
        let own = std::mem::take(&mut reaching[state as usize]);
        for (_, next) in words.edges(state) {
            budget.charge(own.bits() as usize / 8, 1)?;
            reaching[next as usize] += &own;
            edges_into[next as usize] -= 1;
            ready.extend((edges_into[next as usize] == 0).then_some(next));
        }
        total += own;
    }
    Ok(edges_into.iter().all(|&edges| edges == 0).then_some(total))
}

/// Rules, with Aho and Corasick's automaton for their left sides. The state of a word is its longest suffix that starts one.
struct Rules<'a> {
    budget: &'a Budget<'a>,
    index: Acceptor,
    /// For each state, its length, and the rule whose left side it is.
    states: Vec<(usize, Option<&'a (Word, Word)>)>,
}

impl<'a> Rules<'a> {
    fn new(budget: &'a Budget, group: &Group, rules: &[&'a (Word, Word)]) -> Result<Rules<'a>> {
        let letters = group.names.len();
        let mut next = vec![vec![DEAD; letters]];
        let mut states = vec![(0, None)];
        let mut is_reduced = true;
        for &rule in rules {
            let mut state = 0;
            for x in rule.0.iter().map(|&x| usize::from(x)) {
                if next[state][x] == DEAD {
                    budget.charge(letters + 32, 4)?;
                    next[state][x] =
                        State::try_from(next.len() + 1).map_err(|_| crate::Refusal::Stopped)? - 1;
                    next.push(vec![DEAD; letters]);
                    states.push((states[state].0 + 1, None));
                }
                state = next[state][x] as usize;
            }
            is_reduced &= states[state].1.replace(rule).is_none();
        }
        // Breadth first, each state with its longest proper suffix, from which it takes the edges that it lacks.
        let mut waiting = std::collections::VecDeque::from([(0, 0)]);
        while let Some((state, suffix)) = waiting.pop_front() {
            is_reduced &= states[suffix].1.is_none();
            for x in group.letters().map(usize::from) {
                let fallback = if state == 0 { 0 } else { next[suffix][x] };
                if next[state][x] == DEAD {
                    next[state][x] = fallback;
                } else {
                    is_reduced &= states[state].1.is_none();
                    waiting.push_back((next[state][x] as usize, fallback as usize));
                }
            }
        }
        // So a word has a left side in it exactly when some prefix leads to that side's own state.
        require(is_reduced, "one left side contains another")?;
        Ok(Rules { budget, index: Acceptor(next), states })
    }

    /// Applies rules until none applies.
    fn rewrite(&self, mut unread: Word) -> Result<Word> {
        unread.reverse();
        let mut read = Word::new();
        let mut path = vec![0];
        while let Some(x) = unread.pop() {
            let state = self.index.step(path[read.len()], x);
            read.push(x);
            path.push(state);
            if let Some((left, right)) = self.states[state as usize].1 {
                read.truncate(read.len() - left.len());
                path.truncate(read.len() + 1);
                unread.extend(right.iter().rev());
                self.budget.charge(0, 0)?;
            }
        }
        Ok(read)
    }

    /// Wherever another left side starts inside this one and ends beyond it, the two rewritings meet again.
    ///
    /// An overlap with a third left side strictly inside is passed over. That side overlaps each of the two in a shorter word,
    /// or not at all, so by induction all three rewritings meet.
    fn resolve(&self, (left, right): &(Word, Word)) -> Result<()> {
        let mut waiting = vec![(self.index.run(0, &left[1..]), Word::new())];
        while let Some((state, beyond)) = waiting.pop() {
            if let Some((their_left, their_right)) = self.states[state as usize].1 {
                let start = &left[..left.len() + beyond.len() - their_left.len()];
                let one = self.rewrite([&right[..], &beyond].concat())?;
                let other = self.rewrite([start, their_right].concat())?;
                require(one == other, "an overlap of two rules does not resolve")?;
                continue;
            }
            self.budget.charge(0, 0)?;
            let inside =
                self.index.edges(state).filter(|&(_, next)| self.states[next as usize].0 > beyond.len() + 1);
            waiting.extend(inside.map(|(x, next): (Letter, State)| (next, [&beyond[..], &[x]].concat())));
        }
        Ok(())
    }
}

/// Returns the order.
pub fn check(input: &mut Input, group: &Group) -> Result<BigUint> {
    // Each rule is true in the group, and makes a word earlier. So every element has an irreducible word.
    let lemmas = Lemmas::read(input, group, &group.equations)?;
    input.line("rules")?;
    let list = input.rest(|input| Ok(&lemmas.0[input.below(lemmas.0.len())?]))?;
    let shorten = list.iter().all(|(left, right)| (left.len(), left) > (right.len(), right));
    require(shorten, "a rule does not make a word earlier")?;
    // All overlaps resolve, and the defining equations follow. So by Newman's lemma it has only one.
    let mut rules = Rules::new(input.budget, group, &list)?;
    list.iter().try_for_each(|rule| rules.resolve(rule))?;
    for (left, right) in &group.equations {
        let follows = rules.rewrite(left.clone())? == rules.rewrite(right.clone())?;
        require(follows, "the rules do not satisfy an equation of the group")?;
    }
    let reducible =
        rules.index.0.iter_mut().flatten().filter(|next| rules.states[**next as usize].1.is_some());
    reducible.for_each(|next| *next = DEAD);
    let order = count(input.budget, &rules.index)?;
    require(order.is_some(), "infinitely many words are irreducible")?;
    Ok(order.unwrap_or_default())
}
