//! Finds the first place where two runs part.

use super::observe::Observation;
use std::collections::BTreeSet;

/// How many bytes of a line are shown on each side of the first that differs.
const CONTEXT: usize = 60;

#[derive(Debug, PartialEq, Eq)]
pub struct Difference {
    /// Such as `standard output, line 3`.
    pub place: String,
    pub reference: String,
    pub actual: String,
}

pub fn first_difference(reference: &Observation, actual: &Observation) -> Option<Difference> {
    let ending = || {
        let [reference, actual] = [reference.ending, actual.ending].map(|ending| ending.to_string());
        (reference != actual).then(|| Difference { place: "how it ended".into(), reference, actual })
    };
    // What a stopped program had written is only a matter of timing.
    if !actual.ending.is_own() {
        return ending();
    }
    in_bytes("standard output", &reference.output, &actual.output)
        .or_else(|| in_bytes("the error report", &error_lines(&reference.errors), &error_lines(&actual.errors)))
        .or_else(ending)
        .or_else(|| in_files(reference, actual))
}

/// The rest of standard error is left out, since `debug()` says more on the VM.
fn error_lines(errors: &[u8]) -> Vec<u8> {
    let lines = errors.split_inclusive(|byte| *byte == b'\n');
    lines.filter(|line| line.starts_with(b"error:") || line.starts_with(b"  at ")).flatten().copied().collect()
}

fn in_files(reference: &Observation, actual: &Observation) -> Option<Difference> {
    let paths: BTreeSet<_> = reference.files.keys().chain(actual.files.keys()).collect();
    paths.into_iter().find_map(|path| {
        let place = format!("the file {path:?}");
        match [reference, actual].map(|run| run.files.get(path)) {
            [Some(reference), Some(actual)] => in_bytes(&place, reference, actual),
            files => {
                let [reference, actual] =
                    files.map(|file| if file.is_some() { "written" } else { "not written" }.into());
                Some(Difference { place, reference, actual })
            }
        }
    })
}

fn in_bytes(what: &str, reference: &[u8], actual: &[u8]) -> Option<Difference> {
    let same = reference.iter().zip(actual).take_while(|(a, b)| a == b).count();
    (reference != actual).then(|| Difference {
        place: format!("{what}, line {}", 1 + reference[..same].iter().filter(|byte| **byte == b'\n').count()),
        reference: excerpt(reference, same),
        actual: excerpt(actual, same),
    })
}

/// The line around a position, quoted so that every byte of it shows.
fn excerpt(bytes: &[u8], at: usize) -> String {
    let start = bytes[..at].iter().rposition(|byte| *byte == b'\n').map_or(0, |newline| newline + 1);
    let end = bytes[at..].iter().position(|byte| *byte == b'\n').map_or(bytes.len(), |newline| at + newline + 1);
    if start == end {
        return "nothing more".into();
    }
    let starts_character = |position: &usize| bytes[*position] & 0xc0 != 0x80;
    let from = (at.saturating_sub(CONTEXT).max(start)..at).find(starts_character).unwrap_or(at);
    let to = (at + CONTEXT..end).take(4).find(starts_character).unwrap_or(end.min(at + CONTEXT + 4));
    let chunks = bytes[from..to].utf8_chunks();
    let text: String =
        chunks.map(|it| format!("{}{}", it.valid().escape_debug(), it.invalid().escape_ascii())).collect();
    let cut = |is_cut| if is_cut { "…" } else { "" };
    format!("{}\"{}\"{}", cut(from > start), text.replace("\\'", "'"), cut(to < end))
}

#[cfg(test)]
mod tests {
    use super::super::observe::Ending;
    use super::*;
    use std::time::Duration;

    fn run(output: &[u8], errors: &str, status: u8) -> Observation {
        Observation { output: output.into(), errors: errors.into(), ending: Ending::Status(status), files: [].into() }
    }

    fn difference(reference: &Observation, actual: &Observation) -> [String; 3] {
        let Difference { place, reference, actual } = first_difference(reference, actual).unwrap();
        [place, reference, actual]
    }

    #[test]
    fn shows_the_first_line_that_differs() {
        let found = difference(&run(b"a\nb\nc\n", "", 0), &run(b"a\nb\xff\nd\n", "", 1));
        assert_eq!(found, ["standard output, line 2", r#""b\n""#, r#""b\xff\n""#]);
        let found = difference(&run(b"a\nb", "", 0), &run(b"a\n", "", 0));
        assert_eq!(found, ["standard output, line 2", r#""b""#, "nothing more"]);
    }

    #[test]
    fn cuts_a_long_line_between_characters() {
        let line = |middle: &str| format!("{0}{middle}{0}", "é".repeat(100));
        let [_, reference, _] = difference(&run(line("a").as_bytes(), "", 0), &run(line("b").as_bytes(), "", 0));
        assert_eq!(reference, format!("…\"{0}a{0}\"…", "é".repeat(30)));
    }

    #[test]
    fn compares_errors_but_not_the_rest_of_standard_error() {
        let reference = run(b"", "registers\nerror: no\n  at a.ted:1\n", 1);
        assert_eq!(first_difference(&reference, &run(b"", "error: no\n  at a.ted:1\n", 1)), None);
        assert_eq!(difference(&reference, &run(b"", "error: no\n  at a.ted:2\n", 1))[0], "the error report, line 2");
    }

    #[test]
    fn compares_endings_and_files() {
        let reference = run(b"a\n", "", 0);
        assert_eq!(difference(&reference, &run(b"a\n", "", 3))[2], "ended with status 3");
        let hung = Observation { ending: Ending::TimedOut(Duration::from_secs(2)), ..run(b"", "", 0) };
        assert_eq!(difference(&reference, &hung)[2], "did not end within 2 s, and was stopped");
        let writer = Observation { files: [("x".into(), vec![])].into(), ..run(b"a\n", "", 0) };
        assert_eq!(difference(&reference, &writer), ["the file \"x\"", "not written", "written"]);
    }
}
