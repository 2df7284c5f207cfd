//! The table of built-ins, which the run-time support declares in comments above its functions:
//!
//! ```text
//! // ulan: member size(Container) Number
//! fun size(container: Container) int: …
//! ```

use super::ast::{Form, Selector};
use super::class::Class;
use crate::frontend::stdlib;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::sync::LazyLock;

#[derive(PartialEq, Eq)]
pub enum Purpose {
    Overload(Selector),
    /// A member function that gives its receiver's new value.
    Changer(Selector),
    Cast,
    /// The compiler calls it by itself.
    Internal,
}

pub struct Row {
    pub purpose: Purpose,
    /// Nothing stands for `Same`: there is an overload for each class.
    pub parameters: Vec<Option<Class>>,
    /// The classes that the result may have.
    pub results: Vec<Class>,
    pub module: &'static str,
    pub function: &'static str,
}

pub static ROWS: LazyLock<Vec<Row>> = LazyLock::new(|| {
    let mut rows = Vec::new();
    for (module, text) in stdlib::files("stdlib/ulan/", ".ted") {
        let mut waiting = Vec::new();
        for line in text.lines() {
            if let Some(row) = line.strip_prefix("// ulan: ") {
                waiting.push(row);
            } else if let Some((function, _)) = line.strip_prefix("fun ").and_then(|rest| rest.split_once('(')) {
                rows.extend(waiting.drain(..).map(|row| {
                    read(row, module, function).unwrap_or_else(|| unreachable!("`{row}` in {module} is a row"))
                }));
            }
        }
    }
    rows
});

fn read(row: &str, module: &'static str, function: &'static str) -> Option<Row> {
    let (kind, rest) = row.split_once(' ')?;
    let (name, rest) = rest.split_once('(')?;
    let (parameters, results) = rest.split_once(')')?;
    let overload = |form| Purpose::Overload(Selector::new(form, name));
    let purpose = match kind {
        "function" => overload(Form::Function),
        "member" => overload(Form::Member),
        "infix" => overload(Form::Infix),
        "prefix" => overload(Form::Prefix),
        "suffix" => overload(Form::Suffix),
        "index" => overload(Form::Index),
        "call" => overload(Form::Call),
        "changer" => Purpose::Changer(Selector::new(Form::Member, name)),
        "cast" => Purpose::Cast,
        "internal" => Purpose::Internal,
        _ => return None,
    };
    let class = |name: &str| match name {
        "Whole" => Some(Class::Whole),
        "Never" => Some(Class::Never),
        "" => Some(Class::Void),
        _ => Class::basic(name),
    };
    let parameters = parameters.split(',').map(str::trim).filter(|name| !name.is_empty());
    let parameters: Vec<_> = parameters
        .map(|name| if name == "Same" { Some(None) } else { class(name).map(Some) })
        .collect::<Option<_>>()?;
    let results = match purpose {
        Purpose::Cast => vec![class(name)?],
        Purpose::Changer(_) => vec![(*parameters.first()?)?],
        _ => results.trim().split('|').map(class).collect::<Option<_>>()?,
    };
    Some(Row { purpose, parameters, results, module, function })
}

impl Row {
    pub fn selector(&self) -> Option<&Selector> {
        match &self.purpose {
            Purpose::Overload(selector) | Purpose::Changer(selector) => Some(selector),
            Purpose::Cast | Purpose::Internal => None,
        }
    }

    pub fn result(&self) -> Class {
        self.results.iter().fold(Class::Never, |all, &class| all.join(class))
    }
}

/// The part of the run-time support that a program could reach. Only that is read and checked.
pub struct Needs {
    pub modules: Vec<&'static str>,
    /// The classes that its values could have.
    pub classes: BTreeSet<Class>,
}

impl Needs {
    pub fn of(selectors: &FxHashSet<Selector>, named: &BTreeSet<Class>) -> Self {
        let mut needs = Self { modules: vec!["Ulan", "UlanNumber", "UlanSequence"], classes: named.clone() };
        loop {
            let known = needs.classes.len();
            for row in ROWS.iter() {
                let is_named = match &row.purpose {
                    Purpose::Overload(selector) | Purpose::Changer(selector) => selectors.contains(selector),
                    Purpose::Cast => true,
                    Purpose::Internal => named.contains(&row.result()),
                };
                let is_possible = |class: &Class| !class.is_optional() || needs.classes.contains(class);
                if is_named && row.parameters.iter().flatten().all(is_possible) {
                    needs.classes.extend(&row.results);
                    needs.modules.extend((!needs.modules.contains(&row.module)).then_some(row.module));
                }
            }
            if needs.classes.len() == known {
                return needs;
            }
        }
    }
}
