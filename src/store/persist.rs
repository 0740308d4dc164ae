//! Values in checkpoints: a stream of variable-length integers, with tapes attached by reference.

use std::sync::Arc;

use num_bigint::BigInt;

use super::bytes::{put_varint, try_varint};
use super::{Reader, Store, Tape, Writer};
use crate::error::{Error, Result};

/// A value that can be kept in a checkpoint. The encoding is part of the on-disk format.
pub trait Persist: Sized {
    /// Writes the value.
    fn save(&self, out: &mut Saver) -> Result<()>;
    /// Reads what [`Persist::save`] wrote.
    fn load(input: &mut Loader) -> Result<Self>;
}

/// A saved value: its integers first, then the tapes that it refers to.
#[derive(Clone)]
pub(super) struct Record(pub(super) Vec<Tape>);

impl Record {
    pub(super) fn new(store: &Arc<Store>, value: &impl Persist) -> Result<Record> {
        let mut saver = Saver { body: Writer::new(store).cold(), tapes: vec![Tape::default()] };
        value.save(&mut saver)?;
        saver.tapes[0] = saver.body.finish()?;
        Ok(Record(saver.tapes))
    }

    pub(super) fn open<T: Persist>(self) -> Result<T> {
        let mut tapes = self.0.into_iter();
        T::load(&mut Loader { body: tapes.next().unwrap_or_default().reader(), tapes })
    }
}

/// Receives a value.
pub struct Saver {
    body: Writer,
    tapes: Vec<Tape>,
}

/// Gives a value back.
pub struct Loader {
    body: Reader,
    tapes: std::vec::IntoIter<Tape>,
}

fn mismatch() -> Error {
    Error::damaged("the checkpoint".as_ref(), "a record does not have the shape that its label promises")
}

macro_rules! persist_integers {
    ($($type:ty),*) => {$(
        impl Persist for $type {
            fn save(&self, out: &mut Saver) -> Result<()> {
                out.body.push(|bytes| put_varint(bytes, *self as u64))
            }

            fn load(input: &mut Loader) -> Result<Self> {
                input.body.take(try_varint)?.and_then(|value| value.try_into().ok()).ok_or_else(mismatch)
            }
        }
    )*};
}
persist_integers!(u8, u16, u32, u64, usize);

impl Persist for bool {
    fn save(&self, out: &mut Saver) -> Result<()> {
        u8::from(*self).save(out)
    }

    fn load(input: &mut Loader) -> Result<Self> {
        Ok(u8::load(input)? != 0)
    }
}

impl Persist for String {
    fn save(&self, out: &mut Saver) -> Result<()> {
        self.as_bytes().to_vec().save(out)
    }

    fn load(input: &mut Loader) -> Result<Self> {
        String::from_utf8(Vec::load(input)?).map_err(|_| mismatch())
    }
}

impl Persist for BigInt {
    fn save(&self, out: &mut Saver) -> Result<()> {
        self.to_signed_bytes_le().save(out)
    }

    fn load(input: &mut Loader) -> Result<Self> {
        Ok(BigInt::from_signed_bytes_le(&Vec::load(input)?))
    }
}

impl Persist for Tape {
    fn save(&self, out: &mut Saver) -> Result<()> {
        out.tapes.push(self.clone());
        Ok(())
    }

    fn load(input: &mut Loader) -> Result<Self> {
        input.tapes.next().ok_or_else(mismatch)
    }
}

impl<T: Persist> Persist for Vec<T> {
    fn save(&self, out: &mut Saver) -> Result<()> {
        self.len().save(out)?;
        self.iter().try_for_each(|item| item.save(out))
    }

    fn load(input: &mut Loader) -> Result<Self> {
        (0..usize::load(input)?).map(|_| T::load(input)).collect()
    }
}

impl<T: Persist> Persist for Option<T> {
    fn save(&self, out: &mut Saver) -> Result<()> {
        self.is_some().save(out)?;
        self.iter().try_for_each(|item| item.save(out))
    }

    fn load(input: &mut Loader) -> Result<Self> {
        bool::load(input)?.then(|| T::load(input)).transpose()
    }
}

impl<A: Persist, B: Persist> Persist for (A, B) {
    fn save(&self, out: &mut Saver) -> Result<()> {
        self.0.save(out)?;
        self.1.save(out)
    }

    fn load(input: &mut Loader) -> Result<Self> {
        Ok((A::load(input)?, B::load(input)?))
    }
}

/// Implements [`Persist`] for a struct, as its fields in the order listed.
macro_rules! persist_struct {
    ($name:ty { $($field:tt),* $(,)? }) => {
        impl $crate::store::Persist for $name {
            fn save(&self, out: &mut $crate::store::Saver) -> $crate::error::Result<()> {
                $($crate::store::Persist::save(&self.$field, out)?;)*
                Ok(())
            }

            fn load(input: &mut $crate::store::Loader) -> $crate::error::Result<Self> {
                Ok(Self { $($field: $crate::store::Persist::load(input)?),* })
            }
        }
    };
}
pub(crate) use persist_struct;
