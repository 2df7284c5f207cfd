//! The standard library's source, which is part of the compiler.

mod items;

pub use items::{LibraryFunction, LibraryType};

use std::ops::Range;

use crate::frontend::stdlib::FILES;

/// These need no `import`.
pub const ALWAYS_IN_SCOPE: &[&str] =
    &["Prelude", "List", "Str", "Dict", "Set", "Array", "Option", "Result", "Decimal", "Bytes"];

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

    /// Its definitions and imports, found without parsing: the library is formatted, so each starts a line, and
    /// nothing inside one does.
    pub fn outline(self) -> Vec<Heading> {
        let (mut headings, mut offset): (Vec<Heading>, _) = (Vec::new(), 0);
        for line in self.text.split_inclusive('\n') {
            let opening = line.starts_with(|c: char| c.is_ascii_alphabetic()).then(|| line.split_once(' ')).flatten();
            if let Some((keyword, rest)) = opening
                && let Some(&(_, kind)) = KEYWORDS.iter().find(|(known, _)| *known == keyword)
            {
                headings.last_mut().into_iter().for_each(|last| last.text.end = offset);
                let name = rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
                headings.push(Heading { kind, name, text: offset..self.text.len() });
            }
            offset += line.len();
        }
        headings
    }

    pub fn defines_value(self, name: &str) -> bool {
        self.outline().iter().any(|it| it.name == name && matches!(it.kind, Kind::Function | Kind::Constant))
    }
}

pub struct Heading {
    pub kind: Kind,
    pub name: &'static str,
    pub text: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Import,
    Function,
    Constant,
    Alias,
    Enum,
    Class,
    Interface,
    /// Its name is that of the type that it extends.
    Extension,
}

const KEYWORDS: &[(&str, Kind)] = &[
    ("fun", Kind::Function),
    ("const", Kind::Constant),
    ("Enum", Kind::Enum),
    ("Class", Kind::Class),
    ("Interface", Kind::Interface),
    ("Extend", Kind::Extension),
    ("type", Kind::Alias),
    ("import", Kind::Import),
];

pub fn modules() -> impl Iterator<Item = Module> {
    FILES.iter().filter(|(path, _)| path.ends_with(".ted")).map(|&(path, text)| {
        let name = path.rsplit('/').next().unwrap_or(path).trim_end_matches(".ted");
        Module { name, path, text }
    })
}

pub fn find(name: &str) -> Option<Module> {
    modules().find(|module| module.name == name)
}
