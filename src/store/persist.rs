//! Values in checkpoints: a stream of variable-length integers, with tapes attached by reference.

use std::marker::PhantomData;
use std::sync::Arc;

use num_bigint::BigInt;

use super::bytes::{put_varint, try_varint};
use super::fingerprint::Hasher;
use super::{Inputs, Reader, Store, Tape, Writer};
use crate::error::{Error, Result};

/// A value that can be kept in a checkpoint. The encoding is part of the on-disk format.
pub trait Persist: Sized {
    /// Writes the value.
    fn save(&self, out: &mut Saver) -> Result<()>;
    /// Reads what [`Persist::save`] wrote.
    fn load(input: &mut Loader) -> Result<Self>;
}

/// A value whose encoding has changed by more than added fields. All implementations are in `job/migration`.
pub trait Migrate: Sized {
    /// Reads the value as the earlier version `input.version` saved it.
    fn migrate(input: &mut Loader) -> Result<Self>;
}

/// A version of the stored format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version(pub(super) u64);

impl Version {
    /// The first.
    pub const FIRST: Version = Version(1);
    /// The last in which steps had no fingerprints.
    pub const SECOND: Version = Version(2);
    /// The last in which facts and searches were one record.
    pub const THIRD: Version = Version(3);
    /// The one that is written.
    pub const CURRENT: Version = Version(4);
}

/// A saved value: its integers first, then the tapes that it refers to.
#[derive(Clone)]
pub(super) struct Record {
    pub(super) version: Version,
    pub(super) tapes: Vec<Tape>,
}

impl Record {
    pub(super) fn new(store: &Arc<Store>, value: &impl Persist) -> Result<Record> {
        let mut saver = Saver(Destination::Record(Writer::new(store).cold(), vec![Tape::default()]));
        value.save(&mut saver)?;
        let Destination::Record(body, mut tapes) = saver.0 else { unreachable!("it was made so") };
        tapes[0] = body.finish()?;
        Ok(Record { version: Version::CURRENT, tapes })
    }

    /// The value, which must take up all of the record.
    pub(super) fn open<T: Persist>(self) -> Result<T> {
        let mut tapes = self.tapes.into_iter();
        let mut loader =
            Loader { version: self.version, body: tapes.next().unwrap_or_default().reader(), tapes };
        let value = T::load(&mut loader)?;
        if loader.body.has_more()? || loader.tapes.len() > 0 { Err(mismatch()) } else { Ok(value) }
    }
}

/// A value that has been put away on tapes, where it can spill, until it is next needed.
pub struct Parked<T>(Record, PhantomData<fn() -> T>);

impl<T: Persist> Parked<T> {
    /// Puts a copy of `value` away.
    pub fn new(store: &Arc<Store>, value: &T) -> Result<Parked<T>> {
        Record::new(store, value).map(|record| Parked(record, PhantomData))
    }

    /// A copy of the value.
    pub fn open(&self) -> Result<T> {
        self.0.clone().open()
    }
}

impl<T> Clone for Parked<T> {
    fn clone(&self) -> Parked<T> {
        Parked(self.0.clone(), PhantomData)
    }
}

impl<T> Persist for Parked<T> {
    fn save(&self, out: &mut Saver) -> Result<()> {
        self.0.version.0.save(out)?;
        self.0.tapes.save(out)
    }

    fn load(input: &mut Loader) -> Result<Self> {
        Ok(Parked(Record { version: Version(u64::load(input)?), tapes: Vec::load(input)? }, PhantomData))
    }
}

/// Receives a value.
pub struct Saver(Destination);

enum Destination {
    /// The integers, and the tapes that they refer to.
    Record(Writer, Vec<Tape>),
    Fingerprint(Hasher),
}

impl Saver {
    /// The fingerprint of some values.
    pub(super) fn fingerprint(inputs: Inputs) -> Result<u128> {
        let mut saver = Saver(Destination::Fingerprint(Hasher::default()));
        inputs.iter().try_for_each(|input| input.feed(&mut saver))?;
        let Destination::Fingerprint(hasher) = saver.0 else { unreachable!("it was made so") };
        Ok(hasher.finish())
    }

    #[inline]
    fn number(&mut self, number: u64) -> Result<()> {
        match &mut self.0 {
            Destination::Record(body, _) => return body.push(|bytes| put_varint(bytes, number)),
            Destination::Fingerprint(hasher) => hasher.number(number),
        }
        Ok(())
    }

    fn tape(&mut self, tape: &Tape) -> Result<()> {
        match &mut self.0 {
            Destination::Record(_, tapes) => tapes.push(tape.clone()),
            Destination::Fingerprint(hasher) => hasher.tape(tape)?,
        }
        Ok(())
    }
}

/// Gives a value back.
pub struct Loader {
    /// The version that the value was saved in. A type whose encoding has changed branches on it.
    pub version: Version,
    body: Reader,
    tapes: std::vec::IntoIter<Tape>,
}

impl Loader {
    /// A value that records have had since `version`, or its default in an older one.
    pub fn since<T: Persist + Default>(&mut self, version: u64) -> Result<T> {
        if self.version >= Version(version) { T::load(self) } else { Ok(T::default()) }
    }
}

/// Implements [`Persist`] for an enum with no fields, as the place of its variant in the list.
macro_rules! persist_enum {
    ($name:ident { $($variant:ident),+ }) => {
        impl $crate::store::Persist for $name {
            fn save(&self, out: &mut $crate::store::Saver) -> $crate::error::Result<()> {
                $crate::store::Persist::save(&(*self as u8), out)
            }

            fn load(input: &mut $crate::store::Loader) -> $crate::error::Result<Self> {
                let place: usize = $crate::store::Persist::load(input)?;
                [$($name::$variant),+].get(place).copied().ok_or_else($crate::store::mismatch)
            }
        }
    };
}
pub(crate) use persist_enum;

/// The error for a record that is not what its reader expects.
pub fn mismatch() -> Error {
    Error::damaged("the checkpoint".as_ref(), "a record does not have the shape that its label promises")
}

macro_rules! persist_integers {
    ($($type:ty),*) => {$(
        impl Persist for $type {
            fn save(&self, out: &mut Saver) -> Result<()> {
                out.number(*self as u64)
            }

            fn load(input: &mut Loader) -> Result<Self> {
                input.body.take(try_varint)?.and_then(|value| value.try_into().ok()).ok_or_else(mismatch)
            }
        }
    )*};
}
persist_integers!(u8, u16, u32, u64, usize);

impl Persist for i64 {
    fn save(&self, out: &mut Saver) -> Result<()> {
        self.cast_unsigned().save(out)
    }

    fn load(input: &mut Loader) -> Result<Self> {
        u64::load(input).map(u64::cast_signed)
    }
}

impl Persist for () {
    fn save(&self, _: &mut Saver) -> Result<()> {
        Ok(())
    }

    fn load(_: &mut Loader) -> Result<Self> {
        Ok(())
    }
}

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
        out.tape(self)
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

impl<T: Persist, const N: usize> Persist for [T; N] {
    fn save(&self, out: &mut Saver) -> Result<()> {
        self.iter().try_for_each(|item| item.save(out))
    }

    fn load(input: &mut Loader) -> Result<Self> {
        (0..N).map(|_| T::load(input)).collect::<Result<Vec<T>>>()?.try_into().map_err(|_| mismatch())
    }
}

impl<T: Persist> Persist for Option<T> {
    fn save(&self, out: &mut Saver) -> Result<()> {
        self.is_some().save(out)?;
        if let Some(item) = self { item.save(out) } else { Ok(()) }
    }

    fn load(input: &mut Loader) -> Result<Self> {
        bool::load(input)?.then(|| T::load(input)).transpose()
    }
}

impl<T: Persist> Persist for Box<T> {
    fn save(&self, out: &mut Saver) -> Result<()> {
        T::save(self, out)
    }

    fn load(input: &mut Loader) -> Result<Self> {
        T::load(input).map(Box::new)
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

/// Implements [`Persist`] for a struct, as its fields in the order listed. Those after `; since N:` were added in
/// version N, and take their defaults in an older record. With `migrated up to V` records of that version or less are read by
/// [`Migrate`]. The parameters of a generic struct come first, as `@[T: Persist]`.
macro_rules! persist_struct {
    ($(@[$($bounds:tt)*])? $name:ty { $($field:tt),* $(,)? $(; since $version:literal: $($added:tt),+ $(,)?)* } $(migrated up to $last:ident)?) => {
        impl<$($($bounds)*)?> $crate::store::Persist for $name {
            fn save(&self, out: &mut $crate::store::Saver) -> $crate::error::Result<()> {
                $($crate::store::Persist::save(&self.$field, out)?;)*
                $($($crate::store::Persist::save(&self.$added, out)?;)+)*
                Ok(())
            }

            fn load(input: &mut $crate::store::Loader) -> $crate::error::Result<Self> {
                $(if input.version <= $crate::store::Version::$last {
                    return $crate::store::Migrate::migrate(input);
                })?
                Ok(Self {
                    $($field: $crate::store::Persist::load(input)?,)*
                    $($($added: input.since($version)?,)+)*
                })
            }
        }
    };
}
pub(crate) use persist_struct;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Engine;

    #[derive(Debug, PartialEq)]
    struct Grown {
        old: u32,
        new: Option<u32>,
    }
    persist_struct!(Grown { old; since 2: new });

    #[test]
    fn a_record_is_read_by_its_version_and_to_its_end() {
        let engine = Engine::roomy();
        let number = Record::new(&engine, &7u32).unwrap();
        let first = Record { version: Version::FIRST, ..number.clone() };
        assert_eq!(first.open::<Grown>().unwrap(), Grown { old: 7, new: None });
        assert!(number.open::<Grown>().is_err(), "too short");

        let grown = Record::new(&engine, &Grown { old: 7, new: Some(8) }).unwrap();
        assert_eq!(grown.clone().open::<Grown>().unwrap().new, Some(8));
        assert!(grown.open::<u32>().is_err(), "bytes are left");
        let with_a_tape = Record::new(&engine, &(7u32, Tape::default())).unwrap();
        assert!(with_a_tape.open::<u32>().is_err(), "a tape is left");
    }
}
