//! The parts of the report that questions add. Each lies between two marks, so that it can be put into a report that is already
//! written, and carried into the next one.

use maud::{Markup, html};

use super::{Properties, plots};

/// A new section goes before the first of these that the report has.
const ANCHORS: [&str; 2] = ["<h2>Resources</h2>", "</body>"];

/// The names of the sections, in their order.
const NAMES: [&str; 2] = ["properties", "boundary"];

/// The most classes of torsion that the report lists.
const MOST_CLASSES: usize = 200;

/// The cylinders of one level, and which of them touch.
pub struct Cylinders {
    /// The length of their words.
    pub level: usize,
    /// The word of each, and the number of its first letter.
    pub words: Vec<(String, usize)>,
    /// The pairs that touch.
    pub touching: Vec<(usize, usize)>,
}

/// One section.
pub struct Section {
    name: &'static str,
    pub(super) html: String,
}

fn marks(name: &str) -> [String; 2] {
    [format!("<!--{name}-->"), format!("<!--/{name}-->")]
}

/// Where a section lies in a report, with its marks.
fn span(report: &str, name: &str) -> Option<std::ops::Range<usize>> {
    let [open, close] = marks(name);
    let start = report.find(&open)?;
    Some(start..start + report[start..].find(&close)? + close.len())
}

impl Section {
    fn new(name: &'static str, contents: Markup) -> Section {
        let [open, close] = marks(name);
        Section { name, html: open + &contents.into_string() + &close }
    }

    /// What stands in the report of a hyperbolic group until it has been described.
    pub(super) fn placeholder() -> Section {
        let contents = html! {
            h2 { "Torsion, ends and Dehn's algorithm" }
            p { code { "thintri describe DIR" } " fills in this section, and " code { "thintri boundary DIR" } " draws the boundary." }
        };
        Section::new(NAMES[0], contents)
    }

    /// What `describe` has found.
    pub fn of_properties(properties: &Properties) -> Section {
        let classes = &properties.torsion_classes;
        let contents = html! {
            h2 { "Torsion, ends and Dehn's algorithm" }
            table { @for [name, value] in properties.rows() { tr { th { (name) } td { (value) } } } }
            @if !classes.is_empty() {
                p { "A member of each class" @if classes.len() > MOST_CLASSES { ", for the first " (MOST_CLASSES) } ":" }
                .scroll { table {
                    tr { th { "order" } th { "word" } }
                    @for class in classes.iter().take(MOST_CLASSES) { tr { td { (class.order) } td { code { (class.word) } } } }
                } }
            }
            p { "These rest on thintri, and are no part of proof.txt." }
        };
        Section::new(NAMES[0], contents)
    }

    /// The graphs of touching cylinders. `letters` says what their words are in.
    pub fn of_boundary(levels: &[Cylinders], letters: &str) -> Section {
        let contents = html! {
            h2 { "The boundary" }
            p {
                "The cylinder of a short-lex word is the set of the points at infinity of all short-lex rays that start with it. "
                "Each dot is a cylinder, coloured by its first letter, and a line joins two that have a point in common. As the "
                "words get longer, these graphs come closer to the boundary. The letters are " code { (letters) } "."
            }
            @for cylinders in levels {
                (plots::cylinders(cylinders))
                p {
                    "Words of length " (cylinders.level) ": " (cylinders.words.len()) " cylinders, and "
                    (cylinders.touching.len()) " pairs that touch."
                }
            }
            @if levels.is_empty() { p { "There are too many letters to draw them." } }
        };
        Section::new(NAMES[1], contents)
    }

    /// A report with the boundary taken out, if it has that.
    pub fn without_the_boundary(mut report: String) -> Option<String> {
        report.replace_range(span(&report, NAMES[1])?, "");
        Some(report)
    }

    /// Those that a report has.
    pub fn all_in(report: &str) -> impl Iterator<Item = Section> {
        NAMES.into_iter().filter_map(|name| Some(Section { name, html: report[span(report, name)?].into() }))
    }

    /// Puts it into a report, in the place of any that has its name.
    pub fn put_into(&self, report: &mut String) {
        let later = NAMES.iter().skip_while(|&&name| name != self.name).skip(1);
        let mut places = later.filter_map(|name| Some(span(report, name)?.start));
        let place = places.next().or_else(|| ANCHORS.iter().find_map(|anchor| report.find(anchor)));
        if let Some(span) = span(report, self.name).or(place.map(|place| place..place)) {
            report.replace_range(span, &self.html);
        }
    }
}
