//! Holds the modules to the rules of who may use whom, and of who may touch the world.

use std::fs;
use std::path::Path;

/// For a folder of `src`, its modules from the bottom up. Each may use those on the lines above it, but not one on
/// its own line. A module that is not listed is a helper for them all, and may use none of them.
const LAYERS: &[(&str, &[&str])] = &[
    (
        "",
        &["source ir", "frontend passes backend", "driver", "differential project", "tools", "cli testing", "lib main"],
    ),
    ("frontend/", &["ted ulan msharp flp"]),
    ("backend/", &["vm jvm beam"]),
    ("backend/vm/", &["bytecode", "compiler machine", "session"]),
    ("backend/vm/bytecode/", &["instruction", "module", "format listing validate"]),
    (
        "backend/vm/machine/",
        &[
            "deadline value wait",
            "console files heap",
            "net stack",
            "image",
            "process",
            "report scheduler",
            "run",
            "blocking",
            "primitives",
            "interpreter",
            "workers",
            "persistent",
        ],
    ),
];

/// Helpers that stand for the modules beside them, and so may use them.
const FACADES: [&str; 3] = ["frontend/support", "frontend/repl", "frontend/repl"];

/// These return data: they neither read the disk nor print.
const PURE: [&str; 5] = ["source", "ir", "frontend", "passes", "backend"];
const IMPURE_PART: &str = "backend/vm/machine";
const WORLD: [&str; 9] =
    ["std::fs", "std::process", "std::env", "std::net", "stdout(", "stderr(", "stdin(", "println!", "print!"];

/// The rules that a file breaks. `path` is within `src`, without the extension.
fn faults(path: &str, source: &str) -> Vec<String> {
    if path.split('/').any(|part| part == "tests") {
        return Vec::new();
    }
    let product = source.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default();
    let code = product.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
    let used = paths_named(path, &code);
    let mut broken = Vec::new();
    for (folder, layers) in LAYERS {
        let Some(own) = module_in(folder, path).filter(|_| folder.is_empty() || !FACADES.contains(&path)) else {
            continue;
        };
        let layer = |module: &str| layers.iter().position(|layer| layer.split(' ').any(|name| name == module));
        let own_layer = layer(own).unwrap_or(0);
        let others = used.iter().filter_map(|used| module_in(folder, used)).filter(|other| *other != own);
        broken.extend(others.filter(|other| layer(other).is_some_and(|layer| layer >= own_layer)));
    }
    if module_in("", path).is_some_and(|module| PURE.contains(&module)) && !path.starts_with(IMPURE_PART) {
        broken.extend(WORLD.into_iter().filter(|word| code.contains(word)));
    }
    broken.dedup();
    broken.into_iter().map(|what| format!("src/{path}.rs uses `{what}`")).collect()
}

fn module_in<'a>(folder: &str, path: &'a str) -> Option<&'a str> {
    path.strip_prefix(folder)?.split('/').next()
}

/// Every path in the code that starts at `crate` or `super`, as from the root: `backend/vm/Image`.
fn paths_named(file: &str, code: &str) -> Vec<String> {
    let starts = ["crate::", "super::"].into_iter().flat_map(|start| code.match_indices(start));
    let mut found = Vec::new();
    for (at, _) in starts.filter(|(at, _)| !code[..*at].ends_with("::")) {
        expand(&code[at..], file.split('/').collect(), &mut found);
    }
    found
}

/// Reads one path, which may branch as in `a::{b, c::d}`, and gives the code after it.
fn expand<'a>(code: &'a str, mut path: Vec<&'a str>, found: &mut Vec<String>) -> &'a str {
    let code = code.trim_start();
    if let Some(mut rest) = code.strip_prefix('{') {
        loop {
            rest = expand(rest, path.clone(), found).trim_start_matches(|c| !matches!(c, ',' | '}'));
            match rest.strip_prefix(',') {
                Some(more) => rest = more,
                None => return rest.get(1..).unwrap_or_default(),
            }
        }
    }
    let (name, rest) = code.split_at(code.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(code.len()));
    match name {
        "crate" => path.clear(),
        "super" => _ = path.pop(),
        _ => path.push(name),
    }
    match rest.strip_prefix("::") {
        Some(rest) => expand(rest, path, found),
        None => {
            found.push(path.join("/"));
            rest
        }
    }
}

fn walk(root: &Path, folder: &Path, visit: &mut impl FnMut(&str, &str)) {
    for entry in fs::read_dir(folder).expect("the folder can be read") {
        let path = entry.expect("the folder can be read").path();
        if path.is_dir() {
            walk(root, &path, visit);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let name = path.strip_prefix(root).expect("it is inside").with_extension("");
            visit(&name.to_string_lossy().replace('\\', "/"), &fs::read_to_string(&path).expect("it is text"));
        }
    }
}

#[test]
fn every_module_keeps_to_its_layer() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut found = Vec::new();
    walk(&root, &root, &mut |path, source| found.extend(faults(path, source)));
    assert_eq!(found, [""; 0]);
}

#[test]
fn each_way_of_breaking_a_rule_is_seen() {
    for (path, source, culprit) in [
        ("frontend/ted/check", "use crate::backend::Unit;", "backend"),
        ("frontend/ulan/lower", "use crate::frontend::{support, ted::Linker};", "ted"),
        ("frontend/flp", "super::ted::parse()", "ted"),
        ("passes/inline", "use crate::{ir,\n driver};", "driver"),
        ("ir/tree", "use super::super::passes;", "passes"),
        ("backend/jvm/code", "crate::backend::beam::emit()", "beam"),
        ("frontend/flp/lower", "use crate::frontend::ted::Linker;", "ted"),
        ("backend/jvm", "use super::{Backend, vm};", "vm"),
        ("backend/vm/compiler", "std::fs::write(path, bytes)", "std::fs"),
        ("backend/vm/compiler/fuse", "use crate::backend::{Unit, vm::{bytecode as b, machine::Image}};", "machine"),
        ("backend/vm/unlisted", "use super::bytecode;", "bytecode"),
        ("backend/vm/bytecode/format", "use super::super::compiler::compile;", "compiler"),
        ("backend/vm/machine/heap/copy", "use crate::backend::vm::machine::run::Run;", "run"),
    ] {
        assert_eq!(faults(path, source), [format!("src/{path}.rs uses `{culprit}`")]);
    }
    assert_eq!(faults("backend/jvm/code", "use crate::ir::Program;\n// not crate::driver"), [""; 0]);
}
