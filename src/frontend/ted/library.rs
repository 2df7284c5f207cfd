//! The standard library's source, which is part of the compiler.

mod needed;

pub use needed::needed;

use crate::frontend::stdlib::FILES;

/// These need no `import`.
pub const ALWAYS_IN_SCOPE: &[&str] = &["Prelude", "List", "Str", "Dict", "Set", "Array", "Option", "Result"];

/// These win over a user's file of the same name. The list never grows, so a new module breaks nobody.
const RESERVED: &[&str] = &[
    "List", "Str", "Dict", "Set", "Array", "Option", "Result", "Math", "Logic", "File", "Env", "Time", "Random",
    "Json", "Net", "Process",
];

#[derive(Clone, Copy)]
pub struct Module {
    pub name: &'static str,
    pub path: &'static str,
    pub text: &'static str,
}

impl Module {
    /// Modules in a subfolder serve the library and the other front ends.
    pub fn is_public(self) -> bool {
        self.path.matches('/').count() == 1
    }

    pub fn is_reserved(self) -> bool {
        RESERVED.contains(&self.name)
    }

    /// Whether it has a function or a constant of this name, judged without parsing it.
    pub fn seems_to_define(self, name: &str) -> bool {
        [format!("\nfun {name}("), format!("\nfun {name}<"), format!("\nconst {name}:"), format!("\nconst {name} ")]
            .iter()
            .any(|start| self.text.contains(start))
    }
}

pub fn modules() -> impl Iterator<Item = Module> {
    FILES.iter().filter(|(path, _)| path.ends_with(".ted")).map(|&(path, text)| {
        let name = path.rsplit('/').next().unwrap_or(path).trim_end_matches(".ted");
        Module { name, path, text }
    })
}

pub fn find(name: &str) -> Option<Module> {
    modules().find(|module| module.name == name)
}
