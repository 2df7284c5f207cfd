//! Puts definitions into modules. A definition is written before it is known where any will lie, or under what name,
//! so its text holds a placeholder wherever it mentions one.

use super::syntax::{atom, binary};
use crate::ir::{Location, TypeId};
use index_vec::{IndexSlice, IndexVec, define_index_type};
use std::collections::BTreeSet;

define_index_type! { pub struct DefinitionId = u32; }
define_index_type! { pub struct ModuleId = u32; }

/// The module that starts the program.
pub const MAIN: ModuleId = ModuleId::from_raw_unchecked(0);

/// No other text of a definition holds this.
const DELIMITER: char = '\0';

pub type Definitions<'a> = IndexSlice<DefinitionId, [Definition<'a>]>;

/// A function of Core Erlang.
pub struct Definition<'a> {
    pub kind: Kind,
    /// As the IR has it.
    pub name: &'a str,
    pub arity: usize,
    /// Those of the parameters and the result, which tell apart the copies of a generic function.
    pub types: Vec<TypeId>,
    pub text: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Start,
    /// Finds or computes a global.
    Getter,
    User(Location),
    /// A function of the library, or a generated one.
    Library,
}

#[derive(Clone, Copy)]
pub enum Mention {
    /// `'f'`
    Atom,
    /// `'f'/1`, or from another module `fun 'm':'f'/1`
    Value,
    /// `apply 'f'/1`, or from another module `call 'm':'f'`
    Callee,
}

impl Mention {
    pub fn of(self, target: DefinitionId) -> String {
        format!("{DELIMITER}{}{}{DELIMITER}", self as u8, target.index())
    }
}

impl Definition<'_> {
    /// Each stretch of text, with the mention that follows it.
    pub fn pieces(&self) -> impl Iterator<Item = (&str, Option<(Mention, DefinitionId)>)> {
        let mut pieces = self.text.split(DELIMITER);
        let mention = |placeholder: &str| {
            let (how, target) = placeholder.split_at(1);
            let how = [Mention::Atom, Mention::Value, Mention::Callee].get(how.parse::<usize>().ok()?)?;
            Some((*how, DefinitionId::new(target.parse().ok()?)))
        };
        std::iter::from_fn(move || Some((pieces.next()?, pieces.next().and_then(mention))))
    }

    pub fn mentions(&self) -> impl Iterator<Item = DefinitionId> {
        self.pieces().filter_map(|(_, mention)| Some(mention?.1))
    }
}

/// Where a definition lies, and under what name.
#[derive(Clone)]
pub struct Symbol {
    pub module: ModuleId,
    pub name: String,
    /// The end of the name, by which a stack trace leads to the user's name for the function.
    pub number: u64,
}

pub struct Module {
    pub name: String,
    pub members: Vec<DefinitionId>,
}

/// A definition that is no member of any module has the symbol of an equal one that is.
pub struct Plan {
    pub modules: IndexVec<ModuleId, Module>,
    pub symbols: IndexVec<DefinitionId, Symbol>,
}

/// All of a module but its header.
#[derive(Clone, Default)]
pub struct Linked {
    /// What other modules mention.
    pub exports: BTreeSet<String>,
    pub body: String,
}

pub fn link(definitions: &Definitions, plan: &Plan) -> IndexVec<ModuleId, Linked> {
    let mut linked: IndexVec<ModuleId, Linked> = plan.modules.iter().map(|_| Linked::default()).collect();
    for (here, module) in plan.modules.iter_enumerated() {
        let mut body = names(definitions, plan, module);
        for (text, mention) in module.members.iter().flat_map(|&id| definitions[id].pieces()) {
            body += text;
            let Some((how, target)) = mention else { continue };
            let symbol = &plan.symbols[target];
            let (name, home) = (atom(&symbol.name), &plan.modules[symbol.module].name);
            let local = format!("{name}/{}", definitions[target].arity);
            if symbol.module != here {
                linked[symbol.module].exports.insert(local.clone());
            }
            body += &match (how, symbol.module == here) {
                (Mention::Atom, _) => name,
                (Mention::Value, true) => local,
                (Mention::Value, false) => format!("fun '{home}':{local}"),
                (Mention::Callee, true) => format!("apply {local}"),
                (Mention::Callee, false) => format!("call '{home}':{name}"),
            };
        }
        linked[here].body = body + "end\n";
    }
    linked
}

/// The user's names of a module's functions, for call traces.
fn names(definitions: &Definitions, plan: &Plan, module: &Module) -> String {
    let named = module.members.iter().filter(|&&id| matches!(definitions[id].kind, Kind::User(_)));
    let entries = named.map(|&id| format!("\n  {{{}, {}}}", plan.symbols[id].number, binary(definitions[id].name)));
    format!("'names'/0 = fun () -> [{}]\n", entries.collect::<Vec<_>>().join(","))
}
