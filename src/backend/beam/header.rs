//! The start of a module, which is the only part that mentions the module's name.

use crate::backend::Unit;

fn header(name: &str) -> String {
    format!(
        "module '{name}' ['main'/1, 'start'/0, 'names'/0, 'module_info'/0, 'module_info'/1] attributes []\n\
         'module_info'/0 = fun () -> call 'erlang':'get_module_info'('{name}')\n\
         'module_info'/1 = fun (Item) -> call 'erlang':'get_module_info'('{name}', Item)\n\
         'main'/1 = fun (Arguments) -> call 'ted_run':'main'('{name}', Arguments)\n"
    )
}

pub(super) fn unit(name: &str, body: &[u8]) -> Unit {
    Unit { name: format!("{name}.core"), bytes: [header(name).as_bytes(), body].concat() }
}

pub fn module_name(unit: &Unit) -> &str {
    unit.name.trim_end_matches(".core")
}

/// The module with the program's name added to its own, so that several can share a folder.
pub fn renamed(module: &Unit, program: &str) -> Unit {
    let old = module_name(module);
    let suffix = super::identifier(program).replace('.', "_");
    unit(&format!("{old}_{suffix}"), &module.bytes[header(old).len()..])
}
