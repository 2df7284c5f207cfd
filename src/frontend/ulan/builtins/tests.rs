//! Walks the built-ins: each must fit its function, be in the manual, and be called by a test program.

use super::*;
use crate::frontend::support::{Library, Linker};
use crate::frontend::ulan::lower::type_of;
use crate::ir::TypeId;
use crate::source::Sources;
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

/// How each built-in is called: `gcd`, or `.det` for a member. Aliases and the libraries' own built-ins are left out.
fn built_ins() -> BTreeSet<String> {
    let names = BUILT_INS.iter().filter_map(BuiltIn::selector).filter_map(|Selector { form, name }| match form {
        Form::Function if !name.starts_with('_') && !["Sym", "Canvas", "Comparing"].contains(&&*name) => {
            Some(name.to_string())
        }
        Form::Member => Some(format!(".{name}")),
        _ => None,
    });
    names.collect()
}

/// What keeps a call from working. A function may take or give any class as a `Ulan.Value`, and a Number as an `int`.
fn misfit(built_in: &BuiltIn, linker: &mut Linker) -> Option<&'static str> {
    let (function, any) = (linker.function(built_in.module, built_in.function), type_of(linker, Class::Any));
    let mut holds = |ty: TypeId, class: Class| {
        ty == any || ty == type_of(linker, class) || (ty == TypeId::INT && class == Class::Number)
    };
    let classes = built_in.parameters.iter().map(|class| class.unwrap_or(Class::Any));
    if function.parameters.len() != classes.len() {
        Some("the number of parameters")
    } else if !function.parameters.iter().zip(classes).all(|(&ty, class)| holds(ty, class)) {
        Some("a parameter")
    } else if !holds(function.result, built_in.result()) {
        Some("the result")
    } else if built_in.purpose == Purpose::Changer && built_in.parameters.first() != Some(&Some(built_in.result())) {
        Some("the receiver")
    } else {
        None
    }
}

fn with_linker(test: impl FnOnce(&mut Linker)) {
    let (modules, mut sources) = (Vec::from_iter(BUILT_INS.iter().map(|it| it.module)), Sources::default());
    let library = Library::load(&modules, &mut sources);
    test(&mut library.linker(&sources));
}

#[test]
fn each_declaration_fits_its_function() {
    with_linker(|linker| {
        let fault = |it: &BuiltIn| Some(format!("{}.{}: {}", it.module, it.function, misfit(it, linker)?));
        assert_eq!(BUILT_INS.iter().filter_map(fault).collect::<Vec<_>>(), [""; 0]);
    });
}

#[test]
fn each_kind_of_misfit_is_seen() {
    const WHOLE: Option<Class> = Some(Class::Whole);
    let less = || BuiltIn { ..*BUILT_INS.iter().find(|it| it.function == "is_less_whole").unwrap() };
    with_linker(|linker| {
        for (declaration, fault) in [
            (BuiltIn { parameters: &[WHOLE], ..less() }, "the number of parameters"),
            (BuiltIn { parameters: &[WHOLE, Some(Class::String)], ..less() }, "a parameter"),
            (BuiltIn { results: &[Class::Number], ..less() }, "the result"),
            (BuiltIn { purpose: Purpose::Changer, ..less() }, "the receiver"),
        ] {
            assert_eq!(misfit(&declaration, linker), Some(fault));
        }
    });
}

#[test]
fn no_declaration_hides_another() {
    let mut seen = FxHashSet::default();
    for it in BUILT_INS {
        let target = it.selector().is_none().then(|| it.result());
        assert!(seen.insert((it.selector(), it.parameters, target)), "{}.{}", it.module, it.function);
    }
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
