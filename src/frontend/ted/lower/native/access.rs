//! Gives each type that crosses the entries that build its values and take them apart.

use super::*;
use crate::frontend::ted::lower::host_types::{Case, Outline};
use crate::ir::{Access, CaseAccess, FieldAccess, HandleAccess, InterfaceAccess, Requirement, Standard, Wrapper};

impl Exporter<'_, '_> {
    /// Notes that values of a type cross. It mentions no type parameter.
    pub(super) fn reach(&mut self, ty: Type) {
        let ty = self.lowerer.payload(ty);
        if self.reached.insert(ty) {
            self.pending.push_back(ty);
        }
    }

    pub(super) fn describe_reached(&mut self) {
        while let Some(ty) = self.pending.pop_front() {
            let (id, arguments) = (self.lowerer.describe(ty), self.lowerer.types.arguments(ty));
            arguments.iter().for_each(|&argument| self.reach(argument));
            let access = self.access(ty);
            self.native.access.extend(access.map(|access| (id, access)));
            let (described, data) = (&self.lowerer.output.boundary.types[id], self.lowerer.types.data_of(ty));
            let is_the_hosts = described.standard.is_some_and(|it| it != Standard::Result);
            if let Some(data) = data.filter(|_| described.declaration.is_some() && !is_the_hosts) {
                self.declare(data);
                self.lowerer.program.with_ancestors(ty).into_iter().for_each(|ancestor| self.reach(ancestor));
            }
        }
    }

    fn access(&mut self, ty: Type) -> Option<Access> {
        let (Outline { kind, cases }, erased) = (self.lowerer.outline(ty), self.lowerer.erased(ty));
        if let Some((.., list)) = self.lowerer.as_list(ty) {
            self.reach(list);
            let (from_list, to_list) = (self.entry(Entry::FromList(erased)), self.entry(Entry::ToList(erased)));
            return Some(Access::Listed { list: self.lowerer.describe(list), from_list, to_list });
        }
        Some(match kind {
            HostKind::Tuple | HostKind::Foreign => {
                let lowered = self.lowerer.lower(erased);
                let case = self.case(ty, self.lowerer.variant_at(lowered, 0), &[]);
                Access::Cases { position: None, cases: vec![case] }
            }
            HostKind::Option | HostKind::Enum | HostKind::Class => {
                let variants: Vec<_> = cases.iter().map(|case| self.variant(case)).collect();
                let position = self.position(erased, &variants);
                let cases =
                    cases.iter().zip(variants).map(|(case, variant)| self.case(case.holder, variant, &case.fields));
                Access::Cases { cases: cases.collect(), position }
            }
            HostKind::List => Access::List,
            HostKind::Handle => Access::Handle(self.handle(ty, &cases)),
            HostKind::Function => {
                Access::Function { wrap: self.entry(Entry::Wrap(erased)), apply: self.entry(Entry::Apply(erased)) }
            }
            HostKind::Interface => Access::Interface(self.interface(ty)),
            HostKind::Void
            | HostKind::Bool
            | HostKind::Int
            | HostKind::Double
            | HostKind::Str
            | HostKind::Bytes
            | HostKind::Atom
            | HostKind::Set
            | HostKind::Dict
            | HostKind::Case
            | HostKind::Parameter => return None,
        })
    }

    fn variant(&mut self, case: &Case) -> ir::VariantId {
        let exact = self.lowerer.erase_arguments(case.holder, &mut Instance::default());
        if self.lowerer.is_class(exact) {
            return self.lowerer.class_variant(exact);
        }
        let lowered = self.lowerer.lower(exact);
        self.lowerer.variant_at(lowered, case.tag)
    }

    fn position(&mut self, erased: Type, variants: &[ir::VariantId]) -> Option<ir::EntryId> {
        let all_but_last = variants.split_last().map(|(_, others)| others.to_vec()).filter(|it| !it.is_empty())?;
        Some(self.entry(Entry::Position(erased, all_but_last)))
    }

    /// `fields` is empty for a tuple and for a host object.
    fn case(&mut self, holder: Type, variant: ir::VariantId, fields: &[FieldId]) -> CaseAccess {
        let (program, erased) = (self.lowerer.program, self.lowerer.erased(holder));
        let exact = self.lowerer.erase_arguments(holder, &mut Instance::default());
        self.reach(holder);
        let mut accesses = Vec::new();
        for index in 0..self.lowerer.output.types[variant].fields.len() {
            let mut access = FieldAccess {
                get: self.entry(Entry::Field(erased, variant, index)),
                default: None,
                default_varies: false,
            };
            if let Some(&field) = fields.get(index) {
                let (ty, generics) =
                    (self.lowerer.field_type(field, holder), &program.ast[program.ast[field].data].generics);
                self.reach(ty);
                let lacks_bound =
                    generics.iter().any(|&it| !program.bounds(it).is_empty() || self.encoded.contains(&it))
                        && program.types.all_heads(holder).any(|head| head == Head::HostTerm);
                if program.ast[field].default.is_some() && !lacks_bound {
                    let default = Entry::Default(field, exact, self.lowerer.erased(ty));
                    access.default_varies = self.findings.varying.contains(&default);
                    access.default = Some(self.entry(default));
                }
            }
            accesses.push(access);
        }
        CaseAccess {
            owner: self.lowerer.describe(holder),
            make: self.entry(Entry::Make(erased, variant)),
            fields: accesses,
        }
    }

    fn handle(&mut self, ty: Type, cases: &[Case]) -> HandleAccess {
        let erased = self.lowerer.erased(ty);
        let classes = if self.lowerer.is_class(ty) { cases.iter().map(|case| case.holder).collect() } else { vec![ty] };
        classes.iter().for_each(|&class| self.reach(class));
        let variants: Vec<_> = cases.iter().take(classes.len()).map(|case| self.variant(case)).collect();
        if !self.lowerer.types.arguments(ty).is_empty() {
            self.handles.push(ty);
        }
        let (mut has_equality, mut prints_alike) = (self.lowerer.types.arguments(erased).is_empty(), true);
        self.lowerer.host_types.api = Api::Plain;
        for inner in self.lowerer.types_within(&[ty]) {
            let kind = self.lowerer.outline(inner).kind;
            has_equality &= !matches!(kind, HostKind::Function | HostKind::Interface | HostKind::Foreign);
            let is_users =
                self.lowerer.types.data_of(inner).is_some_and(|it| !self.lowerer.program.is_library(it.unit));
            // The two zeros are equal, and so may be any two values with an order of their own.
            prints_alike &=
                kind != HostKind::Double && !(is_users && self.lowerer.custom(inner, LibraryType::Ordered).is_some());
        }
        self.lowerer.host_types.api = Api::Native;
        HandleAccess {
            instance: self.instance_of(ty),
            classes: classes.into_iter().map(|class| self.lowerer.describe(class)).collect(),
            position: self.position(erased, &variants),
            equal: has_equality.then(|| self.entry(Entry::Equal(erased))),
            text: (has_equality && prints_alike).then(|| self.entry(Entry::Text(erased))),
        }
    }

    fn wrapper(&mut self, variant: ir::VariantId) -> Wrapper {
        let boxed = self.lowerer.boxed();
        Wrapper { wrap: self.entry(Entry::Make(boxed, variant)), unwrap: self.entry(Entry::Field(boxed, variant, 0)) }
    }

    /// The user's public types that implement an interface at these type arguments, each family by its root.
    fn implementers(&mut self, interface: Type) -> Vec<Type> {
        let (program, ast, types) = (self.lowerer.program, &self.lowerer.program.ast, self.lowerer.types);
        let is_named =
            |&it: &DataId| matches!(ast[it].kind, DataKind::Class | DataKind::Enum) && is_public(&ast[it].name);
        let mut found = Vec::new();
        for data in program.own_data().filter(is_named) {
            let conformance = types.data_of(interface).and_then(|it| self.lowerer.unconditional_conformance(data, it));
            let Some(general) = conformance.map(|it| it.interface) else { continue };
            let generics = Vec::from_iter(types.generics_in(general));
            let Some(arguments) = types.instance_of(general, &generics, interface) else { continue };
            let ty = self.lowerer.opaque(types.substitute(program.own_type(data), &generics, &arguments));
            let root = self.lowerer.lift(ty, program.root_class(data));
            let is_decided =
                |it: &GenericId| generics.contains(it) && types.all_heads(ty).all(|it| it != Head::HostTerm);
            let meets_bounds = ast[data].generics.iter().all(|it| program.bounds(*it).is_empty() || is_decided(it));
            if meets_bounds && !found.contains(&root) && self.obstacle(&[root]).is_none() {
                found.push(root);
            }
        }
        found
    }

    fn interface(&mut self, ty: Type) -> InterfaceAccess {
        let (program, mut variants, mut implementers) = (self.lowerer.program, Vec::new(), Vec::new());
        for implementer in self.implementers(ty) {
            self.reach(implementer);
            let erased = self.lowerer.erased(implementer);
            variants.push(self.lowerer.box_variant(erased));
            implementers.push((self.lowerer.describe(implementer), self.wrapper(variants[variants.len() - 1])));
        }
        let of_host = self.lowerer.box_variant(self.lowerer.host_implementation());
        variants.push(of_host);
        program.with_supers(ty, ty).into_iter().skip(1).for_each(|parent| {
            if program.types.data_of(parent).is_some_and(|data| !program.is_library(data.unit)) {
                self.reach(parent);
            }
        });
        let own = program.types.data_of(ty).map_or(ty, |data| program.own_type(data));
        let mut requirements = Vec::new();
        for (method, general) in self.lowerer.requirements(ty).into_iter().zip(self.lowerer.requirements(own)) {
            let Target::Function(Callee::Method(id), _) = method.target else { continue };
            method.types().into_iter().for_each(|ty| self.reach(ty));
            let given = vec![true; method.parameters.len()];
            let dispatch = self.lowerer.entry_of(&method, &given);
            requirements.push(Requirement {
                number: self.lowerer.requirement_number(id),
                heading: self.lowerer.describe_member(&general, &given),
                signature: self.lowerer.describe_member(&method, &given),
                changes_this: method.changes_this,
                dispatch: self.entry(dispatch),
                default: self.default_body(&method),
            });
        }
        let position = self.entry(Entry::Position(self.lowerer.boxed(), variants));
        InterfaceAccess { position, implementers, of_host: self.wrapper(of_host), requirements }
    }
}
