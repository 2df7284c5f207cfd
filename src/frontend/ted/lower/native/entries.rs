//! Writes the functions that generated host code calls, and those that call it back.

use super::*;
use crate::ir::{Call, Expression, MAX_ENTRY_PARAMETERS};

/// All types are erased. A class that stands for itself, and not for its family, has only its arguments erased.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Entry {
    Member {
        target: Target,
        given: Vec<bool>,
        parameters: Vec<Type>,
        result: Type,
    },
    Make(Type, ir::VariantId),
    Field(Type, ir::VariantId, usize),
    /// The position of a value's variant among these, or their number if it is none of them.
    Position(Type, Vec<ir::VariantId>),
    /// Of a field in a class, with its type.
    Default(FieldId, Type, Type),
    FromList(Type),
    ToList(Type),
    Wrap(Type),
    Apply(Type),
    Equal(Type),
    Text(Type),
}

impl Lowerer<'_> {
    fn field_types(&mut self, ty: Type, variant: ir::VariantId) -> Vec<Type> {
        let layout =
            self.variants_of(ty).into_iter().find(|it| it.0 == variant).expect("it is a variant of the type").1;
        layout.fields.iter().map(|field| field.1).collect()
    }

    fn list_of(&mut self, collection: Type) -> (LibraryFunction, LibraryFunction, Type) {
        self.as_list(collection).expect("it is an array, a set or a dict")
    }

    /// The parameters and the result.
    fn entry_types(&mut self, entry: &Entry) -> (Vec<Type>, Type) {
        match *entry {
            Entry::Member { ref parameters, result, .. } => (parameters.clone(), result),
            Entry::Make(ty, variant) => (self.field_types(ty, variant), ty),
            Entry::Field(ty, variant, index) => (vec![ty], self.field_types(ty, variant)[index]),
            Entry::Position(ty, _) => (vec![ty], Type::INT),
            Entry::Default(.., ty) => (Vec::new(), ty),
            Entry::FromList(ty) => (vec![self.list_of(ty).2], ty),
            Entry::ToList(ty) => (vec![ty], self.list_of(ty).2),
            Entry::Wrap(ty) => (vec![self.term()], ty),
            Entry::Apply(ty) => {
                let (parameters, result) = self.sides(ty);
                ([vec![ty], parameters].concat(), result)
            }
            Entry::Equal(ty) => (vec![ty, ty], Type::BOOL),
            Entry::Text(ty) => (vec![ty], Type::STR),
        }
    }

    fn packed(&mut self, parameters: &[Type]) -> Vec<Type> {
        let terms = self.types.make(Head::List, [self.term()]);
        if parameters.len() > MAX_ENTRY_PARAMETERS { vec![terms] } else { parameters.to_vec() }
    }

    pub(in super::super) fn entry_function(&mut self, entry: Entry) -> ir::Function {
        let ((parameters, result), ast) = (self.entry_types(&entry), &self.program.ast);
        let (name, origin) = match entry {
            // It has lines, so that what is inlined into it keeps its own.
            Entry::Member { target: Target::Function(Callee::Function(id) | Callee::Method(id), _), .. } => {
                (ast[id].name.text.to_string(), self.location(ast[id].name.span, ast[id].scope))
            }
            _ => ("entry".into(), None),
        };
        let packed = self.packed(&parameters);
        let mut body = Body::new(self, name, origin, Instance::default(), result);
        let mut values: Vec<Operand> = packed.iter().map(|&ty| body.code.parameter(body.lowerer.lower(ty))).collect();
        if packed.len() != parameters.len() {
            let mut terms = values.remove(0);
            for &ty in &parameters {
                let head;
                (head, terms) = body.next_term(terms);
                values.push(body.code.primitive(body.lowerer.lower(ty), Primitive::HostUnwrap, [head]));
            }
        }
        let value = body.entry_result(entry, values, origin);
        body.give(value)
    }

    /// The program's own entry, which never runs. Since it hands out a closure of each entry, every pass takes them to
    /// be called with any arguments, on any thread.
    pub(in super::super) fn keep_entries(&mut self, entries: Vec<Entry>) -> ir::Function {
        let (mut body, _) = Body::generated(self, "entries".into(), &[], Type::VOID);
        for entry in entries {
            let (parameters, result) = body.lowerer.entry_types(&entry);
            let ty = body.lowerer.types.function(&body.lowerer.packed(&parameters), result);
            let closure = body.closure_of(Job::Adapter(Adapter::Entry(entry)), Vec::new(), ty);
            body.wrap(closure);
        }
        body.give(Operand::VOID)
    }

    /// What an interface holds when the host implements it.
    pub(in super::super) fn host_implementation(&self) -> Type {
        self.types.make(Head::HostTerm, [Type::VOID])
    }

    pub(in super::super) fn requirement_number(&mut self, method: FunctionId) -> usize {
        let next = self.host_types.requirements.len();
        *self.host_types.requirements.entry(method).or_insert(next)
    }
}

impl Body<'_, '_> {
    fn entry_result(&mut self, entry: Entry, mut values: Vec<Operand>, at: Option<ir::Location>) -> Operand {
        let (program, result) = (self.program, self.lowerer.lower(self.outcome));
        match entry {
            Entry::Member { target: Target::Function(callee, arguments), given, .. } => {
                let (function, _, outcome) = self.partial_target(callee, arguments, |position, _| given[position]);
                let call = Call { callee: ir::Callee::Direct(function), arguments: values, at };
                if outcome == self.outcome {
                    self.code.end(Terminator::TailCall(call));
                } else {
                    // It never returns.
                    self.code.bind(self.lowerer.lower(outcome), Expression::Call(call));
                }
                self.unreachable(result)
            }
            Entry::Member { target: Target::Field(field, class), .. } => {
                let (variant, owner) = (self.lowerer.class_variant(class), program.ast[field].data);
                let index = program.all_fields(owner).iter().take_while(|&&other| other != field).count();
                self.field(&values[0], variant, index)
            }
            Entry::Member { target: Target::New(class), given, .. } => {
                let data = program.types.data_of(class).expect("it is a class");
                let (mut given, mut values) = (given.into_iter(), values.into_iter());
                let value = |field: FieldId| {
                    (is_public(&program.ast[field].name) && given.next() == Some(true)).then(|| values.next())?
                };
                let fields = program.all_fields(data).into_iter().map(value).collect();
                self.new_object(data, program.types.arguments(class).to_vec(), fields, None)
            }
            Entry::Make(ty, variant) => {
                let value = self.construct(variant, values);
                self.normalised(value, ty)
            }
            Entry::Field(_, variant, index) => self.field(&values[0], variant, index),
            Entry::Position(_, variants) => {
                let answer = |position: usize| ir::Block::from(Terminator::Return(Operand::int(position)));
                let arms =
                    variants.iter().enumerate().map(|(position, &variant)| (variant, answer(position))).collect();
                let default = Some(Box::new(answer(variants.len())));
                self.code.end(Terminator::Switch { value: values.remove(0), arms, default });
                self.unreachable(result)
            }
            Entry::Default(field, class, _) => self.field_default(field, class, None),
            Entry::FromList(ty) | Entry::ToList(ty) => {
                let (maker, lister, _) = self.lowerer.list_of(ty);
                let function = if matches!(entry, Entry::FromList(_)) { maker } else { lister };
                self.call_library(function, &program.types.arguments(ty), values, None)
            }
            Entry::Wrap(ty) => self.closure_of(Job::Adapter(Adapter::Callback(ty)), values, ty),
            Entry::Apply(_) => {
                let callee = ir::Callee::Closure(values.remove(0));
                self.code.bind(result, Expression::Call(Call { callee, arguments: values, at: None }))
            }
            Entry::Equal(ty) => self.equal(values.remove(0), values.remove(0), ty, None),
            Entry::Text(ty) => self.text(values.remove(0), ty, None),
        }
    }

    /// Returns what generated host code gives for these values, which it converts itself.
    pub fn call_back(&mut self, callback: Operand, arguments: Vec<Operand>) {
        let terms = arguments.into_iter().map(|value| self.wrap(value)).collect();
        let (all, result) = (self.lowerer.gather(&mut self.code, terms), self.lowerer.lower(self.outcome));
        let answer =
            self.code.primitive(self.code.type_of(&all), Primitive::HostApply, [callback, all, Operand::site(None)]);
        let value = self.code.primitive(result, Primitive::HostUnwrap, [answer]);
        self.code.end(Terminator::Return(value));
    }
}
