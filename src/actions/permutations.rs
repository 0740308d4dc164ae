//! Transitive actions of a group on a few points, which are numbered in the order in which they are first reached.

use std::hash::Hash;

use hashbrown::HashMap;

use crate::automata::Letter;
use crate::counting::linear::Lattice;
use crate::words::Presentation;

/// For each letter, the image of each point.
pub type Action = Vec<Vec<usize>>;

/// Calls `visit` on each edge of a word's path, and returns where that ends.
pub fn walk(action: &Action, word: &[Letter], from: usize, mut visit: impl FnMut(Letter, usize)) -> usize {
    word.iter().fold(from, |point, &letter| {
        visit(letter, point);
        action[letter][point]
    })
}

/// [`walk`] along the least power of a word that is a loop. The letters must act as permutations.
pub fn walk_loop(action: &Action, word: &[Letter], from: usize, mut visit: impl FnMut(Letter, usize)) {
    let mut point = walk(action, word, from, &mut visit);
    while point != from {
        point = walk(action, word, point, &mut visit);
    }
}

/// The action of an alphabet of size `letters` on the orbit of `start`, if that has at most `most` points.
pub fn orbit<T: Clone + Eq + Hash>(
    letters: usize,
    start: T,
    most: usize,
    mut image: impl FnMut(&T, Letter) -> T,
) -> Option<Action> {
    let mut numbers = HashMap::<_, _>::from([(start.clone(), 0)]);
    let mut points = vec![start];
    let mut action = vec![Vec::new(); letters];
    let mut done = 0;
    while let Some(point) = points.get(done).cloned() {
        for (images, letter) in action.iter_mut().zip(0..) {
            images.push(*numbers.entry(image(&point, Letter(letter))).or_insert_with_key(|image| {
                points.push(image.clone());
                points.len() - 1
            }));
        }
        if points.len() > most {
            return None;
        }
        done += 1;
    }
    Some(action)
}

/// The action on the largest abelian quotient of some exponent, if that has at most `most` elements.
pub fn abelian_quotient(presentation: &Presentation, exponent: i64, most: usize) -> Option<Action> {
    let letters = presentation.generators.names.len();
    let mut relations = Lattice::new(letters, exponent);
    for relator in presentation.all_relators() {
        relations.insert(presentation.generators.letter_counts(&relator));
    }
    orbit(letters, vec![0; letters], most, |point, letter| {
        let mut image = point.clone();
        image[letter] += 1;
        relations.reduce(&mut image);
        image
    })
    .filter(|action| !action.is_empty())
}

/// Makes `point` the first, in an action and in something that has an entry for each of its edges.
pub fn exchange_with_first<T>(point: usize, action: &mut Action, tables: &mut [Vec<Vec<T>>]) {
    tables.iter_mut().flatten().for_each(|row| row.swap(0, point));
    for images in action {
        images.swap(0, point);
        let moved = images.iter_mut().filter(|image| [0, point].contains(image));
        moved.for_each(|image| *image = point - *image);
    }
}
