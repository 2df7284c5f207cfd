//! The built-in functions, operations and casts, which `stdlib/ulan/` implements.

mod table;
#[cfg(test)]
mod tests;

pub use table::BUILT_INS;

use super::ast::{Form, Selector};
use super::class::Class;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Overload(Form),
    /// A member function that gives its receiver's new value.
    Changer,
    Cast,
    /// The compiler calls it by itself.
    Internal,
}

pub struct BuiltIn {
    pub purpose: Purpose,
    pub name: &'static str,
    /// Nothing stands for `Same`: there is an overload for each class.
    pub parameters: &'static [Option<Class>],
    /// The classes that the result may have.
    pub results: &'static [Class],
    pub module: &'static str,
    pub function: &'static str,
}

impl BuiltIn {
    pub fn selector(&self) -> Option<Selector> {
        match self.purpose {
            Purpose::Overload(form) => Some(Selector::new(form, self.name)),
            Purpose::Changer => Some(Selector::new(Form::Member, self.name)),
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
            for built_in in BUILT_INS {
                let is_named = match built_in.purpose {
                    Purpose::Overload(_) | Purpose::Changer => {
                        built_in.selector().is_some_and(|it| selectors.contains(&it))
                    }
                    Purpose::Cast => true,
                    Purpose::Internal => named.contains(&built_in.result()),
                };
                let is_possible = |class: &Class| !class.is_optional() || needs.classes.contains(class);
                if is_named && built_in.parameters.iter().flatten().all(is_possible) {
                    needs.classes.extend(built_in.results);
                    needs.modules.extend((!needs.modules.contains(&built_in.module)).then_some(built_in.module));
                }
            }
            if needs.classes.len() == known {
                return needs;
            }
        }
    }
}
