//! The report's drawings, as inline SVG.

use maud::{Markup, html};

use super::sections::Cylinders;
use super::{Sample, layout};
use crate::hyperbolic::triangles::Triangle;

type Point = (f64, f64);

const INK: &str = "#1c2330";
const FAINT: &str = "#8a93a3";
const BLUE: &str = "#2f6db5";
const RED: &str = "#c2210c";

const CORNERS: [Point; 3] = [(400.0, 30.0), (730.0, 600.0), (70.0, 600.0)];

/// The point at `t` along a side, which bows towards the centre.
fn along(side: usize, t: f64) -> Point {
    let from = CORNERS[side];
    let to = CORNERS[(side + 1) % 3];
    let blend = |from: f64, to: f64, centre: f64| {
        (1.0 - t).powi(2) * from + 2.0 * t * (1.0 - t) * (0.7 * centre + 0.15 * (from + to)) + t * t * to
    };
    (blend(from.0, to.0, 400.0), blend(from.1, to.1, 410.0))
}

fn figure(label: &str, height: u32, contents: Markup) -> Markup {
    html! { svg viewBox={ "0 0 800 " (height) } role="img" aria-label=(label) { (contents) } }
}

fn line(points: impl IntoIterator<Item = Point>, colour: &str, width: u32) -> Markup {
    let points = Vec::from_iter(points.into_iter().map(|(x, y)| format!("{x:.1},{y:.1}")));
    html! { polyline points=(points.join(" ")) fill="none" stroke=(colour) stroke-width=(width) {} }
}

fn dot((x, y): Point) -> Markup {
    html! { circle cx=(format!("{x:.1}")) cy=(format!("{y:.1}")) r="2.5" {} }
}

/// Text about a point, with a white edge so that it stands out from lines.
fn label((x, y): Point, text: impl ToString, colour: &str) -> Markup {
    html! {
        text x=(format!("{x:.1}")) y=(format!("{:.1}", y + 4.0)) text-anchor="middle" stroke="#fff" stroke-width="4"
            paint-order="stroke" style={ "fill:" (colour) } { (text.to_string()) }
    }
}

/// Lines between pairs of points, each with its number. The greatest numbers are red.
fn rungs(rungs: &[(Point, Point, usize)]) -> Markup {
    let greatest = rungs.iter().map(|rung| rung.2).max();
    let colour = |distance| if Some(distance) == greatest { RED } else { BLUE };
    html! {
        @for &(from, to, distance) in rungs { (line([from, to], colour(distance), 1)) (dot(from)) (dot(to)) }
        @for &(from, to, distance) in rungs {
            (label((from.0.midpoint(to.0), from.1.midpoint(to.1)), distance, colour(distance)))
        }
    }
}

/// A triangle with its companions joined. `distances` has theirs for each corner, from the corner inwards.
pub(super) fn triangle(triangle: &Triangle, distances: &[Vec<usize>; 3]) -> Markup {
    let odd = triangle.perimeter() % 2;
    // The vertex `index` steps along a side. The meeting point is drawn at the middle, whatever the lengths.
    let vertex = |side: usize, index: usize| {
        let length = triangle.sides[side].len() as f64;
        let meeting = distances[side].len() as f64 - odd as f64 / 2.0;
        let t = if index as f64 <= meeting {
            index as f64 / meeting.max(0.5)
        } else {
            2.0 - (length - index as f64) / (length - meeting)
        };
        along(side, if index as f64 == length && meeting >= length { 0.5 } else { t / 2.0 })
    };
    let mut companions = Vec::new();
    for (corner, distances) in distances.iter().enumerate() {
        let back = (corner + 2) % 3;
        for (step, &distance) in (1..).zip(distances) {
            let behind = step - usize::from(odd == 1 && step == distances.len());
            let companion = vertex(back, triangle.sides[back].len() - behind);
            companions.push((vertex(corner, step), companion, distance));
        }
    }
    let contents = html! {
        @for (corner, name) in ["a", "b", "c"].into_iter().enumerate() {
            (line((0..=32).map(|step| along(corner, f64::from(step) / 32.0)), INK, 2))
            (label((CORNERS[corner].0, CORNERS[corner].1 + if corner == 0 { -16.0 } else { 16.0 }), name, INK))
        }
        (rungs(&companions))
    };
    figure("The witness triangle", 630, contents)
}

/// Two sides that are `distances` apart after each letter, drawn to scale.
pub(super) fn bigon(distances: &[usize]) -> Markup {
    let widest = distances.iter().copied().max().unwrap_or(0).max(1) as f64;
    let all = || [0].into_iter().chain(distances.iter().copied()).enumerate();
    let point = |(time, distance): (usize, usize), side: f64| {
        (40.0 + 720.0 * time as f64 / distances.len() as f64, 120.0 + side * 100.0 * distance as f64 / widest)
    };
    let apart =
        all().filter(|vertex| vertex.1 > 0).map(|vertex| (point(vertex, -1.0), point(vertex, 1.0), vertex.1));
    let contents = html! {
        @for side in [-1.0, 1.0] { (line(all().map(|vertex| point(vertex, side)), INK, 2)) }
        (rungs(&Vec::from_iter(apart)))
    };
    figure("A widest bigon", 240, contents)
}

/// A square of the lattice, with a bigon in it, and `lengths` at its points if they are known.
pub(super) fn flat(lengths: &[Vec<usize>]) -> Markup {
    let size = if lengths.is_empty() { 9 } else { lengths.len() };
    let point = |column: usize, row: usize| {
        (220.0 + 360.0 * column as f64 / (size - 1) as f64, 20.0 + 360.0 * row as f64 / (size - 1) as f64)
    };
    let middle = size / 2;
    let far = size - 1;
    let square = [(middle, middle), (far, middle), (far, 0), (middle, 0), (middle, middle)];
    let contents = html! {
        @for at in 0..size {
            (line([point(at, 0), point(at, far)], FAINT, 1))
            (line([point(0, at), point(far, at)], FAINT, 1))
        }
        (line(square.map(|(column, row)| point(column, row)), RED, 2))
        @for (row, lengths) in lengths.iter().enumerate() {
            @for (column, length) in lengths.iter().enumerate() { (label(point(column, row), length, INK)) }
        }
        (label((point(far, middle).0 + 30.0, point(far, middle).1), "u →", BLUE))
        (label((point(middle, 0).0 - 22.0, 8.0), "v ↑", BLUE))
    };
    figure("The flat", 400, contents)
}

/// The sizes of the spheres, on a logarithmic scale.
pub(super) fn spheres(sizes: &[f64]) -> Markup {
    let top = sizes.iter().copied().fold(2.0, f64::max);
    let point = |(radius, size): (usize, &f64)| {
        (80.0 + 700.0 * radius as f64 / sizes.len().max(2) as f64, 170.0 - 150.0 * size.ln() / top.ln())
    };
    let points = Vec::from_iter(sizes.iter().enumerate().map(point));
    let contents = html! {
        (line([(80.0, 20.0), (80.0, 170.0), (780.0, 170.0)], FAINT, 1))
        (line(points.iter().copied(), BLUE, 2))
        @for (radius, &at) in points.iter().enumerate() { (dot(at)) (label((at.0, 184.0), radius, INK)) }
        text x="74" y="24" text-anchor="end" { @if top < 1e6 { (top) } @else { (format!("{top:.1e}")) } }
        text x="74" y="174" text-anchor="end" { "1" }
    };
    figure("The spheres", 200, contents)
}

/// One quantity over the time of the run.
pub(super) fn timeline(
    title: &str,
    samples: &[Sample],
    value: impl Fn(&Sample) -> u64,
    show: impl Fn(u64) -> String,
) -> Markup {
    let end = samples.last().map_or(0.0, |last| last.seconds);
    let top = samples.iter().map(&value).max().unwrap_or(0);
    let point = |sample: &Sample| {
        let height = 80.0 * value(sample) as f64 / top.max(1) as f64;
        (80.0 + 700.0 * sample.seconds / end.max(0.001), 110.0 - height)
    };
    let contents = html! {
        text x="80" y="16" font-weight="bold" { (title) }
        (line([(80.0, 30.0), (80.0, 110.0), (780.0, 110.0)], FAINT, 1))
        (line(samples.iter().map(point), BLUE, 2))
        text x="74" y="34" text-anchor="end" { (show(top)) }
        text x="74" y="114" text-anchor="end" { "0" }
        text x="780" y="126" text-anchor="end" { (format!("{end:.1} s")) }
    };
    figure(title, 135, contents)
}

/// The most cylinders that are drawn with their words.
const MOST_LABELS: usize = 32;

/// The graph of touching cylinders.
pub(super) fn cylinders(Cylinders { words, touching, .. }: &Cylinders) -> Markup {
    let places = layout::places(words.len(), touching);
    let points = Vec::from_iter(places.into_iter().map(|(x, y)| (400.0 + 200.0 * x, 225.0 + 200.0 * y)));
    let letters = words.iter().map(|word| word.1 + 1).max().unwrap_or(1);
    let contents = html! {
        @for &(u, v) in touching { (line([points[u], points[v]], FAINT, 1)) }
        @for ((word, letter), &(x, y)) in words.iter().zip(&points) {
            circle cx=(format!("{x:.1}")) cy=(format!("{y:.1}")) r="4.5" fill=(format!("hsl({}, 70%, 42%)", 360 * letter / letters)) {
                title { (word) }
            }
        }
        @for ((word, _), &(x, y)) in words.iter().zip(&points).filter(|_| words.len() <= MOST_LABELS) {
            (label((x, y - 14.0), word, INK))
        }
    };
    figure("The graph of touching cylinders", 440, contents)
}
