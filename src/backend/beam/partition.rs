//! Decides which definitions share a module.
//!
//! A large program gets a module for each source file, so that erlc can work on several at once, and an edit leaves
//! most of them as they were. Nothing here may depend on a size or a position, which an edit elsewhere would move.

use super::fingerprint::{Fingerprints, Hasher, fingerprints};
use super::header::{PROGRAM, part_name};
use super::link::{DefinitionId, Definitions, Kind, MAIN, Module, ModuleId, Plan, Symbol};
use super::syntax::identifier;
use crate::ir::Program;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A file with more than twice as many functions is cut into modules of this many on average.
const FUNCTIONS_PER_MODULE: usize = 128;

/// One module, in which erlc sees every call. `stamp` ends the name of each global.
pub fn whole(definitions: &Definitions, stamp: &str) -> Plan {
    let symbol = |id: DefinitionId| symbol(definitions, id, MAIN, id.index() as u64, stamp);
    let module = Module { name: PROGRAM.into(), members: definitions.indices().collect() };
    Plan { modules: index_vec![module], symbols: definitions.indices().map(symbol).collect() }
}

/// `'fib#3'`. The runtime finds the number again in a stack trace.
fn symbol(definitions: &Definitions, id: DefinitionId, module: ModuleId, number: u64, stamp: &str) -> Symbol {
    let name = identifier(definitions[id].name);
    let name = match definitions[id].kind {
        Kind::Start => name,
        Kind::Getter => format!("{name}#const{number}{stamp}"),
        Kind::User(_) | Kind::Library => format!("{name}#{number}"),
    };
    Symbol { module, name, number }
}

/// The modules whose code leads to a definition that has no file of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Users {
    None,
    One(ModuleId),
    Several,
}

pub fn by_file(program: &Program, definitions: &Definitions) -> Plan {
    let fingerprints = fingerprints(program, definitions);
    let mut firsts = FxHashMap::default();
    let kept: IndexVec<DefinitionId, DefinitionId> =
        definitions.indices().map(|id| *firsts.entry(fingerprints[id]).or_insert(id)).collect();

    let mut modules = index_vec![Module { name: PROGRAM.into(), members: Vec::new() }];
    let mut files: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    for (id, definition) in definitions.iter_enumerated() {
        match definition.kind {
            Kind::Start => modules[MAIN].members.push(id),
            Kind::User(at) => files.entry(&program.files[at.file]).or_default().push((at.line, fingerprints[id], id)),
            Kind::Getter | Kind::Library => {}
        }
    }
    for (file, mut functions) in files {
        functions.sort_unstable();
        let stem = file.rsplit(['/', '\\']).next().and_then(|name| name.split('.').next()).unwrap_or(file);
        modules.extend(cut(stem, file, functions.into_iter().map(|(.., id)| id).collect(), &fingerprints));
    }

    // What only one module needs joins it. The rest lies with its neighbours in the library.
    let users = users(definitions, &modules, &kept);
    let mut others: Vec<DefinitionId> = definitions.indices().collect();
    others.sort_by_key(|&id| fingerprints[id]);
    let mut shared: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    for id in others {
        match users[id] {
            Users::None => {}
            Users::One(module) => modules[module].members.push(id),
            Users::Several => shared.entry(library_module(definitions[id].name)).or_default().push(id),
        }
    }
    modules.extend(shared.into_iter().flat_map(|(name, members)| cut(name, name, members, &fingerprints)));

    let mut homes = index_vec![MAIN; definitions.len()];
    for (module, Module { members, .. }) in modules.iter_enumerated() {
        members.iter().for_each(|&id| homes[id] = module);
    }
    let symbols = kept.iter().map(|&id| symbol(definitions, id, homes[id], fingerprints[id], "")).collect();
    Plan { modules, symbols }
}

/// `List` for `List.map`, and for `lambda in List.map`.
fn library_module(function: &str) -> &str {
    function.split_once('.').and_then(|(start, _)| start.rsplit(' ').next()).unwrap_or("shared")
}

/// A function's own fingerprint decides whether a module starts with it, so a new function moves no other cut.
fn cut(name: &str, path: &str, members: Vec<DefinitionId>, fingerprints: &Fingerprints) -> Vec<Module> {
    let is_long = members.len() > 2 * FUNCTIONS_PER_MODULE;
    let is_cut = |id: DefinitionId| is_long && fingerprints[id].is_multiple_of(FUNCTIONS_PER_MODULE as u64);
    let module = |members: &[DefinitionId]| {
        let start = if is_cut(members[0]) { fingerprints[members[0]] } else { 0 };
        Module { name: part_name(name, Hasher::default().text(path).number(start).finish()), members: members.into() }
    };
    members.chunk_by(|_, &next| !is_cut(next)).map(module).collect()
}

/// `kept` leads from each definition to the one that stands for all its equals.
fn users(
    definitions: &Definitions,
    modules: &IndexVec<ModuleId, Module>,
    kept: &IndexVec<DefinitionId, DefinitionId>,
) -> IndexVec<DefinitionId, Users> {
    let mut users = index_vec![Users::None; definitions.len()];
    let members = modules.iter_enumerated().flat_map(|(it, module)| module.members.iter().map(move |&id| (id, it)));
    let mut pending: Vec<(DefinitionId, Users)> = members.map(|(id, module)| (id, Users::One(module))).collect();
    while let Some((id, from)) = pending.pop() {
        for target in definitions[id].mentions().map(|target| kept[target]) {
            let joined = if users[target] == Users::None || users[target] == from { from } else { Users::Several };
            if matches!(definitions[target].kind, Kind::Getter | Kind::Library) && users[target] != joined {
                users[target] = joined;
                pending.push((target, joined));
            }
        }
    }
    users
}
