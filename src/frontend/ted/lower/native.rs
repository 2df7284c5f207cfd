//! Describes a file as a library with the native interface: its public functions and types, all that they mention, and
//! the methods of those.

mod access;
mod entries;
mod members;

pub use entries::Entry;

use super::host::Adapter;
use super::*;
use crate::frontend::ted::analyse::all_requests;
use crate::frontend::ted::editor::introduction;
use crate::ir::{Api, Declaration, Export, HostKind, HostLimits, HostTypeId, InstanceId, Invocation, Native};
use crate::source::Diagnostic;
use members::{Member, Target};

/// A method of a generic handle may give one at larger type arguments, without end. So many steps are followed.
const ROUNDS: usize = 3;

const INSPECTS: &str = "it compares, prints or encodes values of a type parameter";
const IS_BOUNDED: &str = "a type parameter has a bound";
const TOUCHES_WORLD: &str = "it uses input, output, processes or `exit`";

/// What lowering has shown of the entries.
#[derive(Default)]
struct Findings {
    barred: FxHashMap<Entry, &'static str>,
    /// Those that may give another result each time.
    varying: FxHashSet<Entry>,
}

struct Exporter<'e, 'a> {
    lowerer: Lowerer<'a>,
    limits: &'e dyn HostLimits,
    findings: &'e Findings,
    native: Native,
    entries: IndexVec<ir::EntryId, Entry>,
    entry_ids: FxHashMap<Entry, ir::EntryId>,
    /// In the order of [`Native::declarations`].
    declared: Vec<DataId>,
    offers: Vec<Offer>,
    /// The types whose access has been described, and those that wait for it.
    reached: FxHashSet<Type>,
    pending: VecDeque<Type>,
    /// The generic handles that cross, at their type arguments.
    handles: Vec<Type>,
    instances: FxHashMap<Type, InstanceId>,
    /// The type parameters that lead to `Json` or `Csv`.
    encoded: FxHashSet<GenericId>,
    warnings: Vec<Diagnostic>,
}

/// One arity of a member, with the calls that have been found for it.
struct Offer {
    /// The position of its declaration.
    owner: Option<usize>,
    member: Member,
    given: Vec<bool>,
    export: Export,
    /// Why a call was turned down, if one was.
    obstacle: Option<&'static str>,
}

/// Only lowering shows what a function does with its values. So if some entry turns out to be unfit, the library is
/// described again without it.
pub fn library(
    (program, changes, sources): (&Checked, &Changes, &Sources),
    file: ScopeId,
    limits: &dyn HostLimits,
    diagnostics: &mut Vec<Diagnostic>,
) -> ir::Program {
    let export = |findings| Exporter::new(Lowerer::new(program, changes, sources), limits, findings).export(file);
    let none = Findings::default();
    let (mut library, mut warnings, findings) = export(&none);
    if !(findings.barred.is_empty() && findings.varying.is_empty()) {
        (library, warnings, _) = export(&findings);
    }
    diagnostics.extend(warnings);
    library
}

impl<'e, 'a> Exporter<'e, 'a> {
    fn new(mut lowerer: Lowerer<'a>, limits: &'e dyn HostLimits, findings: &'e Findings) -> Self {
        lowerer.host_types.api = Api::Native;
        let encoded = all_requests(lowerer.program).1.into_iter().map(|(generic, _)| generic).collect();
        let (native, entries, entry_ids, declared, offers, reached, pending, handles, instances, warnings) =
            Default::default();
        Self {
            lowerer,
            limits,
            findings,
            native,
            entries,
            entry_ids,
            declared,
            offers,
            reached,
            pending,
            handles,
            instances,
            encoded,
            warnings,
        }
    }

    fn export(mut self, file: ScopeId) -> (ir::Program, Vec<Diagnostic>, Findings) {
        let (program, ast) = (self.lowerer.program, &self.lowerer.program.ast);
        self.lowerer.host_types.root = Some(file);
        self.native.doc = introduction(&self.lowerer.sources[ast[file].name.span.file].text);
        let tree = ast.tree(file.unit);
        for (id, function) in tree.functions.iter().filter(|(_, it)| it.owner == Owner::Scope && !it.is_test()) {
            if is_public(&function.name) && self.lowerer.module_of(function.scope).is_empty() {
                self.offer(None, self.lowerer.function_member(id, ir::Role::Function));
            }
        }
        for (id, data) in tree.data.iter().filter(|(_, it)| is_public(&it.name)) {
            let is_bound_only = data.is_interface() && !self.lowerer.is_interface_type(id);
            if is_bound_only || matches!(data.kind, DataKind::Extension | DataKind::Host) {
                continue;
            }
            match self.obstacle(&[program.own_type(id)]) {
                Some(why) => self.leave_out(&data.name, why),
                None => self.reach(self.lowerer.opaque(program.own_type(id))),
            }
        }
        for _ in 0..ROUNDS {
            self.describe_reached();
            self.call_at_known_handles();
        }
        self.describe_reached();
        self.finish()
    }

    fn leave_out(&mut self, name: &Name, why: &str) {
        let program = self.lowerer.program;
        if program.files.iter().any(|&unit| program.ast[unit.first::<ScopeId>()].name.span.file == name.span.file) {
            let warning = Diagnostic::warning(format!("`{}` is left out of the library: {why}", name.text));
            self.warnings.push(warning.at(name.span));
        }
    }

    /// Why values of these types cannot cross to this host, if they cannot.
    fn obstacle(&mut self, types: &[Type]) -> Option<&'static str> {
        let whole = self.lowerer.types.function(types, Type::VOID);
        self.lowerer.native_obstacle(types).or_else(|| {
            let described = self.lowerer.describe(whole);
            self.lowerer.output.boundary.obstacle(described, self.limits)
        })
    }

    fn entry(&mut self, entry: Entry) -> ir::EntryId {
        *self.entry_ids.entry(entry).or_insert_with_key(|entry| self.entries.push(entry.clone()))
    }

    /// Exports a member at each of its arities. The last defaults are the first to be left out.
    fn offer(&mut self, owner: Option<usize>, member: Member) {
        if let Some(why) = self.obstacle(&member.types()) {
            return self.leave_out(&member.name, why);
        }
        let is_generic_handle =
            |this: &mut Self, ty| this.lowerer.types.may_be_generic(ty) && this.lowerer.is_handle(ty);
        let mut given = vec![true; member.parameters.len()];
        let optional = (0..given.len()).rev().filter(|&position| member.parameters[position].has_default);
        for left_out in std::iter::once(None).chain(optional.map(Some)) {
            left_out.into_iter().for_each(|position| given[position] = false);
            let role = match (member.role, &member.target) {
                (ir::Role::Requirement(_), _) if left_out.is_some() => ir::Role::Method,
                (ir::Role::Requirement(_), _) => {
                    ir::Role::Requirement(self.default_body(&member.opaque(&self.lowerer)))
                }
                (role, _) => role,
            };
            let generics = self.lowerer.types.generics(&member.generics);
            let export = Export {
                heading: self.lowerer.describe_member(&member, &given),
                role,
                generics: generics.into_iter().map(|generic| self.lowerer.describe(generic)).collect(),
                changes_this: member.changes_this,
                selector: member.given_types(&given).into_iter().position(|ty| is_generic_handle(self, ty)),
                calls: Vec::new(),
            };
            self.offers.push(Offer { owner, member: member.clone(), given: given.clone(), export, obstacle: None });
            self.add_call(self.offers.len() - 1, member.clone());
        }
    }

    fn default_body(&mut self, requirement: &Member) -> Option<ir::EntryId> {
        let Target::Function(Callee::Method(method), arguments) = &requirement.target else { return None };
        self.lowerer.program.ast[*method].body?;
        let target = Target::Function(Callee::Function(*method), arguments.clone());
        let given = vec![true; requirement.parameters.len()];
        let entry = self.lowerer.entry_of(&Member { target, ..requirement.clone() }, &given);
        Some(self.entry(entry))
    }

    /// `member` is that of the offer, with some type parameters decided. The others stand for values of the host.
    fn add_call(&mut self, offer: usize, member: Member) {
        let (program, given) = (self.lowerer.program, self.offers[offer].given.clone());
        let open: Vec<GenericId> =
            member.all_types().into_iter().flat_map(|ty| program.types.generics_in(ty)).collect();
        let member = member.opaque(&self.lowerer);
        let selector = self.offers[offer].export.selector.map(|position| member.given_types(&given)[position]);
        let instance = selector.map(|ty| self.instance_of(ty));
        if self.offers[offer].export.calls.iter().any(|call| call.instance == instance) {
            return;
        }
        let entry = self.lowerer.entry_of(&member, &given);
        let obstacle = match member.role {
            // The host's implementations need every method, whatever ours do.
            ir::Role::Requirement(_) => None,
            _ if open.iter().any(|&generic| !program.bounds(generic).is_empty()) => Some(IS_BOUNDED),
            _ if open.iter().any(|generic| self.encoded.contains(generic)) => Some(INSPECTS),
            _ if self.lowerer.orders_opaque_values(&member.types()) => Some(INSPECTS),
            // A function at the top level that touches the world is an error, which the driver words.
            _ => (self.findings.barred.get(&entry).copied())
                .filter(|&why| why != TOUCHES_WORLD || self.offers[offer].owner.is_some()),
        };
        if obstacle.is_some() {
            self.offers[offer].obstacle = obstacle;
            return;
        }
        member.given_types(&given).into_iter().chain([member.result]).for_each(|ty| self.reach(ty));
        let (signature, entry) = (self.lowerer.describe_member(&member, &given), self.entry(entry));
        self.offers[offer].export.calls.push(Invocation { instance, signature, entry });
    }

    fn instance_of(&mut self, handle: Type) -> InstanceId {
        let (erased, next) = (self.lowerer.erased(handle), InstanceId::new(self.instances.len()));
        *self.instances.entry(erased).or_insert(next)
    }

    /// A handle keeps the layout of its type arguments, so what takes a generic one is compiled for each that crosses.
    fn call_at_known_handles(&mut self) {
        let types = self.lowerer.types;
        for offer in 0..self.offers.len() {
            let Offer { member, given, export, .. } = &self.offers[offer];
            let Some(general) = export.selector.map(|position| member.given_types(given)[position]) else { continue };
            let (member, generics) = (member.clone(), Vec::from_iter(types.generics_in(general)));
            for handle in self.handles.clone() {
                if let Some(arguments) = types.instance_of(general, &generics, handle) {
                    let decided = member.map(|ty| types.substitute(ty, &generics, &arguments));
                    if self.obstacle(&decided.types()).is_none() {
                        self.add_call(offer, decided);
                    }
                }
            }
        }
    }

    fn declare(&mut self, data: DataId) {
        let (program, owner) = (self.lowerer.program, self.declared.len());
        if self.declared.contains(&data) {
            return;
        }
        let (own, instance) = (program.own_type(data), self.lowerer.opaque(program.own_type(data)));
        let says =
            |interface| program.conformance(own, program.library_type(interface)).filter(|it| it.holder.is_some());
        self.declared.push(data);
        self.native.declarations.push(Declaration {
            ty: self.lowerer.describe(own),
            instance: self.lowerer.describe(instance),
            interfaces: Vec::new(),
            members: Vec::new(),
            is_shown: says(LibraryType::Show).is_some(),
            is_ordered: says(LibraryType::Ordered).is_some_and(|found| found.ty == own),
        });
        self.reach(instance);
        for member in self.lowerer.members(data) {
            self.offer(Some(owner), member);
        }
    }

    /// The declared interfaces of which a declaration has every method.
    fn interfaces_of(&mut self, owner: usize) -> Vec<HostTypeId> {
        let (program, data) = (self.lowerer.program, self.declared[owner]);
        let mut found = Vec::new();
        for interface in self.declared.clone().into_iter().filter(|&it| it != data && program.ast[it].is_interface()) {
            let Some(conformance) = self.lowerer.unconditional_conformance(data, interface) else { continue };
            let (types, members) = (&self.lowerer.output.boundary.types, &self.native.declarations[owner].members);
            let has = |method: &Member| members.iter().any(|it| *types[it.heading].name == *method.name.text);
            if self.lowerer.requirements(conformance.interface).iter().all(has) {
                found.push(self.lowerer.describe(conformance.interface));
            }
        }
        found
    }

    fn finish(mut self) -> (ir::Program, Vec<Diagnostic>, Findings) {
        for Offer { owner, member, export, obstacle, .. } in std::mem::take(&mut self.offers) {
            match (obstacle.filter(|_| export.calls.is_empty()), owner) {
                (Some(why), _) => self.leave_out(&member.name, why),
                (None, Some(owner)) => self.native.declarations[owner].members.push(export),
                (None, None) => self.native.functions.push(export),
            }
        }
        for owner in 0..self.declared.len() {
            self.native.declarations[owner].interfaces = self.interfaces_of(owner);
        }
        let Self { mut lowerer, native, entries, warnings, .. } = self;
        let request = |entry: &Entry| lowerer.request(Job::Adapter(Adapter::Entry(entry.clone())));
        let functions: IndexVec<ir::EntryId, ir::FunctionId> = entries.iter().map(request).collect();
        let start = lowerer.request(Job::Adapter(Adapter::Entries(entries.raw.clone())));
        // An `extern fun` is described in the same way under either interface.
        lowerer.host_types.api = Api::Plain;
        lowerer.output.boundary.entries = functions.clone();
        lowerer.output.boundary.native = Some(native);
        lowerer.note_function_lines();
        lowerer.lower_requested();
        let inspectors = lowerer.inspectors(|ty| ty.is_none());
        let program = lowerer.output.finish(start);

        let inspects = program.leading_to(inspectors);
        let touches = program.leading_to(program.users_of(Primitive::is_barred_in_libraries));
        let varies = program.leading_to(program.users_of(|it| it.signature().effect == ir::Effect::World));
        let mut findings = Findings::default();
        for (entry, function) in entries.into_iter().zip(functions) {
            if matches!(entry, Entry::Default(..)) && varies[function] {
                findings.varying.insert(entry);
            } else if inspects[function] || touches[function] {
                findings.barred.insert(entry, if touches[function] { TOUCHES_WORLD } else { INSPECTS });
            }
        }
        (program, warnings, findings)
    }
}

fn is_public(name: &Name) -> bool {
    !name.text.starts_with('_')
}

impl Lowerer<'_> {
    /// The type, with a value of the host for each type parameter.
    fn opaque(&self, ty: Type) -> Type {
        let generics = Vec::from_iter(self.types.generics_in(ty));
        self.types.substitute(ty, &generics, &vec![self.types.make(Head::HostTerm, []); generics.len()])
    }

    fn erased(&mut self, ty: Type) -> Type {
        self.erase(ty, &mut Instance::default())
    }

    fn is_handle(&mut self, ty: Type) -> bool {
        self.outline(ty).kind == HostKind::Handle
    }

    /// Whether it can be a type, and not only a bound.
    fn is_interface_type(&self, interface: DataId) -> bool {
        let (program, own) = (self.program, self.program.own_type(interface));
        let is_sound = |data: DataId| {
            program.ast[data].methods.iter().all(|&method| {
                let types = program.parameter_types(method).into_iter().skip(1).chain([program.result_type(method)]);
                let mut generics = types.flat_map(|ty| self.types.generics_in(ty));
                program.ast[method].generics.is_empty() && generics.all(|it| Some(it) != program.ast[data].self_generic)
            })
        };
        program.with_supers(own, own).into_iter().filter_map(|ty| self.types.data_of(ty)).all(is_sound)
    }

    fn native_obstacle(&mut self, types: &[Type]) -> Option<&'static str> {
        self.types_within(types).into_iter().find_map(|ty| {
            let data = self.types.data_of(ty)?;
            let module = ["Process", "Net"].map(|name| self.program.library_scope(name));
            module
                .contains(&Some(self.program.ast[data].scope))
                .then_some("a process or a socket cannot cross to the host")
        })
    }

    /// Whether one of these types holds a set or a dict that is ordered by values of the host.
    fn orders_opaque_values(&mut self, types: &[Type]) -> bool {
        self.types_within(types).into_iter().any(|ty| {
            matches!(self.outline(ty).kind, HostKind::Set | HostKind::Dict)
                && self.types.all_heads(self.types.arguments(ty)[0]).any(|head| head == Head::HostTerm)
        })
    }
}
