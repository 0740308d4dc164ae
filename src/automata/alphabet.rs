//! Letters, words, and the padded pairs of letters that two-tape automata read.

use std::cmp::Ordering;

/// Defines a small integer with a type of its own, which can index vectors and be saved.
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident($integer:ty)) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub $integer);
        $crate::store::persist_struct!($name { 0 });

        impl $name {
            /// The number, as an index.
            #[inline(always)]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl<T> std::ops::Index<$name> for Vec<T> {
            type Output = T;

            #[inline(always)]
            fn index(&self, index: $name) -> &T {
                &self[index.index()]
            }
        }

        impl<T> std::ops::IndexMut<$name> for Vec<T> {
            #[inline(always)]
            fn index_mut(&mut self, index: $name) -> &mut T {
                &mut self[index.index()]
            }
        }
    };
}
pub(crate) use index_type;

index_type! {
    /// A letter of a one-tape alphabet. Letters are ordered by number.
    Letter(u16)
}

/// A sequence of letters.
pub type Word = Vec<Letter>;

/// Pairs of words, such as equations or the sides of triangles.
pub type WordPairs = Vec<(Word, Word)>;

/// The word of a path in a one-tape table.
pub fn word_of(path: &[u32]) -> Word {
    path.iter().map(|&letter| Letter(letter as u16)).collect()
}

/// Compares by length, then letter by letter.
pub fn shortlex(a: &[Letter], b: &[Letter]) -> Ordering {
    a.len().cmp(&b.len()).then_with(|| a.cmp(b))
}

/// A quick hash of a word, the same in every run.
pub fn hash_word(word: &[Letter]) -> u64 {
    let step =
        |hash: u64, letter: &Letter| (hash ^ (u64::from(letter.0) + 1)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    word.iter().fold(0, |hash, letter| step(hash, letter).rotate_left(29))
}

/// The pairs over `letters` letters and the padding symbol, numbered as KBMAG numbers them.
///
/// The pair of two padding symbols comes just past the end, where a table has the empty word.
#[derive(Clone, Copy, Debug)]
pub struct Pairs {
    /// The size of the one-tape alphabet.
    pub letters: u16,
}

impl Pairs {
    /// The padding symbol, `$` in the paper, which follows every letter in order.
    #[inline(always)]
    pub fn pad(self) -> Letter {
        Letter(self.letters)
    }

    /// The size of the two-tape alphabet.
    pub fn count(self) -> u32 {
        self.join(self.pad(), self.pad())
    }

    /// The number of a pair.
    #[inline(always)]
    pub fn join(self, x: Letter, y: Letter) -> u32 {
        u32::from(x.0) * (u32::from(self.letters) + 1) + u32::from(y.0)
    }

    /// The pair with a number.
    #[inline(always)]
    pub fn split(self, pair: u32) -> (Letter, Letter) {
        let base = u32::from(self.letters) + 1;
        (Letter((pair / base) as u16), Letter((pair % base) as u16))
    }

    /// The letters, without the padding symbol.
    #[inline]
    pub fn singles(self) -> impl DoubleEndedIterator<Item = Letter> + Clone {
        (0..self.letters).map(Letter)
    }

    /// The letters, and then the padding symbol.
    #[inline]
    pub fn padded(self) -> impl Iterator<Item = Letter> + Clone {
        (0..self.letters + 1).map(Letter)
    }

    /// Two words side by side, the shorter one padded.
    pub fn zip<'a>(self, u: &'a [Letter], v: &'a [Letter]) -> impl Iterator<Item = (Letter, Letter)> + 'a {
        let at = move |word: &[Letter], index: usize| word.get(index).copied().unwrap_or(self.pad());
        (0..u.len().max(v.len())).map(move |index| (at(u, index), at(v, index)))
    }

    /// The two words in a sequence of pairs.
    pub fn unzip(self, pairs: &[u32]) -> (Word, Word) {
        let (mut u, mut v): (Word, Word) = pairs.iter().map(|&pair| self.split(pair)).unzip();
        u.retain(|&x| x != self.pad());
        v.retain(|&y| y != self.pad());
        (u, v)
    }
}

/// Appends a key made of 32-bit numbers.
#[inline(always)]
pub fn pack<const N: usize>(out: &mut Vec<u8>, numbers: [u32; N]) {
    out.extend_from_slice(numbers.map(u32::to_le_bytes).as_flattened());
}

/// The numbers in a key made by [`pack`].
#[inline(always)]
pub fn unpack<const N: usize>(key: &[u8]) -> [u32; N] {
    let words = &key.as_chunks::<4>().0[..N];
    std::array::from_fn(|index| u32::from_le_bytes(words[index]))
}
