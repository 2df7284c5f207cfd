//! Writes the functions of `stdlib/internal/Structure.ted` for one format and one type. They know only how to take a
//! value apart and how to build one; all else is the format's, in TedLang.

use super::*;
use crate::frontend::ted::structure::{Case, Format, RecordKind, Structure, decoder_type};
use crate::ir::Expression;

/// The start of every call of a format: its context and its state, with their types.
#[derive(Clone)]
struct Cursor {
    format: Format,
    types: [Type; 2],
    context: Operand,
    state: Operand,
}

impl Lowerer<'_> {
    /// The format is the module that defines its context.
    fn format(&self, context: Type, reads: bool) -> Format {
        let data = self.types.data_of(context).expect("a format's context is a class");
        Format { module: self.program.ast[data].scope, reads }
    }

    pub(super) fn derived_codec(&mut self, id: FunctionId, arguments: &[Type]) -> Option<ir::Function> {
        let (program, function) = (self.program, &self.program.ast[id]);
        (program.is_library(id.unit) && &*program.ast[function.scope].name.text == "Structure").then_some(())?;
        let which = [LibraryFunction::StructureRead, LibraryFunction::StructureWrite, LibraryFunction::StructurePlan];
        let which = which.into_iter().find(|&it| program.library_function(it) == id)?;
        let (&[context, state, ty], reads) = (arguments.try_into().ok()?, which == LibraryFunction::StructureRead);
        let format = self.format(context, self.format(context, true).function(program, "open").is_some());
        let mut body = self.function_body(id, arguments.to_vec());
        let mut values: Vec<Operand> = Vec::new();
        for pattern in function.patterns() {
            let ty = body.variable_type(pattern);
            values.push(body.code.parameter(ty));
        }
        if which == LibraryFunction::StructurePlan {
            let plan = body.plan(format, ty);
            return Some(body.give(plan));
        }
        let cursor = Cursor { format, types: [context, state], context: values[0].clone(), state: values[1].clone() };
        if reads {
            body.read_structure(cursor, ty)
        } else {
            body.write_structure(cursor, ty, values[2].clone())
        }
        Some(body.code.finish())
    }

    /// Tells the format what a record looks like. The answer is a constant, so it is worked out once.
    pub(super) fn describe_record(&mut self, format: Format, ty: Type) -> ir::Function {
        let (program, plan) = (self.program, format.function(self.program, "plan").expect("a format has a plan"));
        let (kind, cases) = match format.structure(program, ty) {
            Structure::Record(kind, cases) => (kind, cases),
            _ => (RecordKind::Object, Vec::new()),
        };
        let (outcome, all) = (program.result_type(plan), program.parameter_types(plan)[1]);
        let (mut body, _) = Body::generated(self, "plan".into(), &[], outcome);
        let case_type = program.types.arguments(all)[0];
        let field_list = program.types.arguments(case_type)[1];
        let mut described = Vec::new();
        for case in cases {
            let mut fields = Vec::new();
            for (field, ty) in case.fields {
                let name = Operand::str(field.map_or("", |it| &program.ast[it].name.text));
                let is_optional = field.is_some_and(|it| program.ast[it].default.is_some())
                    || body.lowerer.is_library_type(ty, LibraryType::Option);
                let parts = vec![name, Operand::bool(ty == Type::STR), Operand::bool(is_optional)];
                fields.push(body.tuple(program.types.arguments(field_list)[0], parts));
            }
            let parts = vec![Operand::str(case.name.as_ref().map_or("", |it| &it.text)), body.list(field_list, fields)];
            described.push(body.tuple(case_type, parts));
        }
        let kind = Operand::str(["tuple", "enum", "object", "family"][kind as usize]);
        let arguments = vec![kind, body.list(all, described)];
        let value = body.call_function(plan, &[], arguments, None);
        body.give(value)
    }
}

impl Body<'_, '_> {
    fn tuple(&mut self, ty: Type, parts: Vec<Operand>) -> Operand {
        let ty = self.lower(ty);
        self.construct(self.lowerer.variant_at(ty, 0), parts)
    }

    fn list(&mut self, ty: Type, items: Vec<Operand>) -> Operand {
        let empty = Operand::Constant(ir::Constant::EmptyList(self.lower(ty)));
        items.into_iter().rfold(empty, |rest, item| self.cons(item, rest))
    }

    fn halves(&mut self, pair: Operand) -> [Operand; 2] {
        let variant = self.lowerer.variant_at(self.code.type_of(&pair), 0);
        [0, 1].map(|index| self.field(&pair, variant, index))
    }

    fn plan(&mut self, format: Format, ty: Type) -> Operand {
        let plan = self.program.result_type(format.function(self.program, "plan").expect("a format has a plan"));
        let lowered = self.lower(plan);
        let global = self.lowerer.global(Job::Plan(format, ty), "plan", lowered);
        self.code.bind(lowered, Expression::Global(global))
    }

    fn call_format(&mut self, cursor: &Cursor, name: &str, types: &[Type], more: Vec<Operand>) -> Operand {
        let function = cursor.format.function(self.program, name).expect("a format has what `Structure` asks of it");
        self.call_function(function, types, [vec![cursor.context.clone(), cursor.state.clone()], more].concat(), None)
    }

    /// `Structure.read` or `Structure.write` of a part. One that the format knows is called directly.
    fn call_part(&mut self, cursor: &Cursor, ty: Type, value: Option<Operand>) -> Operand {
        let values = [cursor.context.clone(), cursor.state.clone()].into_iter().chain(value).collect();
        let general =
            if cursor.format.reads { LibraryFunction::StructureRead } else { LibraryFunction::StructureWrite };
        match cursor.format.structure(self.program, ty) {
            Structure::Known(function, arguments) => self.call_function(function, &arguments, values, None),
            _ => self.call_library(general, &[cursor.types[0], cursor.types[1], ty], values, None),
        }
    }

    fn variant_of(&mut self, kind: RecordKind, position: usize, case: &Case) -> ir::VariantId {
        if matches!(kind, RecordKind::Tuple | RecordKind::Enum) {
            let ty = self.lower(case.ty);
            return self.lowerer.variant_at(ty, position);
        }
        let class = self.lowerer.erase_arguments(case.ty, &mut Instance::default());
        self.lowerer.class_variant(class)
    }

    fn write_structure(&mut self, cursor: Cursor, ty: Type, value: Operand) {
        let written = match cursor.format.structure(self.program, ty) {
            Structure::Known(..) => self.call_part(&cursor, ty, Some(value)),
            Structure::Encoded { form, .. } => self.write_encoded(&cursor, ty, form, value),
            Structure::Opaque => return self.code.end(Terminator::Unreachable),
            Structure::Record(kind, cases) => {
                let mut arms = Vec::new();
                for (position, case) in cases.iter().enumerate() {
                    let variant = self.variant_of(kind, position, case);
                    arms.push((
                        variant,
                        self.block(|this| {
                            let (mut cursor, place) =
                                (cursor.clone(), vec![this.plan(cursor.format, ty), Operand::int(position)]);
                            cursor.state = this.call_format(&cursor, "begin", &[], place.clone());
                            for (index, &(_, field)) in case.fields.iter().enumerate() {
                                cursor.state = this.call_format(
                                    &cursor,
                                    "before",
                                    &[],
                                    [&place[..], &[Operand::int(index)]].concat(),
                                );
                                let part = this.field(&value, variant, index);
                                cursor.state = this.call_part(&cursor, field, Some(part));
                            }
                            let written = this.call_format(&cursor, "end", &[], place);
                            this.code.end(Terminator::Return(written));
                        }),
                    ));
                }
                // A family has the classes with type parameters of their own too, and the relatives of a subclass.
                let refusal = Terminator::Fail {
                    message: Operand::str("an object of this class cannot be written"),
                    site: Operand::site(None),
                };
                let default = (kind == RecordKind::Family).then(|| Box::new(refusal.into()));
                return self.code.end(Terminator::Switch { value, arms, default });
            }
        };
        self.code.end(Terminator::Return(written));
    }

    fn write_encoded(&mut self, cursor: &Cursor, ty: Type, form: Type, value: Operand) -> Operand {
        let (encode, erased) = (
            self.program.ast[self.program.library_type(LibraryType::Encoded)].methods[0],
            [self.erase(ty), self.erase(form)],
        );
        let job = self.lowerer.method_job(encode, erased.to_vec());
        let encoded = self.invoke(job, vec![value], erased[1], None);
        self.call_part(cursor, form, Some(encoded))
    }

    fn read_structure(&mut self, cursor: Cursor, ty: Type) {
        let (program, types) = (self.program, &self.program.types);
        let outcome = match cursor.format.structure(program, ty) {
            Structure::Known(..) => self.call_part(&cursor, ty, None),
            Structure::Encoded { form, decode: Some(decode), .. } => {
                let (read, general) = (
                    self.call_part(&cursor, form, None),
                    types.function(&program.parameter_types(decode), program.result_type(decode)),
                );
                let ([encoded, state], arguments) = (
                    self.halves(read),
                    types.instance_of(general, &program.ast[decode].generics, decoder_type(program, ty, form)),
                );
                let decoded = self.call_function(decode, &arguments.unwrap_or_default(), vec![encoded], None);
                let value = self.call_format(&cursor, "accept", &[ty], vec![decoded]);
                self.tuple(self.outcome, vec![value, state])
            }
            Structure::Encoded { .. } | Structure::Opaque => return self.code.end(Terminator::Unreachable),
            Structure::Record(kind, cases) => {
                let (mut inner, plan) = (cursor.clone(), self.plan(cursor.format, ty));
                if holds_itself(program, cursor.format, ty) {
                    inner.context = self.call_format(&cursor, "descend", &[], Vec::new());
                }
                let opened = self.call_format(&cursor, "open", &[], vec![plan.clone()]);
                let chosen;
                [chosen, inner.state] = self.halves(opened);
                for (position, case) in cases.iter().enumerate() {
                    let (variant, place) =
                        (self.variant_of(kind, position, case), vec![plan.clone(), Operand::int(position)]);
                    if position + 1 == cases.len() {
                        return self.read_case(&cursor, inner, case, variant, place);
                    }
                    let is_it = self.equal(chosen.clone(), Operand::int(position), Type::INT, None);
                    self.branch(is_it, true, |this| this.read_case(&cursor, inner.clone(), case, variant, place));
                }
                return;
            }
        };
        self.code.end(Terminator::Return(outcome));
    }

    /// Fields come in any order, so each waits in a list of at most one.
    fn read_case(
        &mut self,
        start: &Cursor,
        mut cursor: Cursor,
        case: &Case,
        variant: ir::VariantId,
        place: Vec<Operand>,
    ) {
        let slot = |this: &mut Self, ty, items| this.list(this.program.types.make(Head::List, [ty]), items);
        for (index, &(_, ty)) in case.fields.iter().enumerate() {
            let empty = slot(self, ty, Vec::new());
            self.code.assign(ir::Local::new(index), empty);
        }
        let done = self.code.open_join();
        let (again, parameters) = self.code.open_loop(vec![cursor.state.clone(), Operand::int(-1)]);
        cursor.state = parameters[0].clone();
        let found = self.call_format(&cursor, "next", &[], [&place[..], &parameters[1..]].concat());
        let field;
        [field, cursor.state] = self.halves(found);
        for (index, &(_, ty)) in case.fields.iter().enumerate() {
            let is_it = self.equal(field.clone(), Operand::int(index), Type::INT, None);
            self.branch(is_it, true, |this| {
                let read = this.call_part(&cursor, ty, None);
                let [value, state] = this.halves(read);
                let filled = slot(this, ty, vec![value]);
                this.code.assign(ir::Local::new(index), filled);
                this.code.jump(again, [state, Operand::int(index)]);
            });
        }
        self.code.jump(done, [cursor.state]);
        self.code.close_loop(again);
        let state_type = self.lower(cursor.types[1]);
        let state = self.code.close_join(done, &[state_type]).remove(0);
        let fields = (0..case.fields.len()).map(|index| self.field_or_default(start, case, index, &place)).collect();
        let value = self.construct(variant, fields);
        let outcome = self.tuple(self.outcome, vec![value, state]);
        self.code.end(Terminator::Return(outcome));
    }

    fn field_or_default(&mut self, start: &Cursor, case: &Case, index: usize, place: &[Operand]) -> Operand {
        let ((field, ty), slot) =
            (case.fields[index], self.code.read(ir::Local::new(index)).expect("each field has a slot"));
        let (lowered, known) = (self.lower(ty), self.code.open_join());
        let is_absent = self.code.primitive(TypeId::BOOL, Primitive::ListIsEmpty, [slot.clone()]);
        self.branch(is_absent, false, |this| {
            let value = this.code.primitive(lowered, Primitive::ListHead, [slot]);
            this.code.jump(known, [value]);
        });
        let value = match field.filter(|&it| self.program.ast[it].default.is_some()) {
            Some(field) => self.field_default(field, case.ty, None),
            None if field.is_some() && self.lowerer.is_library_type(ty, LibraryType::Option) => {
                self.construct(self.lowerer.variant_at(lowered, 1), Vec::new())
            }
            None => self.call_format(start, "absent", &[ty], [place, &[Operand::int(index)]].concat()),
        };
        self.code.jump(known, [value]);
        self.code.close_join(known, &[lowered]).remove(0)
    }
}

/// Only then can the input nest without bound.
fn holds_itself(program: &Checked, format: Format, ty: Type) -> bool {
    let (mut pending, mut seen) = (format.parts(program, ty), FxHashSet::default());
    while let Some(part) = pending.pop() {
        if seen.insert(part) {
            pending.extend(format.parts(program, part));
        }
    }
    seen.contains(&ty)
}
