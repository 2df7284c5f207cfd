//! `ted fmt` on loops, interfaces and the like. `formatter.ted` has each form in the one style, and need only parse.

use crate::{Finish, Folder, ended};
use std::fs;

const TIDY: &str = include_str!("formatter.ted");

/// Formats each text, and checks that formatting again changes nothing.
fn formatted(texts: &[String]) -> Vec<String> {
    let folder = Folder::with("");
    let paths: Vec<_> = texts.iter().enumerate().map(|(n, text)| folder.write(&format!("all/{n}.ted"), text)).collect();
    let run = folder.ted("fmt all").finish();
    assert_eq!((run.status, &*run.errors), (Some(0), ""));
    assert_eq!(folder.ted("fmt --check all").finish(), ended(0, "", ""));
    paths.iter().map(|path| fs::read_to_string(path).expect("it is there")).collect()
}

#[test]
fn any_layout_becomes_the_one_style() {
    let on_few_lines = TIDY.split("\n\n").map(|item| item.split_whitespace().collect::<Vec<_>>().join("  "));
    let on_few_lines = on_few_lines.collect::<Vec<_>>().join("\n\n");
    let with_semicolons = TIDY.replace("endif\n", "endif;\n").replace("endfor\n", "endfor;\n");
    let tight =
        [" += ", " => ", " = ", ", "].iter().fold(TIDY.to_owned(), |text, sign| text.replace(sign, sign.trim()));
    assert_eq!(formatted(&[TIDY.into(), on_few_lines, with_semicolons, tight]), [TIDY; 4]);
}

#[test]
fn a_comment_stays_wherever_it_stands() {
    // A line cannot end between an `else` and its `if`.
    let places = TIDY.match_indices([' ', '\n', '(', '[', '<']).map(|(at, _)| at + 1);
    let places = places.filter(|&at| !TIDY[..at].ends_with("  ") && !TIDY[..at].ends_with("else "));
    let commented = |at| ["// note\n", "\n// note\n"].map(|comment| format!("{}{comment}{}", &TIDY[..at], &TIDY[at..]));
    let texts: Vec<String> = places.flat_map(commented).collect();
    let signs = |text: &str| text.replace("// note", "").replace(char::is_whitespace, "");
    for (before, after) in texts.iter().zip(formatted(&texts)) {
        assert!(after.matches("// note").count() == 1 && signs(&after) == signs(TIDY), "{before}\nbecame\n{after}");
    }
}
