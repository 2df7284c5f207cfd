//! Finds what the host can call on each type.

use super::*;
use crate::frontend::ted::library::Kind;
use crate::frontend::ted::typing::Conformance;
use crate::ir::{HostType, Part};

/// A function, a method, a constructor or the getter of a field.
#[derive(Clone)]
pub struct Member {
    pub name: Name,
    pub role: ir::Role,
    pub target: Target,
    /// Its own type parameters.
    pub generics: Vec<GenericId>,
    /// A method's object comes first.
    pub parameters: Vec<Slot>,
    /// With the changed object, if there is one.
    pub result: Type,
    pub changes_this: bool,
    /// For each parameter and then the result, whether a method that it overrides has a type parameter there.
    pub is_generic: Vec<bool>,
}

#[derive(Clone)]
pub struct Slot {
    pub name: String,
    pub ty: Type,
    pub has_default: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Target {
    /// With its type arguments.
    Function(Callee, Vec<Type>),
    /// Of a class, at its type arguments.
    Field(FieldId, Type),
    New(Type),
}

impl Member {
    pub fn map(&self, mut change: impl FnMut(Type) -> Type) -> Self {
        let target = match &self.target {
            Target::Function(callee, types) => Target::Function(*callee, types.iter().map(|&ty| change(ty)).collect()),
            Target::Field(field, class) => Target::Field(*field, change(*class)),
            Target::New(class) => Target::New(change(*class)),
        };
        let parameters = self.parameters.iter().map(|slot| Slot { ty: change(slot.ty), ..slot.clone() }).collect();
        Self { target, parameters, result: change(self.result), ..self.clone() }
    }

    pub(super) fn opaque(&self, lowerer: &Lowerer) -> Self {
        self.map(|ty| lowerer.opaque(ty))
    }

    /// Those of the parameters and the result.
    pub fn types(&self) -> Vec<Type> {
        self.parameters.iter().map(|slot| slot.ty).chain([self.result]).collect()
    }

    /// With the type arguments too.
    pub fn all_types(&self) -> Vec<Type> {
        let arguments = if let Target::Function(_, arguments) = &self.target { &arguments[..] } else { &[] };
        [&self.types(), arguments].concat()
    }

    pub fn given_types(&self, given: &[bool]) -> Vec<Type> {
        self.parameters.iter().zip(given).filter(|(_, is_given)| **is_given).map(|(slot, _)| slot.ty).collect()
    }
}

impl Lowerer<'_> {
    pub(super) fn function_member(&self, id: FunctionId, role: ir::Role) -> Member {
        let arguments = self.types.generics(&self.program.ast.all_generics(id));
        self.member(Callee::Function(id), id, arguments, role)
    }

    fn member(&self, callee: Callee, id: FunctionId, arguments: Vec<Type>, role: ir::Role) -> Member {
        let (program, ast) = (self.program, &self.program.ast);
        let (function, generics) = (&ast[id], ast.all_generics(id));
        let decided = |ty| self.types.substitute(self.with_open_payloads(ty), &generics, &arguments);
        let slot = |(position, ((pattern, default), ty)): (usize, ((PatternId, Option<ExprId>), Type))| Slot {
            name: ast.bound_name(pattern).map_or_else(|| format!("argument_{}", position + 1), |it| it.to_string()),
            ty: decided(ty),
            has_default: default.is_some(),
        };
        let declared = function.patterns().zip(function.defaults()).zip(program.parameter_types(id));
        Member {
            name: function.name.clone(),
            role,
            generics: function.generics.clone(),
            parameters: declared.enumerate().map(slot).collect(),
            result: decided(program.result_type(id)),
            changes_this: function.this.is_some() && self.changes.changes_this(program, id),
            is_generic: self.generic_positions(id),
            target: Target::Function(callee, arguments),
        }
    }

    fn generic_positions(&self, id: FunctionId) -> Vec<bool> {
        let types = self.program.parameter_types(id).into_iter().chain([self.program.result_type(id)]);
        types.map(|ty| matches!(self.types.head(ty), Head::Generic(_))).collect()
    }

    /// A method as one of `object`, which may descend from the type that defines it.
    fn method(&self, callee: Callee, id: FunctionId, mut arguments: Vec<Type>, object: Type) -> Member {
        arguments.extend(self.types.generics(&self.program.ast[id].generics));
        let mut member = self.member(callee, id, arguments, ir::Role::Method);
        member.parameters[0].ty = object;
        member.is_generic = self.generic_positions(self.program.family(id));
        if member.changes_this {
            let is_void = self.program.result_type(id) == Type::VOID || member.result == Type::VOID;
            member.result = if is_void { object } else { self.types.make(Head::Tuple, [object, member.result]) };
        }
        member
    }

    /// The methods of an interface and of those that it extends, as `object` has them if `Self` is `holder`.
    fn interface_methods(&self, interface: Type, holder: Type, object: Type) -> Vec<Member> {
        let mut methods: Vec<Member> = Vec::new();
        for ty in self.program.with_supers(interface, holder) {
            for &id in self.types.data_of(ty).map_or(&[][..], |data| &self.program.ast[data].methods) {
                if methods.iter().all(|known| known.name.text != self.program.ast[id].name.text) {
                    let arguments = [&[holder], &*self.types.arguments(ty)].concat();
                    methods.push(self.method(Callee::Method(id), id, arguments, object));
                }
            }
        }
        methods
    }

    pub(in super::super) fn requirements(&self, interface: Type) -> Vec<Member> {
        let methods = self.interface_methods(interface, interface, interface).into_iter();
        methods.map(|method| Member { role: ir::Role::Requirement(None), ..method }).collect()
    }

    /// How a type implements an interface, if it does so whatever its type arguments are.
    pub(super) fn unconditional_conformance(&self, data: DataId, interface: DataId) -> Option<Conformance> {
        let (program, found) = (self.program, self.program.conformance(self.program.own_type(data), interface)?);
        let Some(holder) = found.holder else { return program.ast[data].is_interface().then_some(found) };
        let is_extension = program.ast[holder].kind == DataKind::Extension;
        (!is_extension || program.ast[holder].generics.iter().all(|&it| program.bounds(it).is_empty())).then_some(found)
    }

    pub(super) fn members(&mut self, data: DataId) -> Vec<Member> {
        let (program, ast, own) = (self.program, &self.program.ast, self.program.own_type(data));
        if ast[data].is_interface() {
            return self.requirements(own);
        }
        let mut members = self.own_methods(data);
        let prelude = [LibraryType::Show, LibraryType::Ordered].map(|it| program.library_type(it));
        for interface in program.own_data().filter(|&it| ast[it].is_interface()).chain(prelude) {
            let Some(found) = self.unconditional_conformance(data, interface) else { continue };
            for required in self.interface_methods(found.interface, found.ty, own) {
                match members.iter_mut().find(|own| own.name.text == required.name.text) {
                    Some(own) if own.changes_this == required.changes_this => {
                        own.is_generic.iter_mut().zip(required.is_generic).for_each(|(own, theirs)| *own |= theirs);
                    }
                    Some(own) => *own = required,
                    None => members.push(required),
                }
            }
        }
        if self.is_handle(own) {
            members.extend(self.getters_and_constructor(data));
            for function in self.module_functions(data) {
                members.retain(|known| known.name.text != function.name.text || known.role != function.role);
                members.push(function);
            }
        }
        members.retain(|member| is_public(&member.name) || member.role == ir::Role::Constructor);
        members
    }

    /// Those that the type, its ancestors and their extensions write.
    fn own_methods(&self, data: DataId) -> Vec<Member> {
        let (program, ast, own) = (self.program, &self.program.ast, self.program.own_type(data));
        let is_extension = |&other: &DataId| {
            ast[other].kind == DataKind::Extension
                && ast[other].generics.iter().all(|&it| program.bounds(it).is_empty())
                && program.lineage(data).any(|it| self.types.data_of(program.this_type(other)) == Some(it))
        };
        let mut methods: Vec<Member> = Vec::new();
        for holder in program.lineage(data).chain(program.own_data().filter(is_extension)) {
            for &id in &ast[holder].methods {
                if methods.iter().all(|known| known.name.text != ast[id].name.text) {
                    let callee = if ast[holder].is_class() { Callee::Method(id) } else { Callee::Function(id) };
                    methods.push(self.method(callee, id, program.provider_arguments(id, own), own));
                }
            }
        }
        methods
    }

    /// A handle can be made by the host just if code in another file could make it.
    fn getters_and_constructor(&mut self, class: DataId) -> Vec<Member> {
        let (program, ast, own) = (self.program, &self.program.ast, self.program.own_type(class));
        let (public, private): (Vec<_>, Vec<_>) =
            program.all_fields(class).into_iter().partition(|&field| is_public(&ast[field].name));
        let member = |name: &Name, role, target, parameters: Vec<Slot>, result, is_generic| Member {
            is_generic: parameters.iter().map(|_| false).chain([is_generic]).collect(),
            name: name.clone(),
            role,
            target,
            generics: Vec::new(),
            parameters,
            result,
            changes_this: false,
        };
        let (mut members, mut slots) = (Vec::new(), Vec::new());
        for field in public {
            let (name, ty) = (&ast[field].name, self.field_type(field, own));
            let this = vec![Slot { name: "this".into(), ty: own, has_default: false }];
            let is_generic = matches!(self.types.head(program.field_type(field)), Head::Generic(_));
            members.push(member(name, ir::Role::Method, Target::Field(field, own), this, ty, is_generic));
            slots.push(Slot { name: name.text.to_string(), ty, has_default: ast[field].default.is_some() });
        }
        let can_be_made = ast[class].is_class() && is_public(&ast[class].name);
        if can_be_made && private.iter().all(|&field| ast[field].default.is_some()) {
            members.push(member(&ast[class].name, ir::Role::Constructor, Target::New(own), slots, own, false));
        }
        members
    }

    /// A type of the standard library has its methods, and what makes it, among the functions of its module.
    fn module_functions(&self, data: DataId) -> Vec<Member> {
        let (program, head) = (self.program, Head::Data(data));
        let parts = program.home(head).map_or(&[][..], |module| program.library_parts(module.unit));
        let functions = parts.iter().filter(|part| part.0 == Kind::Function && !part.1.starts_with('_'));
        let member = |id: FunctionId| {
            let takes_it = program.parameter_types(id).first().is_some_and(|&ty| self.types.head(ty) == head);
            let gives_it = self.types.all_heads(program.result_type(id)).any(|it| it == head);
            let is_method = takes_it && program.ast[data].generics.is_empty();
            let role = if is_method { ir::Role::Method } else { ir::Role::Function };
            (takes_it || gives_it).then(|| self.function_member(id, role))
        };
        functions.map(|part| part.2.first()).filter_map(member).collect()
    }

    pub(super) fn describe_member(&mut self, member: &Member, given: &[bool]) -> HostTypeId {
        let mut function = HostType::new(HostKind::Function, &*member.name.text, self.place(member.name.span));
        function.doc = self.comment(member.name.span);
        let result = Slot { name: "result".into(), ty: member.result, has_default: false };
        for (position, slot) in member.parameters.iter().chain([&result]).enumerate() {
            if given.get(position) != Some(&false) {
                let ty = self.describe(slot.ty);
                function.arguments.push(ty);
                function.parts.push(Part { is_generic: member.is_generic[position], ..Part::new(&slot.name, ty) });
            }
        }
        self.output.boundary.types.push(function)
    }

    pub(super) fn entry_of(&mut self, member: &Member, given: &[bool]) -> Entry {
        let target = match &member.target {
            Target::Function(callee, types) => {
                Target::Function(*callee, types.iter().map(|&it| self.erased(it)).collect())
            }
            Target::Field(field, class) => {
                Target::Field(*field, self.erase_arguments(*class, &mut Instance::default()))
            }
            Target::New(class) => Target::New(self.erase_arguments(*class, &mut Instance::default())),
        };
        let parameters = member.given_types(given).into_iter().map(|ty| self.erased(ty)).collect();
        Entry::Member { target, given: given.to_vec(), parameters, result: self.erased(member.result) }
    }
}
