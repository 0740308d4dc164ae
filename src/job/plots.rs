//! The report's drawings, as inline SVG. They hold numbers only, never a user's text.

use super::status::Sample;
use crate::hyperbolic::triangles::Triangle;

type Point = (f64, f64);

const CORNERS: [Point; 3] = [(400.0, 30.0), (730.0, 600.0), (70.0, 600.0)];

/// The point at `t` along a side, which bows towards the centre.
fn along(side: usize, t: f64) -> Point {
    let (from, to) = (CORNERS[side], CORNERS[(side + 1) % 3]);
    let blend = |from: f64, to: f64, centre: f64| {
        (1.0 - t).powi(2) * from + 2.0 * t * (1.0 - t) * (0.7 * centre + 0.15 * (from + to)) + t * t * to
    };
    (blend(from.0, to.0, 400.0), blend(from.1, to.1, 410.0))
}

/// A triangle with its companions joined. `distances` has theirs for each corner, from the corner inwards.
pub(super) fn triangle(triangle: &Triangle, distances: &[Vec<usize>; 3]) -> String {
    let odd = triangle.perimeter() % 2;
    // The vertex `index` steps along a side. The meeting point is drawn at the middle, whatever the lengths.
    let vertex = |side: usize, index: usize| {
        let (length, meeting) =
            (triangle.sides[side].len() as f64, distances[side].len() as f64 - odd as f64 / 2.0);
        let t = if index as f64 <= meeting {
            index as f64 / meeting.max(0.5)
        } else {
            2.0 - (length - index as f64) / (length - meeting)
        };
        along(side, if index as f64 == length && meeting >= length { 0.5 } else { t / 2.0 })
    };
    let greatest = distances.iter().flatten().max().copied().unwrap_or(0);
    let (mut lines, mut labels) = (String::new(), String::new());
    for (corner, name) in ["a", "b", "c"].into_iter().enumerate() {
        let (back, (x, y)) = ((corner + 2) % 3, CORNERS[corner]);
        let points: Vec<String> = (0..=32)
            .map(|step| along(corner, f64::from(step) / 32.0))
            .map(|(x, y)| format!("{x:.1},{y:.1}"))
            .collect();
        lines += &format!(
            "<polyline points=\"{}\" fill=\"none\" stroke=\"#1c2330\" stroke-width=\"2\"/>\n",
            points.join(" ")
        );
        labels += &format!(
            "<text x=\"{x}\" y=\"{}\" text-anchor=\"middle\" style=\"font-size:18px\">{name}</text>\n",
            y + if corner == 0 { -10.0 } else { 22.0 }
        );
        for (step, &distance) in (1..).zip(&distances[corner]) {
            let behind = step - usize::from(odd == 1 && step == distances[corner].len());
            let ((x1, y1), (x2, y2)) =
                (vertex(corner, step), vertex(back, triangle.sides[back].len() - behind));
            let colour = if distance == greatest { "#c2210c" } else { "#2f6db5" };
            lines += &format!(
                "<line x1=\"{x1:.1}\" y1=\"{y1:.1}\" x2=\"{x2:.1}\" y2=\"{y2:.1}\" stroke=\"{colour}\"/>\n"
            );
            labels += &format!(
                "<circle cx=\"{x1:.1}\" cy=\"{y1:.1}\" r=\"2.5\"/><circle cx=\"{x2:.1}\" cy=\"{y2:.1}\" r=\"2.5\"/>\
                 <text x=\"{:.1}\" y=\"{:.1}\" text-anchor=\"middle\" stroke=\"#fff\" stroke-width=\"4\" paint-order=\"stroke\" style=\"fill:{colour}\">{distance}</text>\n",
                (x1 + x2) / 2.0,
                (y1 + y2) / 2.0 + 4.0
            );
        }
    }
    format!(
        "<svg viewBox=\"0 0 800 630\" role=\"img\" aria-label=\"The witness triangle\">\n{lines}{labels}</svg>\n"
    )
}

/// One quantity over the time of the run.
pub(super) fn timeline(
    title: &str,
    samples: &[Sample],
    value: impl Fn(&Sample) -> u64,
    show: impl Fn(u64) -> String,
) -> String {
    let (end, top) =
        (samples.last().map_or(0.0, |last| last.seconds), samples.iter().map(&value).max().unwrap_or(0));
    let point = |sample: &Sample| {
        format!(
            "{:.1},{:.1}",
            80.0 + 700.0 * sample.seconds / end.max(0.001),
            110.0 - 80.0 * value(sample) as f64 / top.max(1) as f64
        )
    };
    format!(
        "<svg viewBox=\"0 0 800 135\" role=\"img\" aria-label=\"{title}\"><text x=\"80\" y=\"16\" font-weight=\"bold\">{title}</text>\
         <path d=\"M80 30V110H780\" fill=\"none\" stroke=\"#8a93a3\"/><polyline points=\"{}\" fill=\"none\" stroke=\"#2f6db5\" stroke-width=\"2\"/>\
         <text x=\"74\" y=\"34\" text-anchor=\"end\">{}</text><text x=\"74\" y=\"114\" text-anchor=\"end\">0</text>\
         <text x=\"780\" y=\"126\" text-anchor=\"end\">{end:.1} s</text></svg>\n",
        samples.iter().map(point).collect::<Vec<_>>().join(" "),
        show(top),
    )
}
