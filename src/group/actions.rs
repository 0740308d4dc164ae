//! Transitive actions of a group on a few points, which are numbered in the order in which they are first reached.

use hashbrown::HashMap;

use super::Presentation;
use crate::automata::Letter;
use crate::counting::linear::Lattice;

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

/// The action on the largest abelian quotient of some exponent, if that has at most `most` elements.
pub fn abelian_quotient(presentation: &Presentation, exponent: i64, most: usize) -> Option<Action> {
    let letters = presentation.generators.names.len();
    let mut relations = Lattice::new(letters, exponent);
    for relator in presentation.all_relators() {
        relations.insert(presentation.generators.letter_counts(&relator));
    }
    let mut points = vec![vec![0; letters]];
    let mut numbers = HashMap::<_, _>::from([(points[0].clone(), 0)]);
    let mut action = vec![Vec::new(); letters];
    while let Some(point) = points.get(action.first()?.len()).cloned() {
        for (letter, images) in action.iter_mut().enumerate() {
            let mut image = point.clone();
            image[letter] += 1;
            relations.reduce(&mut image);
            images.push(*numbers.entry(image).or_insert_with_key(|image| {
                points.push(image.clone());
                points.len() - 1
            }));
        }
        if points.len() > most {
            return None;
        }
    }
    Some(action)
}
