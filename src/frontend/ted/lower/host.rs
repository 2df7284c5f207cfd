//! Lowers `extern fun` and the entry of a library, and writes the conversions between values and terms.

use super::host_types::Heading;
use super::*;
use crate::ir::{Call, Expression, FunctionBuilder, HostLimits};
use crate::source::Diagnostic;

/// A function of the IR that stands at the boundary. All types are erased.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Adapter {
    ToTerm(Type),
    FromTerm(Type),
    /// Given the position of an argument of this type and what its normaliser said of it, tells the host.
    RejectArgument(Type),
    /// Calls a function of this type with the arguments in a term.
    CallFromHost(Type),
    /// Calls the host's function in a term, as a function of this type.
    CallHost(Type),
    /// The [`ir::Extern::host_call`] of an `extern fun`.
    Extern(FunctionId),
    Exports(Vec<FunctionId>),
    Entry(native::Entry),
    Entries(Vec<native::Entry>),
    /// Calls generated host code, as a function of this type.
    Callback(Type),
    /// Stands where a value of the host, of the first type, would be compared or printed to give the second.
    Inspect(Type, Type),
    /// The `else` body of an `extern fun`, which sees stand-ins.
    Fallback(FunctionId),
    Recast(Type, Type),
    RecastCall(Type, Type),
}

/// Refuses each `extern fun` whose values can cross to no host.
pub fn check_externs(program: &Checked, changes: &Changes, sources: &Sources, diagnostics: &mut Vec<Diagnostic>) {
    let mut lowerer = None;
    for (id, function) in
        program.trees().flat_map(|tree| tree.functions.iter()).filter(|(_, it)| !it.bindings.is_empty())
    {
        if let Some(why) = lowerer.get_or_insert_with(|| Lowerer::new(program, changes, sources)).obstacle(id) {
            let message = format!("`{}` cannot be bound to host code: {why}", function.name.text);
            diagnostics.push(Diagnostic::error(message).at(function.name.span));
        }
    }
}

/// A program whose entry hands the public functions of a file to a host.
pub fn library(
    program: &Checked,
    changes: &Changes,
    sources: &Sources,
    file: ScopeId,
    limits: &dyn HostLimits,
    diagnostics: &mut Vec<Diagnostic>,
) -> ir::Program {
    if limits.api() == ir::Api::Native {
        return native::library((program, changes, sources), file, limits, diagnostics);
    }
    // The host judges descriptions. Those of the functions that it turns down must not reach the library.
    let [mut lowerer, mut trial] = [(); 2].map(|()| Lowerer::new(program, changes, sources));
    let mut exports = Vec::new();
    for (id, function) in program.trees().flat_map(|tree| tree.functions.iter()) {
        let name = &function.name.text;
        if function.owner != Owner::Scope || function.scope != file || name.starts_with('_') || function.is_test() {
            continue;
        }
        let obstacle = lowerer.obstacle(id).or_else(|| {
            let heading = trial.heading(id);
            let described = trial.describe_function(&heading);
            let boundary = &trial.output.boundary;
            let has_object = boundary.reached_from(described).any(|ty| ty.kind == ir::HostKind::Foreign);
            boundary.obstacle(described, limits).or(has_object.then_some("a host object needs `--api native`"))
        });
        match obstacle {
            None => exports.push(id),
            Some(why) => diagnostics.push(
                Diagnostic::warning(format!("`{name}` is left out of the library: {why}")).at(function.name.span),
            ),
        }
    }
    let entry = lowerer.request(Job::Adapter(Adapter::Exports(exports)));
    lowerer.note_function_lines();
    lowerer.lower_requested();
    lowerer.warn_of_renamed_types(diagnostics);
    lowerer.output.finish(entry)
}

impl Lowerer<'_> {
    pub(super) fn term(&self) -> Type {
        self.types.make(Head::HostTerm, [])
    }

    pub(super) fn sides(&self, function: Type) -> (Vec<Type>, Type) {
        let mut parameters = self.types.arguments(function).to_vec();
        let result = parameters.pop().unwrap_or(Type::VOID);
        (parameters, result)
    }

    /// For a collection that crosses as a list: the function that makes it, the one that lists it, and the type of that list.
    pub(super) fn as_list(&self, ty: Type) -> Option<(LibraryFunction, LibraryFunction, Type)> {
        let arguments = self.types.arguments(ty);
        let (maker, lister, item) = match self.types.head(ty) {
            Head::Array => (LibraryFunction::ArrayFrom, LibraryFunction::ArrayToList, arguments[0]),
            _ if self.is_library_type(ty, LibraryType::Set) => {
                (LibraryFunction::SetFrom, LibraryFunction::SetToList, arguments[0])
            }
            _ if self.is_library_type(ty, LibraryType::Dict) => {
                (LibraryFunction::DictFrom, LibraryFunction::DictEntries, self.types.make(Head::Tuple, arguments))
            }
            _ => return None,
        };
        Some((maker, lister, self.types.make(Head::List, [item])))
    }

    pub(super) fn note_function_lines(&mut self) {
        let ast = &self.program.ast;
        for function in self.program.trees().flat_map(|tree| tree.functions.nodes()) {
            let name = match function.owner {
                Owner::Scope => function.name.text.to_string(),
                Owner::Data(data) => format!("{}.{}", ast[data].name.text, function.name.text),
                Owner::Expression => continue,
            };
            let (start, last) = (self.line(function.span), self.sources[function.span.file].line(function.span.end));
            let file = self.output.files[start.file].clone();
            self.output.boundary.function_lines.push(ir::FunctionLines {
                name,
                arity: function.patterns().count(),
                file,
                lines: start.line..=last,
            });
        }
    }

    fn terms(&mut self) -> TypeId {
        let term = self.term();
        let list = self.types.make(Head::List, [term]);
        self.lower(list)
    }

    /// Notes the bindings of each `extern fun`, called or not, among which the target will choose.
    pub(super) fn note_externs(&mut self) {
        for (id, function) in self.program.trees().flat_map(|tree| tree.functions.iter()) {
            // One with only an `else` body must still not meet an object of the host.
            let has_stand_ins = |this: &Self| {
                let mut types = this.program.parameter_types(id).into_iter().chain([this.program.result_type(id)]);
                types.any(|ty| this.program.with_stand_ins(ty) != ty)
            };
            let is_bound = function.is_extern && (!function.bindings.is_empty() || has_stand_ins(self));
            if is_bound && self.obstacle(id).is_none() {
                self.note_extern(id);
            }
        }
    }

    fn note_extern(&mut self, id: FunctionId) {
        let (function, heading) = (&self.program.ast[id], self.heading(id));
        let external = ir::Extern {
            bindings: self.describe_bindings(&function.bindings),
            ty: self.describe_function(&heading),
            function: self.request(Job::Function(id, Vec::new())),
            host_call: self.request(Job::Adapter(Adapter::Extern(id))),
            has_fallback: function.body.is_some(),
        };
        self.output.boundary.externs.push(external);
    }

    /// Writes the end of a library's entry, given the heading and the closure of each function.
    pub(super) fn export(&mut self, code: &mut FunctionBuilder, functions: Vec<(Heading, Operand)>) {
        let (term, mut terms) = (self.term(), Vec::new());
        let term = self.lower(term);
        for (heading, closure) in functions {
            let (described, ty) = (self.describe_function(&heading), heading.ty);
            self.output.boundary.exports.push(described);
            let ty = self.erase(ty, &mut Instance::default());
            let callee = ir::Callee::Direct(self.request(Job::Adapter(Adapter::ToTerm(ty))));
            terms.push(code.bind(term, Expression::Call(Call { callee, arguments: vec![closure], at: None })));
        }
        let all = self.gather(code, terms);
        code.primitive(TypeId::VOID, Primitive::HostExport, [all]);
    }

    pub(super) fn gather(&mut self, code: &mut FunctionBuilder, terms: Vec<Operand>) -> Operand {
        let (term, list) = (self.term(), self.terms());
        let empty = Operand::Constant(ir::Constant::EmptyList(list));
        let all = terms.into_iter().rfold(empty, |rest, item| code.primitive(list, Primitive::ListCons, [item, rest]));
        code.primitive(self.lower(term), Primitive::HostWrap, [all])
    }

    pub(super) fn adapter(&mut self, adapter: Adapter) -> ir::Function {
        let (term, ast) = (self.term(), &self.program.ast);
        match adapter {
            Adapter::ToTerm(ty) => {
                let (mut body, values) = Body::generated(self, "to host".into(), &[ty], term);
                body.return_term(values[0].clone(), ty);
                body.code.finish()
            }
            Adapter::FromTerm(ty) => {
                let (mut body, terms) = Body::generated(self, "from host".into(), &[term], ty);
                let value = body.value_of(terms[0].clone(), ty);
                body.give(value)
            }
            Adapter::RejectArgument(ty) => {
                let (mut body, given) = Body::generated(self, "reject argument".into(), &[Type::INT, Type::STR], ty);
                body.code.primitive(TypeId::VOID, Primitive::HostReject, given);
                body.code.end(Terminator::Unreachable);
                body.code.finish()
            }
            Adapter::CallFromHost(ty) => {
                let (mut body, given) = Body::generated(self, "call from host".into(), &[ty, term], term);
                let (parameters, result) = body.lowerer.sides(ty);
                let terms = body.open_list(given[1].clone());
                let (callee, arguments) =
                    (ir::Callee::Closure(given[0].clone()), body.take_arguments(terms, &parameters));
                let lowered = body.lower(result);
                let value = body.code.bind(lowered, Expression::Call(Call { callee, arguments, at: None }));
                let answer = body.term_of(value, result);
                body.give(answer)
            }
            Adapter::CallHost(ty) => {
                let types = [&[term], &*self.types.arguments(ty)].concat();
                let (parameters, result) = (&types[..types.len() - 1], types[types.len() - 1]);
                let (body, given) = Body::generated(self, "call host".into(), parameters, result);
                body.call_host(given[0].clone(), &given[1..], ty)
            }
            Adapter::Extern(id) => {
                let (name, ty) = (&ast[id].name, self.heading(id).ty);
                let (origin, ty) = (Some(self.line(name.span)), self.erase(ty, &mut Instance::default()));
                let (result, term) = (self.outcome_of(id, &mut Instance::default()), self.lower(term));
                let mut body = Body::new(self, name.text.to_string(), origin, Instance::default(), result);
                let (signature, parameters) = (body.code.parameter(TypeId::STR), body.lowerer.sides(ty).0.into_iter());
                let given: Vec<Operand> = parameters.map(|ty| body.code.parameter(body.lowerer.lower(ty))).collect();
                let found = body.code.primitive(term, Primitive::HostFind, [signature, Operand::site(None)]);
                body.call_host(found, &given, ty)
            }
            Adapter::Entry(entry) => self.entry_function(entry),
            Adapter::Entries(entries) => self.keep_entries(entries),
            Adapter::Callback(ty) => {
                let (parameters, result) = self.sides(ty);
                let (mut body, mut given) =
                    Body::generated(self, "callback".into(), &[&[term], &*parameters].concat(), result);
                body.call_back(given.remove(0), given);
                body.code.finish()
            }
            Adapter::Inspect(_, result) => {
                let (mut body, _) = Body::generated(self, "inspect".into(), &[], result);
                let message = Operand::str("a value of the host cannot be compared");
                body.code.end(Terminator::Fail { message, site: Operand::site(None) });
                body.code.finish()
            }
            Adapter::Fallback(id) => self.fallback(id),
            Adapter::Recast(from, to) => self.recasting(from, to),
            Adapter::RecastCall(from, to) => self.recast_call(from, to),
            Adapter::Exports(ids) => {
                let (mut body, _) = Body::generated(self, "exports".into(), &[], Type::VOID);
                let export = |id: FunctionId| {
                    let heading = body.lowerer.heading(id);
                    let closure = body.closure_of(Job::Function(id, Vec::new()), Vec::new(), heading.ty);
                    (heading, closure)
                };
                let functions = ids.into_iter().map(export).collect();
                body.lowerer.export(&mut body.code, functions);
                body.give(Operand::VOID)
            }
        }
    }
}

impl Body<'_, '_> {
    pub(super) fn closure_of(&mut self, job: Job, captures: Vec<Operand>, ty: Type) -> Operand {
        let (function, ty) = (self.lowerer.request(job), self.lower(ty));
        self.code.bind(ty, Expression::Closure { function, captures, at: None })
    }

    fn term_of(&mut self, value: Operand, ty: Type) -> Operand {
        let term = self.lowerer.term();
        self.invoke(Job::Adapter(Adapter::ToTerm(ty)), vec![value], term, None)
    }

    pub(super) fn wrap(&mut self, value: Operand) -> Operand {
        let term = self.lowerer.term();
        self.code.primitive(self.lowerer.lower(term), Primitive::HostWrap, [value])
    }

    fn open_list(&mut self, term: Operand) -> Operand {
        self.code.primitive(self.lowerer.terms(), Primitive::HostUnwrap, [term])
    }

    /// The head and the tail of a list of terms.
    pub(super) fn next_term(&mut self, terms: Operand) -> (Operand, Operand) {
        let term = self.lowerer.term();
        let head = self.code.primitive(self.lowerer.lower(term), Primitive::ListHead, [terms.clone()]);
        (head, self.code.primitive(self.lowerer.terms(), Primitive::ListTail, [terms]))
    }

    /// The values of the first terms of a list.
    fn take(&mut self, mut terms: Operand, types: &[Type]) -> Vec<Operand> {
        let mut values = Vec::new();
        for &ty in types {
            let head;
            (head, terms) = self.next_term(terms);
            values.push(self.invoke(Job::Adapter(Adapter::FromTerm(ty)), vec![head], ty, None));
        }
        values
    }

    /// As `take`, but a value that a normaliser refuses is the caller's fault, and is reported as such.
    fn take_arguments(&mut self, mut terms: Operand, types: &[Type]) -> Vec<Operand> {
        let mut values = Vec::new();
        for (position, &ty) in types.iter().enumerate() {
            let (head, convert);
            ((head, terms), convert) = (self.next_term(terms), Job::Adapter(Adapter::FromTerm(ty)));
            if self
                .lowerer
                .types_within(&[ty])
                .into_iter()
                .all(|inner| self.lowerer.custom(inner, LibraryType::FromHost).is_none())
            {
                values.push(self.invoke(convert, vec![head], ty, None));
                continue;
            }
            let [action, handler] = [&[][..], &[Type::STR]].map(|given| self.lowerer.types.function(given, ty));
            let action = self.closure_of(convert, vec![head], action);
            let handler =
                self.closure_of(Job::Adapter(Adapter::RejectArgument(ty)), vec![Operand::int(position)], handler);
            values.push(self.code.primitive(self.lowerer.lower(ty), Primitive::Attempt, [action, handler]));
        }
        values
    }

    fn call_host(mut self, function: Operand, arguments: &[Operand], ty: Type) -> ir::Function {
        let (parameters, result) = self.lowerer.sides(ty);
        let terms = arguments.iter().zip(parameters).map(|(value, ty)| self.term_of(value.clone(), ty)).collect();
        let all = self.lowerer.gather(&mut self.code, terms);
        let term = self.code.type_of(&all);
        let answer = self.code.primitive(term, Primitive::HostApply, [function, all, Operand::site(None)]);
        let value = self.invoke(Job::Adapter(Adapter::FromTerm(result)), vec![answer], result, None);
        self.give(value)
    }

    pub(super) fn map_list(&mut self, list: Operand, adapter: Adapter, from: Type, to: Type) -> Operand {
        let ty = self.lowerer.types.function(&[from], to);
        let convert = self.closure_of(Job::Adapter(adapter), Vec::new(), ty);
        self.call_library(LibraryFunction::ListMap, &[from, to], vec![list, convert], None)
    }

    /// Each variant of a tuple, an enum or a whole family of classes, with its tag and the types of its fields.
    pub(super) fn cases(&mut self, ty: Type) -> Vec<(ir::VariantId, Option<usize>, Vec<Type>)> {
        let (lowered, ast) = (self.lowerer.lower(ty), &self.program.ast);
        let Head::Data(root) = self.lowerer.types.head(ty) else {
            return vec![(self.lowerer.variant_at(lowered, 0), None, self.lowerer.types.arguments(ty).to_vec())];
        };
        self.program.own_data().filter(|_| ast[root].is_class()).for_each(|class| self.lowerer.enrol(class, ty, root));
        let lowerer = &*self.lowerer;
        let case = |(position, &variant)| {
            let layout = &lowerer.layouts.variants[&variant];
            let class = layout.class.map(|class| lowerer.types.head(class));
            let tag = if let Some(Head::Data(class)) = class { lowerer.class_tag(class) } else { position };
            (variant, Some(tag), layout.fields.iter().map(|field| field.1).collect())
        };
        lowerer.output.types[lowerer.data_of(lowered)].variants.iter().enumerate().map(case).collect()
    }

    fn return_term(&mut self, value: Operand, ty: Type) {
        let (arguments, term) = (self.lowerer.types.arguments(ty), self.lowerer.term());
        let answer = match (self.lowerer.as_list(ty), self.lowerer.types.head(ty)) {
            (Some((_, lister, list)), _) => {
                let items = self.call_library(lister, &arguments, vec![value], None);
                self.term_of(items, list)
            }
            (_, Head::List) => {
                let terms = self.map_list(value, Adapter::ToTerm(arguments[0]), arguments[0], term);
                self.wrap(terms)
            }
            (_, Head::Function) => {
                let of_terms = self.lowerer.types.function(&[term], term);
                let closure = self.closure_of(Job::Adapter(Adapter::CallFromHost(ty)), vec![value], of_terms);
                self.wrap(closure)
            }
            _ if self.lowerer.is_host_object(ty) => {
                let variant = self.lowerer.variants_of(ty)[host_objects::OBJECT].0;
                self.field(&value, variant, 0)
            }
            (_, Head::Tuple | Head::Data(_)) => {
                let mut arms = Vec::new();
                for (variant, tag, fields) in self.cases(ty) {
                    self.code.open();
                    let mut terms = Vec::from_iter(tag.map(|tag| self.wrap(Operand::int(tag))));
                    for (index, ty) in fields.into_iter().enumerate() {
                        let field = self.field(&value, variant, index);
                        terms.push(self.term_of(field, ty));
                    }
                    let all = self.lowerer.gather(&mut self.code, terms);
                    self.code.end(Terminator::Return(all));
                    arms.push((variant, self.code.close()));
                }
                return self.code.end(Terminator::Switch { value, arms, default: None });
            }
            _ => self.wrap(value),
        };
        self.code.end(Terminator::Return(answer));
    }

    /// A value that host code built, in the one form that its type allows.
    pub(super) fn normalised(&mut self, value: Operand, ty: Type) -> Operand {
        match self.lowerer.custom(ty, LibraryType::FromHost) {
            Some(normaliser) => self.invoke(normaliser, vec![value], ty, None),
            None => value,
        }
    }

    /// The host's runtime has checked that the term has the shape of this type, but knows none of its invariants.
    fn value_of(&mut self, given: Operand, ty: Type) -> Operand {
        let (arguments, term, lowered) = (self.lowerer.types.arguments(ty), self.lowerer.term(), self.lower(ty));
        match (self.lowerer.as_list(ty), self.lowerer.types.head(ty)) {
            (Some((maker, _, list)), _) => {
                let items = self.value_of(given, list);
                self.call_library(maker, &arguments, vec![items], None)
            }
            (_, Head::List) => {
                let terms = self.open_list(given);
                self.map_list(terms, Adapter::FromTerm(arguments[0]), term, arguments[0])
            }
            (_, Head::Function) => self.closure_of(Job::Adapter(Adapter::CallHost(ty)), vec![given], ty),
            (_, Head::Tuple) => {
                let terms = self.open_list(given);
                let fields = self.take(terms, &arguments);
                self.construct(self.lowerer.variant_at(lowered, 0), fields)
            }
            _ if self.lowerer.is_host_object(ty) => {
                self.construct(self.lowerer.variant_at(lowered, host_objects::OBJECT), vec![given])
            }
            (_, Head::Data(_)) => {
                let terms = self.open_list(given);
                let (head, terms) = self.next_term(terms);
                let found = self.code.primitive(TypeId::INT, Primitive::HostUnwrap, [head]);
                for (variant, tag, fields) in self.cases(ty) {
                    let is_it = self.equal(found.clone(), Operand::int(tag.unwrap_or(0)), Type::INT, None);
                    self.code.open();
                    let fields = self.take(terms.clone(), &fields);
                    let value = self.construct(variant, fields);
                    let value = self.normalised(value, ty);
                    self.code.end(Terminator::Return(value));
                    self.code.close_if(is_it, true);
                }
                self.unreachable(lowered)
            }
            (_, Head::Void) => Operand::VOID,
            _ => self.code.primitive(lowered, Primitive::HostUnwrap, [given]),
        }
    }
}
