//! Saving an enum whose variants have fields.

/// Implements [`Persist`](super::Persist) for an enum, as the number of the variant and then its fields in order.
/// With `migrated up to V`, records of version V or less are read by [`Migrate`](super::Migrate).
macro_rules! persist_variants {
    ($name:ty { $($number:literal => $variant:ident $(($($field:ident),+))? $({ $($named:ident),+ })?),+ $(,)? } $(migrated up to $last:ident)?) => {
        impl $crate::store::Persist for $name {
            fn save(&self, out: &mut $crate::store::Saver) -> $crate::error::Result<()> {
                match self {$(
                    Self::$variant $(($($field),+))? $({ $($named),+ })? => {
                        <u8 as $crate::store::Persist>::save(&$number, out)?;
                        $($($crate::store::Persist::save($field, out)?;)+)?
                        $($($crate::store::Persist::save($named, out)?;)+)?
                    }
                )+}
                Ok(())
            }

            fn load(input: &mut $crate::store::Loader) -> $crate::error::Result<Self> {
                $(if input.version <= $crate::store::Version::$last {
                    return $crate::store::Migrate::migrate(input);
                })?
                match <u8 as $crate::store::Persist>::load(input)? {
                    $($number => {
                        $($(let $field = $crate::store::Persist::load(input)?;)+)?
                        $($(let $named = $crate::store::Persist::load(input)?;)+)?
                        Ok(Self::$variant $(($($field),+))? $({ $($named),+ })?)
                    })+
                    _ => Err($crate::store::mismatch()),
                }
            }
        }
    };
}
pub(crate) use persist_variants;
