//! Bounds on the growth rate of a language, the greatest eigenvalue λ of its acceptor.
//!
//! λ is that of some strongly connected part. For any positive vector v on such a part, its eigenvalue lies between the
//! least and the greatest of the ratios (M·v)ᵢ/vᵢ, by Collatz and Wielandt. Floating point only finds a good v.

use crate::automata::{DenseAcceptor, State};
use crate::error::Result;
use crate::store::Store;

/// Bounds are in units of one over this.
pub const RATE_UNIT: u128 = 1_000_000_000;

/// The steps of the power method between two looks at the bounds, and the most looks.
const STEPS: usize = 32;
const MOST_LOOKS: usize = 256;

/// The strongly connected part of each state, by Kosaraju's two searches.
pub fn strongly_connected_parts(acceptor: &DenseAcceptor) -> Vec<State> {
    let mut sources = vec![Vec::new(); acceptor.size()];
    let mut finished = Vec::new();
    let mut path = vec![(State::START, acceptor.edges(State::START))];
    while let Some((state, edges)) = path.last_mut() {
        let state = *state;
        match edges.next() {
            None => finished.extend(path.pop().map(|_| state)),
            Some((_, to)) => {
                sources[to.index()].push(state);
                if sources[to].len() == 1 && to != State::START {
                    path.push((to, acceptor.edges(to)));
                }
            }
        }
    }
    let mut parts = vec![None; acceptor.size()];
    for &root in finished.iter().rev() {
        let mut open = vec![root];
        while let Some(state) = open.pop() {
            if parts[state].is_none() {
                parts[state.index()] = Some(root);
                open.extend(&sources[state]);
            }
        }
    }
    parts.into_iter().map(|part| part.unwrap_or(State::START)).collect()
}

/// A lower and an upper bound, in [`RATE_UNIT`]s. Both are 0 for a finite language.
pub fn growth_rate(store: &Store, acceptor: &DenseAcceptor) -> Result<[u128; 2]> {
    let size = acceptor.size();
    let _memory = store.reserve(size * (128 + 8 * usize::from(acceptor.letters())), "the growth rate")?;
    let parts = &strongly_connected_parts(acceptor);
    let inner =
        |state: State| acceptor.edges(state).map(|(_, to)| to).filter(move |&to| parts[to] == parts[state]);
    let mut vector = vec![1f64; size];
    let mut bounds = [0, u128::MAX];
    for _ in 0..MOST_LOOKS {
        store.poll()?;
        let exact = Vec::from_iter(vector.iter().map(|entry| (entry * 2f64.powi(80)) as u128 + 1));
        let mut of_parts = vec![[u128::MAX, 0]; size];
        for state in acceptor.states() {
            let image = RATE_UNIT * inner(state).map(|to| exact[to]).sum::<u128>();
            let [lower, upper] = &mut of_parts[parts[state].index()];
            *lower = (image / exact[state]).min(*lower);
            *upper = image.div_ceil(exact[state]).max(*upper);
        }
        let greatest = |side: usize| parts.iter().map(|&part| of_parts[part][side]).max().unwrap_or(0);
        bounds = [bounds[0].max(greatest(0)), bounds[1].min(greatest(1))];
        if bounds[1] - bounds[0] <= 2 {
            break;
        }
        for _ in 0..STEPS {
            // Adding the identity keeps a periodic part from oscillating.
            let image = |it: State| vector[it] + inner(it).map(|to| vector[to]).sum::<f64>();
            vector = acceptor.states().map(image).collect();
            let mut peaks = vec![0f64; size];
            for (&part, &entry) in parts.iter().zip(&vector) {
                peaks[part] = peaks[part].max(entry);
            }
            parts.iter().zip(&mut vector).for_each(|(&part, entry)| *entry /= peaks[part]);
        }
    }
    Ok(bounds)
}
