//! Sessions as they are copied from a terminal: commands after prompts, and between them what was printed.

use super::output;
use crate::error::Result;
use crate::text::error_at;
use crate::words::Dialect;

/// Prompts that start a command, with the language that each implies.
const PROMPTS: [(&str, Option<Dialect>); 5] = [
    ("gap>", Some(Dialect::Gap)),
    ("sage:", Some(Dialect::Sage)),
    ("julia>", Some(Dialect::Oscar)),
    (">>>", None),
    ("In [", None),
];

/// Prompts that go on with a command. Magma's only prompt is the last.
const CONTINUATIONS: [&str; 4] = ["....:", "...:", "... ", ">"];

/// How the programs start the report of a command that failed, after which its effect is unknown.
const FAILURES: [&str; 7] =
    ["Error", "Syntax error", "Traceback", "ERROR", "Runtime error", "User error", "brk>"];

/// What one command printed.
#[derive(Default)]
pub(super) struct Printout {
    /// The command, without its prompts.
    pub(super) command: String,
    /// The number of the first line.
    pub(super) line: u32,
    /// That of the line after the last.
    end: u32,
    pub(super) text: String,
    /// Whether IPython has marked its start as output.
    pub(super) is_marked: bool,
    /// Whether a statement with no prompt follows it, of which it could be the start.
    pub(super) is_interrupted: bool,
}

/// A text, parted into what was typed and what was printed.
#[derive(Default)]
pub(super) struct Transcript {
    /// The text with prompts and output blanked, so that places stay as they were.
    pub(super) input: String,
    pub(super) outputs: Vec<Printout>,
    /// Whether a command comes after the last output.
    pub(super) ends_with_command: bool,
    /// The language, if the prompt tells it.
    pub(super) dialect: Option<Dialect>,
    /// Whether a statement ends with its line.
    by_lines: bool,
}

/// The text without a terminal's codes for colours, clearing to the end of a line and pasting. Codes that move the
/// cursor stay, and are refused, since what was on the screen is then unknown.
pub(super) fn without_colours(text: &str) -> String {
    let mut pieces = text.split('\u{1b}');
    let mut plain = String::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let is_a_parameter = |c: char| c.is_ascii_digit() || ";:".contains(c);
        let code = piece.strip_prefix('[').map(|code| code.trim_start_matches(is_a_parameter));
        let rest = ["m", "K", "?2004h", "?2004l"].iter().find_map(|end| code?.strip_prefix(end));
        match rest.or(piece.strip_prefix("(B")) {
            Some(rest) => plain += rest,
            None => plain.extend(["\u{1b}", piece]),
        }
    }
    plain
}

/// The length of the prompt that starts a command on this line, indent included.
fn prompt(line: &str) -> Option<(usize, Option<Dialect>)> {
    let text = line.trim_start();
    let &(prompt, dialect) = PROMPTS.iter().find(|(prompt, _)| text.starts_with(prompt))?;
    let length = if prompt == "In [" { numbered(text, prompt)? } else { prompt.len() };
    Some((line.len() - text.len() + length, dialect))
}

/// The length of IPython's `In [7]:` or `Out[7]:`.
fn numbered(text: &str, start: &str) -> Option<usize> {
    let rest =
        text.strip_prefix(start)?.trim_start_matches(|c: char| c.is_ascii_digit()).strip_prefix("]:")?;
    Some(text.len() - rest.len())
}

fn continuation(line: &str) -> Option<usize> {
    let text = line.trim_start();
    let found =
        CONTINUATIONS.iter().find(|prompt| text.starts_with(**prompt) || text == prompt.trim_end())?;
    Some((line.len() - text.len() + found.len()).min(line.len()))
}

/// The line up to any comment.
pub(super) fn code(line: &str) -> &str {
    let hash = line.find('#').filter(|_| !line.trim_end().ends_with(';'));
    let end = hash.into_iter().chain(line.find("//")).min();
    line[..end.unwrap_or(line.len())].trim()
}

/// How many more brackets a line opens than it closes.
pub(super) fn opened(line: &str) -> i64 {
    code(line).chars().map(|c| i64::from("([{".contains(c)) - i64::from(")]}".contains(c))).sum()
}

/// Whether a line with no prompt does something, so that it cannot be passed over as output.
fn is_statement(line: &str, by_lines: bool) -> bool {
    let rest = line.trim_start().trim_start_matches(|c: char| c.is_alphanumeric() || "_.,<>! ".contains(c));
    let head = &line[..line.len() - rest.len()];
    let acts = match by_lines {
        true => {
            rest.starts_with('=')
                || rest.starts_with("+=")
                || (rest.starts_with('(') && head.contains(['.', '!']))
        }
        false => rest.starts_with(":="),
    };
    (acts && !head.trim().is_empty()) || code(line).ends_with(';')
}

/// Whether a line is GAP's echo of a group, which is passed over in a text without prompts too.
fn is_echo(line: &str) -> bool {
    let line = line.trim();
    let starts = ["<free group on the generators [", "<fp group on the generators ["];
    starts.iter().any(|start| line.starts_with(start))
        && line.ends_with("]>")
        && line.matches(['<', '>']).count() == 2
}

impl Transcript {
    pub(super) fn new(origin: &str, first_line: u32, text: &str) -> Result<Transcript> {
        let first_prompt = text.lines().find_map(prompt);
        let magma =
            text.lines().map(code).find(|line| !line.is_empty()).is_some_and(|line| line.starts_with('>'));
        let dialect = first_prompt.and_then(|(_, dialect)| dialect);
        let by_lines = first_prompt.is_some() && dialect != Some(Dialect::Gap);
        let mut transcript = Transcript { dialect, by_lines, ..Transcript::default() };
        if first_prompt.is_none() && !magma {
            let script = text.contains("FreeGroup");
            let lines = text.split('\n').map(|line| if script && is_echo(line) { "" } else { line });
            transcript.input = Vec::from_iter(lines).join("\n");
            return Ok(transcript);
        }
        let mut command = String::new();
        // Whether the command goes on, and the brackets that are open in it or in its output.
        let mut unfinished = false;
        let mut depth = 0;
        let mut prompted = false;
        for (number, line) in (first_line..).zip(text.lines()) {
            let fresh = prompt(line).map(|it| it.0).or(continuation(line).filter(|_| magma && !unfinished));
            let skip = fresh.or(continuation(line).filter(|_| unfinished || transcript.ends_with_command));
            prompted |= fresh.is_some();
            let typed =
                skip.is_some() || unfinished || !prompted || (depth <= 0 && is_statement(line, by_lines));
            if !typed && FAILURES.iter().any(|start| line.trim_start().starts_with(start)) {
                let problem = "the session shows an error here, so its group is in doubt; remove what failed";
                return Err(error_at(origin, (number.into(), 1), problem));
            }
            if typed {
                let (prompt, line) = line.split_at(skip.unwrap_or(0));
                if let Some(output) = transcript.outputs.last_mut().filter(|_| !transcript.ends_with_command)
                {
                    output.is_interrupted = fresh.is_none();
                }
                if !unfinished && !code(line).is_empty() {
                    command.clear();
                    depth = 0;
                    transcript.ends_with_command = true;
                }
                transcript.input += &" ".repeat(prompt.chars().count());
                transcript.input += line;
                command += code(line);
                depth += opened(line);
                let open = if by_lines {
                    command.ends_with(['\\', '*', '+', ',', '='])
                } else {
                    !command.ends_with(';')
                };
                unfinished = depth > 0 || (open && !command.is_empty());
            } else if !line.trim().is_empty() || !transcript.ends_with_command {
                depth += opened(line);
                transcript.add_output(&command, number, line);
            }
            transcript.input.push('\n');
        }
        Ok(transcript)
    }

    /// The input, with every line put back that is not recognised as output. A Jupyter cell, or a paste, has one
    /// prompt for many statements. The text starts on `first_line`.
    pub(super) fn script(&self, first_line: u32) -> String {
        let mut input = Vec::from_iter(self.input.split('\n'));
        for printed in &self.outputs {
            let lines = printed.text.lines();
            let are_output = output::recognise(printed, self.by_lines);
            let places = input.iter_mut().skip((printed.line - first_line) as usize);
            for ((place, line), _) in places.zip(lines).zip(are_output).filter(|(_, is_output)| !is_output) {
                *place = line;
            }
        }
        input.join("\n")
    }

    fn add_output(&mut self, command: &str, number: u32, line: &str) {
        let (mark, line) = line.split_at(numbered(line, "Out[").unwrap_or(0));
        let is_marked = !mark.is_empty();
        let goes_on = self.outputs.last().is_some_and(|last| last.end == number);
        if std::mem::take(&mut self.ends_with_command) || is_marked || !goes_on {
            let command = command.into();
            self.outputs.push(Printout {
                command,
                line: number,
                end: number,
                is_marked,
                ..Printout::default()
            });
        }
        if let Some(output) = self.outputs.last_mut() {
            output.end += 1;
            output.text += &format!("{}{line}\n", " ".repeat(mark.len()));
        }
    }
}
