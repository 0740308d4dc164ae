//! Saving an enum whose variants have fields.

/// Implements [`Persist`](super::Persist) for an enum, as the number of the variant and then its fields in order.
macro_rules! persist_variants {
    ($name:ty { $($number:literal => $variant:ident $(($($field:ident),+))?),+ $(,)? }) => {
        impl $crate::store::Persist for $name {
            fn save(&self, out: &mut $crate::store::Saver) -> $crate::error::Result<()> {
                match self {$(
                    Self::$variant $(($($field),+))? => {
                        <u8 as $crate::store::Persist>::save(&$number, out)?;
                        $($($crate::store::Persist::save($field, out)?;)+)?
                    }
                )+}
                Ok(())
            }

            fn load(input: &mut $crate::store::Loader) -> $crate::error::Result<Self> {
                match <u8 as $crate::store::Persist>::load(input)? {
                    $($number => {
                        $($(let $field = $crate::store::Persist::load(input)?;)+)?
                        Ok(Self::$variant $(($($field),+))?)
                    })+
                    _ => Err($crate::store::mismatch()),
                }
            }
        }
    };
}
pub(crate) use persist_variants;
