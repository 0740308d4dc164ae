//! The homology of a finite cover shows that powers of two commuting elements generate Z².
//!
//! The group acts on finitely many points, and each edge of the action has a vector in Z². If the sum along a path depends
//! only on its start and its element, then summing along loops at point 0 is a homomorphism from that point's stabiliser
//! to Z². Commuting elements with independent images generate Z².

use num_bigint::BigInt;

use crate::group::{Group, Letter, Word};
use crate::input::{Input, LIMIT};
use crate::lemmas::Lemmas;
use crate::refusal::{Result, require};

/// The end of a path, and the sum along it.
type Walk = (usize, [BigInt; 2]);

fn integer(input: &mut Input) -> Result<i64> {
    let number = std::str::from_utf8(input.token()).ok().and_then(|text| text.parse().ok());
    number.map_or_else(|| input.expected("an integer of at most 64 bits"), Ok)
}

/// Returns the two elements.
pub fn check(input: &mut Input, group: &Group) -> Result<Vec<Word>> {
    let budget = input.budget;
    input.line("elements")?;
    let u = group.word(input)?;
    let v = group.word(input)?;
    input.line("points")?;
    let points = input.below(LIMIT)?;
    require(points > 0, "a cover has no points")?;
    let row = |_| {
        input.next_line()?;
        input.exactly(group.names.len(), |input| {
            Ok((input.below(points)?, [integer(input)?, integer(input)?]))
        })
    };
    let edges = (0..points).map(row).collect::<Result<Vec<_>>>()?;
    let follow = |(mut point, mut sum): Walk, word: &[Letter]| {
        for &x in word {
            let (next, [a, b]) = edges[point][usize::from(x)];
            point = next;
            sum[0] += a;
            sum[1] += b;
        }
        budget.charge(0, 0).map(|()| (point, sum))
    };

    // From every point, the two sides of each defining equation have the same end and the same sum.
    for (left, right) in &group.equations {
        for point in 0..points {
            let one = follow((point, Default::default()), left)?;
            let other = follow((point, Default::default()), right)?;
            require(one.0 == other.0, "the action does not satisfy an equation of the group")?;
            require(one.1 == other.1, "the vectors do not satisfy an equation of the group")?;
        }
    }
    // So each element permutes the points, and has a least positive power that fixes point 0.
    let image = |word: &Word| {
        let mut walk = follow(Walk::default(), word)?;
        while walk.0 != 0 {
            walk = follow(walk, word)?;
        }
        Ok(walk.1)
    };
    let [a, b] = image(&u)?;
    let [c, d] = image(&v)?;
    require(a * d != b * c, "the images of the two elements are not independent")?;

    let lemmas = Lemmas::read(input, group, &group.equations)?;
    let commute = lemmas.test()(&[&u[..], &v].concat(), &[&v[..], &u].concat());
    require(commute, "no lemma has u·v = v·u")?;
    Ok(vec![u, v])
}
