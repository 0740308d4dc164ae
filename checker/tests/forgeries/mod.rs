//! Proofs and forgeries of the kinds that need no structure.

use super::{checked, edit};

/// Two groups with the angles of a Euclidean triangle: one with a flat torus, and one with no flat plane.
const TORUS: &str = include_str!("../proofs/torus.txt");
const NO_PLANE: &str = include_str!("../proofs/no_plane.txt");

/// A proof on some `letters`, of which one is its own inverse unless its other case is there too.
fn proof(letters: &str, relators: &str, sections: &str) -> String {
    let swapped =
        |name: &str| if name == name.to_lowercase() { name.to_uppercase() } else { name.to_lowercase() };
    let inverse = |name: &str| Some(swapped(name)).filter(|it| letters.contains(it)).unwrap_or(name.into());
    let inverses = Vec::from_iter(letters.split(' ').map(inverse)).join(" ");
    let spell = |word: &str| Vec::from_iter(word.chars().map(String::from)).join("*") + "\n";
    let relators = Vec::from_iter(relators.split_whitespace().map(spell));
    let count = relators.len();
    format!(
        "thintri proof 1\nletters {letters}\ninverses {inverses}\nrelators {count}\n{}{sections}\nend\n",
        relators.concat()
    )
}

/// The scans of every equation at as many cosets as it takes to close the table.
fn scans(letters: &str, relators: &str) -> String {
    let equations = letters.split(' ').count() + relators.split_whitespace().count();
    let at = |coset| (0..equations).rev().map(move |equation| format!(" {coset} {equation} 0"));
    let lines = (1..200).map(|cosets| format!("scan{}\nclosed", String::from_iter((0..cosets).flat_map(at))));
    let closes = |lines: &String| {
        checked(&proof(letters, relators, &format!("cosets\nsubgroup IdWord\n{lines}"))).is_ok()
    };
    lines.into_iter().find(closes).unwrap()
}

fn triangle(letters: &str, relators: &str, ending: &str) -> String {
    let corner = |third: &str| {
        let own = relators.split(' ').filter(|word| !word.to_lowercase().contains(third));
        scans(letters, &Vec::from_iter(own.chain([third])).join(" "))
    };
    proof(
        letters,
        relators,
        &format!("triangle-of-groups\n{}\n{ending}", ["a", "b", "c"].map(corner).join("\n")),
    )
}

/// The relators of the reflections in a triangle.
fn mirrors([k, l, m]: [usize; 3]) -> String {
    ["bc".repeat(k), "ac".repeat(l), "ab".repeat(m)].join(" ")
}

fn coxeter(letters: &str, relators: &str) -> String {
    proof(letters, relators, &format!("coxeter\namong {letters}"))
}

fn small(letters: &str, relators: &str, line: &str) -> String {
    proof(letters, relators, &format!("small-cancellation\n{line}"))
}

/// Z², by translations of a plane.
fn flat() -> String {
    let matrices =
        [(1, 0), (-1, 0), (0, 1), (0, -1)].map(|(x, y)| format!("0 1 1 0 {x} 0 1 {y} 0 0 1")).join(" ");
    let steps = "steps 1\nb a\nlemmas 1\nB*a*b a 3 < 1 0 > 4";
    proof("a A b B", "BabA", &format!("matrices\nelement a\n{steps}\nsize 3\npoints 1\n{matrices}"))
}

/// BS(1,2), with a `witness` that a has infinite order.
fn distorted(witness: &str) -> String {
    let steps = "steps 1\nb a*a\nlemmas 1\nB*a*b a*a 3 < 1 4 < 1 0 > 4";
    proof("a A b B", "BabAA", &format!("distortion\nelement a 1 + 2\n{steps}\n{witness}"))
}

const AFFINE: &str = "matrices\nsize 2\npoints 1\n0 1 1 1 0 1 0 1 1 -1 0 1 0 2 1 0 0 2 0 1 2 0 0 1";

fn infinite(relators: &str, matrices: &str) -> String {
    proof("a A", relators, &format!("infinite\nelement a\n{matrices}"))
}

const LINE: &str = "size 2\npoints 1\n0 1 1 1 0 1 0 1 1 -1 0 1";

/// A free product in which d is eliminated, with a proof for the factor on a.
fn factors(relators: &str) -> String {
    let cyclic = proof("a A", "aaa", "cosets\nsubgroup a\nclosed");
    proof("a A c d D", relators, &format!("factors\neliminated 1\nd 0\nproofs 1\n{}", cyclic.trim_end()))
}

/// Each proof, with its verdict and its order.
pub fn true_proofs() -> Vec<(String, Option<&'static str>, Option<&'static str>)> {
    let [yes, no, infinite_order] = ["hyperbolic", "not hyperbolic", "infinite"].map(Some);
    vec![
        (infinite("", LINE), None, infinite_order),
        (flat(), no, infinite_order),
        (distorted("freiheitssatz"), no, infinite_order),
        (distorted(AFFINE), no, infinite_order),
        (proof("a A", "aaaaaa aaaa", "cosets\nsubgroup a\nclosed"), yes, Some("2")),
        (proof("a b", "", "cosets\nsubgroup a*b\nclosed"), yes, infinite_order),
        (small("a A b B c C d D", "abABcdCD", "conditions 7 3"), yes, infinite_order),
        (small("a A b B c C", "aabbcc", "conditions 4 5"), yes, infinite_order),
        (small("a A", "aaaaa", "conditions 7 3"), yes, None),
        (small("a A b B", "abAbabAb", "power 4"), yes, None),
        (coxeter("a b c", &mirrors([2, 3, 7])), yes, infinite_order),
        (coxeter("a b c", &mirrors([2, 3, 6])), no, infinite_order),
        (coxeter("a b c", &mirrors([2, 3, 5])), yes, None),
        (coxeter("a b c d", "acac adad bcbc bdbd"), no, infinite_order),
        (triangle("a b c", &mirrors([2, 3, 7]), "thin"), yes, infinite_order),
        (triangle("a b c", &mirrors([2, 3, 6]), "torus\ntiles 1\n0 1 0 1 0 1"), no, infinite_order),
        (TORUS.into(), no, infinite_order),
        (NO_PLANE.into(), yes, infinite_order),
        (factors("dA ddd"), yes, infinite_order),
        (edit(&factors("dA ddd"), &[("a A c d", "a A d"), ("A a c D", "A a D")]), yes, Some("3")),
    ]
}

/// Each forgery, with the reason for which it must be rejected.
pub fn forgeries() -> Vec<(String, &'static str)> {
    let magnus = |old, new| edit(&distorted("freiheitssatz"), &[(old, new)]);
    let equilateral = |ending: &str| triangle("a b c", &mirrors([3, 3, 3]), ending);
    // Two tiles, across whose sides the exponents are 1 and 2 in turns.
    let (corners, _) = NO_PLANE.split_once("no-plane").unwrap();
    let alternating = format!("{corners}torus\ntiles 2\n1 1 1 1 1 1\n0 2 0 2 0 2\nend\n");
    let klein = "distortion\nelement a 1 - 1\nsteps 1\nb A\nlemmas 1\nB*a*b A 3 < 0 0 > 4\nfreiheitssatz";
    let trivial = "distortion\nelement IdWord 1 + 2\nsteps 0\nlemmas 0\nfreiheitssatz";
    let torsion =
        "distortion\nelement a 1 + 4\nsteps 1\nIdWord a*a*a*a\nlemmas 1\na a*a*a*a 0 < 2\nfreiheitssatz";
    vec![
        // Matrices.
        (infinite("", "size 2\npoints 0"), "there are no points for the matrices"),
        (infinite("a", "size 2\npoints 1\n0 0 1 1 0 1 0 0 0 0 0 0"), "a matrix has the denominator 0"),
        (
            infinite("a", "size 1\npoints 2\n1 1 1 1 1 1\n0 1 1 0 1 1"),
            "the points do not satisfy an equation of the group",
        ),
        (infinite("aa", LINE), "the matrices do not satisfy an equation of the group"),
        (infinite("a", "size 1\npoints 1\n0 1 1 0 1 1"), "the image of an element is 1"),
        (
            infinite("aaaa", "size 2\npoints 1\n0 1 0 -1 1 0 0 1 0 1 -1 0"),
            "the image of an element is not unipotent",
        ),
        (
            edit(&flat(), &[("b a\n", "a a\n"), ("B*a*b a 3 < 1 0 > 4", "A*a*a a 0 > 1")]),
            "the logarithms of the two elements are not independent",
        ),
        (edit(&flat(), &[("b a\n", "b*b a\n")]), "no lemma has s⁻¹·e·s = e′ for some step"),
        // Distortion.
        (magnus("1 + 2", "1 + 3"), "the steps do not end at the word that they should"),
        (proof("a A b B", "Baba", klein), "the two exponents have the same size"),
        (
            magnus("relators 1\nB*a*b*A*A", "relators 2\nB*a*b*A*A\na"),
            "the Freiheitssatz needs exactly one relator",
        ),
        (proof("a A b B", "ab", trivial), "the element is freely trivial"),
        (proof("a A", "aaa", torsion), "the element uses every generator of the relator"),
        (proof("a A b B", "aaa", "cosets\nsubgroup a\nclosed"), "the coset table is not closed"),
        // Small cancellation. The pieces of the hexagon are exactly a sixth of it, and it contains Z².
        (small("a b", "abababab", "power 2"), "small cancellation has a letter that is its own inverse"),
        (small("a A b B", "abAB", "power 4"), "it has not one relator that is a power"),
        (small("a A b B c C", "abcABC", "conditions 6 3"), "1/p + 1/q is not less than 1/2"),
        (small("a A b B c C", "abcABC", "conditions 7 3"), "a relator is a product of fewer than p pieces"),
        (small("a A b B c C d D", "abcabd", "conditions 4 5"), "the star graph has parallel edges"),
        (small("a A b B", "abAB", "conditions 4 5"), "the star graph has a cycle of fewer than q edges"),
        // Coxeter groups.
        (coxeter("a A b B", "abAB"), "a generator of a Coxeter group is not an involution"),
        (coxeter("a b c", "abcabc"), "a relator is not a power of a product of two generators"),
        (coxeter("a b", "abab ababab"), "two generators of a Coxeter group are equal"),
        (proof("a b c", &mirrors([3, 3, 3]), "coxeter\namong a b"), "the criterion leaves out a generator"),
        // Triangles of groups.
        (proof("a b", "abab", "triangle-of-groups"), "a triangle does not have three generators"),
        (
            edit(&triangle("a b c", &mirrors([2, 3, 7]), "thin"), &[("relators 3", "relators 4\na*b*c")]),
            "a relator uses all three generators",
        ),
        (
            triangle("a b c", &format!("b {}", mirrors([4, 4, 4])), "thin"),
            "a generator is trivial at a corner",
        ),
        (
            triangle("a A b c", "aaaa baab abababab acac bcbcbcbcbc", "thin"),
            "a generator has different orders at its two corners",
        ),
        (triangle("a b c", &mirrors([2, 3, 5]), "thin"), "the angles sum to more than π"),
        (triangle("a b c", &mirrors([2, 4, 4]), "thin"), "the sum of the angles does not suit the case"),
        (
            triangle("a b c", &mirrors([2, 4, 5]), "torus\ntiles 1\n0 1 0 1 0 1"),
            "the sum of the angles does not suit the case",
        ),
        (equilateral("torus\ntiles 0"), "a torus has no tiles"),
        (equilateral("torus\ntiles 2\n0 1 0 1 1 1\n1 1 1 1 1 1"), "crossing a side back does not undo it"),
        (equilateral("torus\ntiles 2\n1 1 0 1 0 1\n0 1 1 1 1 1"), "the tiles round a vertex do not close up"),
        (alternating, "the word round a vertex is not a relation"),
        (
            equilateral("no-plane\nvertices 2\nIdWord 0\na*b 2\ncases 0 1"),
            "a labelling of the plane is not refuted",
        ),
        // Free products.
        (factors("dAd ddd"), "a generator does not come exactly once in the relator that eliminates it"),
        (
            edit(&factors("dA ddd"), &[("d 0", "a 0")]),
            "the letters of a factor are not among those that are left",
        ),
        (factors("dA ddd acac"), "a factor does not have exactly the relators in its letters"),
        (factors("dA ddd c"), "a factor is left undecided"),
    ]
}
