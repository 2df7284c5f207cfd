//! Holds the modules to the rules of who may use whom, and of who may touch the world.

use std::fs;
use std::path::Path;

const MODULES: [&str; 9] = ["source", "ir", "frontend", "passes", "backend", "driver", "differential", "tools", "cli"];
const BACKENDS: [&str; 3] = ["vm", "jvm", "beam"];
const WORLD: [&str; 9] =
    ["std::fs", "std::process", "std::env", "std::net", "stdout(", "stderr(", "stdin(", "println!", "print!"];

/// The other modules that one may name.
fn allowed(module: &str) -> &'static [&'static str] {
    match module {
        "source" | "ir" => &[],
        "frontend" | "passes" | "backend" => &["source", "ir"],
        "driver" => &MODULES[..5],
        "differential" => &MODULES[..6],
        "tools" => &MODULES[..7],
        _ => &MODULES,
    }
}

/// The rules that a file breaks. `path` is within `src`, without the extension.
fn faults(path: &str, source: &str) -> Vec<String> {
    let parts: Vec<&str> = path.split('/').collect();
    if parts.contains(&"tests") {
        return Vec::new();
    }
    let product = source.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default();
    let code: String = product.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    // Enough steps up lead to the root as well.
    let code = code.replace(&"super::".repeat(parts.len()), "crate::");
    let names = |parent: &str, name: &str| {
        let mut groups = code
            .split(&format!("{parent}::{{"))
            .skip(1)
            .filter_map(|rest| rest.split(';').next())
            .map(String::from)
            .collect::<Vec<_>>();
        groups.extend(
            code.split(&format!("{parent}::"))
                .skip(1)
                .map(|rest| rest.chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect()),
        );
        groups.iter().flat_map(|group| group.split([',', ':', '{', '}'])).any(|word| word.trim() == name)
    };

    let module = parts[0];
    let mut broken: Vec<&str> = MODULES
        .into_iter()
        .filter(|other| *other != module && !allowed(module).contains(other) && names("crate", other))
        .collect();
    if let ["backend", backend, ..] = parts[..] {
        let parent = "super::".repeat(parts.len() - 1);
        let is_named = |other: &&str| names("backend", other) || names(parent.trim_end_matches(':'), other);
        broken.extend(BACKENDS.into_iter().filter(|other| *other != backend).filter(is_named));
    }
    let is_machine = path.starts_with("backend/vm/") && !path.starts_with("backend/vm/compile");
    if MODULES[..5].contains(&module) && !is_machine {
        broken.extend(WORLD.into_iter().filter(|word| code.contains(word)));
    }
    broken.into_iter().map(|what| format!("src/{path}.rs uses `{what}`")).collect()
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
        ("passes/inline", "use crate::{ir,\n driver};", "driver"),
        ("ir/tree", "use super::super::passes;", "passes"),
        ("backend/jvm/code", "crate::backend::beam::emit()", "beam"),
        ("backend/jvm", "use super::{Backend, vm};", "vm"),
        ("backend/vm/compile", "std::fs::write(path, bytes)", "std::fs"),
    ] {
        assert_eq!(faults(path, source), [format!("src/{path}.rs uses `{culprit}`")]);
    }
    assert_eq!(faults("backend/jvm/code", "use crate::ir::Program;\n// not crate::driver"), [""; 0]);
}
