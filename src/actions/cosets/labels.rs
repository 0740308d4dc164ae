//! What the entries of a coset table carry.

use num_integer::Integer;

use crate::store::{Persist, persist_struct};

/// Exponents stay below this. The checker has room for their 2.5th power.
const LARGEST_EXPONENT: i64 = 1 << 50;

/// A way to write elements of the subgroup, and to multiply them.
pub trait Labels: Clone + Persist {
    /// An element. The default is the identity.
    type Label: Copy + Default + Ord + Persist;

    /// Whether anything is learnt from [`Labels::is_trivial`].
    const LEARNS: bool = false;

    fn product(&mut self, left: Self::Label, right: Self::Label) -> Self::Label;

    fn inverse(label: Self::Label) -> Self::Label;

    /// Is told of a label that is the identity.
    fn is_trivial(&mut self, _label: Self::Label) {}

    /// Whether a label has been lost, after which the table shows nothing.
    fn has_overflowed(&self) -> bool {
        false
    }
}

/// Nothing, for the index alone.
impl Labels for () {
    type Label = ();

    fn product(&mut self, (): (), (): ()) {}

    fn inverse((): ()) {}
}

/// The powers of the generator h of a cyclic subgroup. A loop in the table gives a power that is 1, so a closed table shows the
/// order of h as well as its index.
#[derive(Clone, Default)]
pub struct Powers {
    /// The least positive power of h that is known to be 1, or 0.
    pub(super) modulus: i64,
    has_overflowed: bool,
}
persist_struct!(Powers { modulus, has_overflowed });

impl Labels for Powers {
    type Label = i64;

    const LEARNS: bool = true;

    #[inline(always)]
    fn product(&mut self, left: i64, right: i64) -> i64 {
        match left + right {
            sum if self.modulus > 0 && sum.abs() >= self.modulus => sum % self.modulus,
            sum if sum.abs() < LARGEST_EXPONENT => sum,
            _ => {
                self.has_overflowed = true;
                0
            }
        }
    }

    fn inverse(power: i64) -> i64 {
        -power
    }

    fn is_trivial(&mut self, power: i64) {
        if power != 0 {
            self.modulus = self.modulus.gcd(&power);
        }
    }

    fn has_overflowed(&self) -> bool {
        self.has_overflowed
    }
}
