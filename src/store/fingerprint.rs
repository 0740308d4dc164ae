//! Fingerprints of what a step works on, by which the journal tells whether saved work is that step's own.
//!
//! A fingerprint depends on the values alone: not on the budget, nor on where a tape's blocks are cut or kept.

use xxhash_rust::xxh3::Xxh3;

use super::{Persist, Saver, Tape};
use crate::error::Result;

/// Something that a step works on. Whatever can be saved is one.
pub trait Input {
    /// Gives `out` all that the value's meaning depends on.
    fn feed(&self, out: &mut Saver) -> Result<()>;
}

/// All that the truth of a step's state and result depends on.
pub type Inputs<'a> = &'a [&'a dyn Input];

impl<T: Persist> Input for T {
    fn feed(&self, out: &mut Saver) -> Result<()> {
        self.save(out)
    }
}

impl<T: Input> Input for &[T] {
    fn feed(&self, out: &mut Saver) -> Result<()> {
        self.len().save(out)?;
        self.iter().try_for_each(|item| item.feed(out))
    }
}

/// Implements [`Input`] for a struct, as the fields listed. Any other field must follow from those.
macro_rules! input_struct {
    ($name:ty { $($field:tt),+ $(,)? }) => {
        impl $crate::store::Input for $name {
            fn feed(&self, out: &mut $crate::store::Saver) -> $crate::error::Result<()> {
                $(self.$field.feed(out)?;)+
                Ok(())
            }
        }
    };
}
pub(crate) use input_struct;

/// The numbers that are hashed at once.
const BATCH: usize = 512;

/// Takes in the numbers and tapes of some values.
#[derive(Default)]
pub(super) struct Hasher {
    state: Box<Xxh3>,
    waiting: Vec<[u8; 8]>,
}

impl Hasher {
    #[inline]
    pub(super) fn number(&mut self, number: u64) {
        self.waiting.push(number.to_le_bytes());
        if self.waiting.len() == BATCH {
            self.state.update(self.waiting.as_flattened());
            self.waiting.clear();
        }
    }

    /// The checksums of the blocks combine into that of the whole, so a tape on disk is not read again.
    pub(super) fn tape(&mut self, tape: &Tape) -> Result<()> {
        let mut whole = crc32fast::Hasher::new();
        for block in &tape.blocks {
            whole.combine(&crc32fast::Hasher::new_with_initial_len(block.crc()?, block.length as u64));
        }
        [tape.items(), tape.bytes(), whole.finalize().into()].into_iter().for_each(|it| self.number(it));
        Ok(())
    }

    pub(super) fn finish(mut self) -> u128 {
        self.state.update(self.waiting.as_flattened());
        self.state.digest128()
    }
}

#[cfg(test)]
mod tests {
    use crate::engine::Engine;
    use crate::engine::Random;
    use crate::engine::testing::Plain;
    use crate::store::Saver;

    #[test]
    fn a_table_has_one_fingerprint_wherever_it_lies_and_another_once_changed() {
        let mut plain = Plain::random(&mut Random::new(1, 0), 3000, 3, 4, false);
        let print = |plain: &Plain, engine: Engine| Saver::fingerprint(&[&plain.table(&engine)]).unwrap();
        let whole = print(&plain, Engine::roomy());
        assert_eq!(whole, print(&plain, Engine::for_test(1 << 20, 1).spilling(1 << 10)));
        plain.rows[1500].0 ^= 1;
        assert_ne!(whole, print(&plain, Engine::roomy()));
    }
}
