//! Numbers the definitions so that an edit of the program leaves the numbers of all that it did not touch.
//!
//! What the user wrote is known by its file, name and type, so its callers do not change when its body does. A function
//! of the library is known by its code, with the fingerprints of all that it mentions. Core Erlang has no types, so
//! most copies of a generic function get the same fingerprint, and only one of them need be compiled.

use super::link::{DefinitionId, Definitions, Kind};
use crate::ir::{Program, Type, TypeId, Types};
use index_vec::{IndexVec, index_vec};
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};
use sha2::{Digest, Sha256};

pub type Fingerprints = IndexVec<DefinitionId, u64>;

/// Equal fingerprints are taken for equal code, so the hash is a cryptographic one.
#[derive(Default)]
pub struct Hasher(Sha256);

impl Hasher {
    pub fn text(self, text: &str) -> Self {
        Self(self.number(text.len() as u64).0.chain_update(text))
    }

    pub fn number(self, number: u64) -> Self {
        Self(self.0.chain_update(number.to_le_bytes()))
    }

    /// Has 59 bits, which is still a small integer on the BEAM.
    pub fn finish(self) -> u64 {
        self.0.finalize()[..8].iter().fold(0, |number, &byte| number << 8 | u64::from(byte)) >> 5
    }
}

pub fn fingerprints(program: &Program, definitions: &Definitions) -> Fingerprints {
    let mut fingerprints = index_vec![0; definitions.len()];
    by_name(program, definitions, &mut fingerprints);
    by_code(definitions, &mut fingerprints);
    fingerprints
}

/// Namesakes, such as the lambdas of one function, are counted in the order of their lines.
fn by_name(program: &Program, definitions: &Definitions, fingerprints: &mut Fingerprints) {
    let place = |id: DefinitionId| if let Kind::User(at) = definitions[id].kind { Some(at) } else { None };
    let mut named: Vec<DefinitionId> =
        definitions.indices().filter(|&id| definitions[id].kind != Kind::Library).collect();
    named.sort_by_key(|&id| place(id).map(|at| at.line));
    let (mut types, mut counts) = (FxHashMap::default(), FxHashMap::default());
    for id in named {
        let (definition, file) = (&definitions[id], place(id).map_or("", |at| &program.files[at.file]));
        let hasher = Hasher::default().text("name").text(file).text(definition.name);
        let name = definition.types.iter().fold(hasher, |it, &ty| it.number(of_type(ty, &program.types, &mut types)));
        let name = name.finish();
        let count = counts.entry(name).and_modify(|count| *count += 1).or_insert(0);
        fingerprints[id] = Hasher::default().number(name).number(*count).finish();
    }
}

fn of_type(ty: TypeId, types: &Types, known: &mut FxHashMap<TypeId, u64>) -> u64 {
    if let Some(&fingerprint) = known.get(&ty) {
        return fingerprint;
    }
    let (name, parts) = match &types[ty] {
        Type::Void
        | Type::Bool
        | Type::Int
        | Type::Double
        | Type::Str
        | Type::Bytes
        | Type::OpenFile
        | Type::HostTerm => (&*types.describe(ty), vec![]),
        Type::List(item) => ("List", vec![*item]),
        Type::Array(item) => ("Array", vec![*item]),
        Type::Table(key, value) => ("Table", vec![*key, *value]),
        Type::Cell(item) => ("Cell", vec![*item]),
        Type::Mailbox(item) => ("Mailbox", vec![*item]),
        Type::Function { parameters, result } => ("fun", [parameters, &[*result][..]].concat()),
        Type::Data(data) if types[*data].is_tuple => ("Tuple", types[types[*data].variants[0]].fields.clone()),
        Type::Data(data) => (&*types[*data].name, vec![]),
    };
    let hasher = Hasher::default().text(name);
    let fingerprint = parts.into_iter().fold(hasher, |it, part| it.number(of_type(part, types, known))).finish();
    known.insert(ty, fingerprint);
    fingerprint
}

/// Callees come first. Functions that call each other are hashed together, in an order that their code alone decides.
fn by_code(definitions: &Definitions, fingerprints: &mut Fingerprints) {
    let is_library = |id: &DefinitionId| definitions[*id].kind == Kind::Library;
    let mut graph = DiGraph::<(), ()>::new();
    definitions.iter().for_each(|_| _ = graph.add_node(()));
    for id in definitions.indices().filter(is_library) {
        let node = |id: DefinitionId| NodeIndex::new(id.index());
        definitions[id].mentions().filter(is_library).for_each(|callee| _ = graph.add_edge(node(id), node(callee), ()));
    }
    for component in petgraph::algo::kosaraju_scc(&graph) {
        let members: FxHashSet<_> = component.iter().map(|node| DefinitionId::new(node.index())).collect();
        let shape = |id: DefinitionId| {
            let pieces = definitions[id].pieces();
            let hasher = pieces.fold(Hasher::default().text(definitions[id].name), |it, (text, mention)| {
                let Some((how, target)) = mention else { return it.text(text) };
                it.text(text).number(how as u64).number(if members.contains(&target) {
                    0
                } else {
                    fingerprints[target]
                })
            });
            (id, hasher.finish())
        };
        let shapes: FxHashMap<DefinitionId, u64> = members.iter().copied().filter(is_library).map(shape).collect();
        let Some(first) = shapes.keys().copied().min_by_key(|id| (shapes[id], *id)) else { continue };

        let (mut order, mut positions) = (vec![first], FxHashMap::from_iter([(first, 0)]));
        let (mut hasher, mut next) = (Hasher::default().text("code"), 0);
        while let Some(&id) = order.get(next) {
            hasher = hasher.number(shapes[&id]);
            for target in definitions[id].mentions().filter(|target| members.contains(target)) {
                hasher = hasher.number(*positions.entry(target).or_insert_with(|| {
                    order.push(target);
                    order.len() as u64 - 1
                }));
            }
            next += 1;
        }
        let whole = hasher.finish();
        for (id, position) in positions {
            fingerprints[id] = Hasher::default().number(whole).number(position).finish();
        }
    }
}
