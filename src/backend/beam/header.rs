//! The names of a program's modules, and the start of each.

use super::syntax::identifier;
use crate::backend::Unit;
use std::collections::BTreeSet;

/// The name of the main module. Those of the others go on with an `@`, by which `ted_error` knows them.
pub const PROGRAM: &str = "ted_program";

pub fn part_name(title: &str, number: u64) -> String {
    format!("{PROGRAM}@{}_{number:x}", identifier(title))
}

fn header(name: &str, exports: &str) -> String {
    format!(
        "module '{name}' [{exports}'names'/0, 'module_info'/0, 'module_info'/1] attributes []\n\
         'module_info'/0 = fun () -> call 'erlang':'get_module_info'('{name}')\n\
         'module_info'/1 = fun (Item) -> call 'erlang':'get_module_info'('{name}', Item)\n"
    )
}

/// The only part of the main module that mentions its name.
fn main_header(name: &str) -> String {
    let header = header(name, "'main'/1, 'start'/0, ");
    format!("{header}'main'/1 = fun (Arguments) -> call 'ted_run':'main'('{name}', Arguments)\n")
}

/// No other module calls this one.
pub(super) fn main_unit(name: &str, body: &str) -> Unit {
    Unit { name: format!("{name}.core"), bytes: (main_header(name) + body).into() }
}

pub(super) fn part_unit(name: &str, exports: &BTreeSet<String>, body: &str) -> Unit {
    let exports: String = exports.iter().map(|export| format!("{export},\n  ")).collect();
    Unit { name: format!("{name}.core"), bytes: (header(name, &exports) + body).into() }
}

pub fn module_name(unit: &Unit) -> &str {
    unit.name.trim_end_matches(".core")
}

/// The modules with the program's name added to their own, so that several programs can share a folder.
pub fn renamed(modules: &[Unit], program: &str) -> Vec<Unit> {
    let old = module_name(&modules[0]);
    let new = format!("{old}_{}", identifier(program).replace('.', "_"));
    let relinked = |text: &[u8]| String::from_utf8_lossy(text).replace(&format!("'{old}@"), &format!("'{new}@"));
    let part = |part: &Unit| Unit { name: part.name.replacen(old, &new, 1), bytes: relinked(&part.bytes).into() };
    let main = main_unit(&new, &relinked(&modules[0].bytes[main_header(old).len()..]));
    [main].into_iter().chain(modules[1..].iter().map(part)).collect()
}
