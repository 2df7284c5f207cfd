//! Walks Ulan's built-ins: the manual must give each one's signature, and some test program must call it.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

/// The text of every file with this extension, in these folders and below.
fn texts(folders: &[&str], extension: &str) -> String {
    fn collect(path: &Path, extension: &str, text: &mut String) {
        if path.is_dir() {
            for entry in fs::read_dir(path).expect("the folder can be read") {
                collect(&entry.expect("the folder can be read").path(), extension, text);
            }
        } else if path.extension().is_some_and(|found| found == extension) {
            *text += &fs::read_to_string(path).expect("the file can be read");
        }
    }
    let mut text = String::new();
    for folder in folders {
        collect(&Path::new(env!("CARGO_MANIFEST_DIR")).join(folder), extension, &mut text);
    }
    text
}

/// How each built-in is called: `gcd`, or `.det` for a member. Aliases and the libraries' own rows are left out.
fn built_ins() -> BTreeSet<String> {
    let rows = texts(&["stdlib/ulan"], "ted");
    let names = rows.lines().filter_map(|line| {
        let (kind, signature) = line.strip_prefix("// ulan: ")?.split_once(' ')?;
        let (name, _) = signature.split_once('(')?;
        match kind {
            "function" if !name.starts_with('_') && !["Sym", "Canvas", "Comparing"].contains(&name) => {
                Some(name.into())
            }
            "member" | "changer" => Some(format!(".{name}")),
            _ => None,
        }
    });
    names.collect()
}

/// Each name that stands before an opening bracket, with its dot if it has one.
fn calls(text: &str) -> BTreeSet<String> {
    let called = text.match_indices('(').map(|(bracket, _)| {
        let before = text[..bracket].trim_end_matches(|letter: char| letter.is_alphanumeric() || letter == '_');
        text[before.len() - usize::from(before.ends_with('.'))..bracket].to_owned()
    });
    called.collect()
}

#[test]
fn all_the_functions_of_the_language_exist() {
    assert_eq!(built_ins().iter().filter(|name| !name.starts_with('.')).count(), 94);
}

#[test]
fn a_test_program_calls_each_built_in() {
    let programs = texts(&["tests/programs", "examples"], "ulan");
    let code: Vec<&str> = programs.lines().filter_map(|line| line.split("//").next()).collect();
    let called = calls(&code.join("\n"));
    let missing: Vec<String> = built_ins().difference(&called).cloned().collect();
    assert!(missing.is_empty(), "no test program calls {missing:?}");
}

#[test]
fn the_manual_lists_each_built_in() {
    let listed = calls(&texts(&["docs/ulan.md", "docs/ulan-library.md"], "md"));
    let is_listed = |name: &String| listed.contains(name) || listed.contains(name.trim_start_matches('.'));
    let missing: Vec<String> = built_ins().into_iter().filter(|name| !is_listed(name)).collect();
    assert!(missing.is_empty(), "the manual has no signature of {missing:?}");
}
