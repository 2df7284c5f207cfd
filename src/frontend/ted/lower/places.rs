//! Lowers assignments. A place is changed by giving its variable a changed copy of all that leads to it.

use super::*;
use crate::ir::Expression;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Access {
    Field((ir::VariantId, u32)),
    /// Of a collection of this erased type.
    Element(Type, Option<ir::Location>),
}

/// A closure that changes a value of type `ty`. It captures the keys of the path, and then the new value.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Replacement {
    path: Vec<Access>,
    captured: Vec<TypeId>,
    ty: Type,
    at: Option<ir::Location>,
}

impl Body<'_, '_> {
    /// The parts of a place after its variable, the outermost first.
    fn steps_of(&self, place: ExprId) -> (PatternId, Vec<ExprId>) {
        let ast = &self.program.ast;
        let (root, variable) =
            self.program.resolution(place.unit).assigned_root(ast, place).expect("only a place is stored to");
        let mut steps: Vec<ExprId> = std::iter::successors(Some(place), |&step| ast.parts(step).first().copied())
            .take_while(|&step| step != root)
            .collect();
        steps.reverse();
        (variable, steps)
    }

    /// Each index is evaluated once, before the value.
    pub fn assignment(&mut self, place: ExprId, value: ExprId) {
        for step in self.steps_of(place).1 {
            if let ExprKind::Index { index, .. } = self.program.ast[step].kind {
                let key = self.value(index);
                self.indexes.insert(step, key);
            }
        }
        let value = self.value(value);
        self.store(place, value);
    }

    pub fn element(&mut self, expr: ExprId, collection: Operand) -> Operand {
        let ExprKind::Index { collection: indexed, index } = self.program.ast[expr].kind else {
            unreachable!("it has an index")
        };
        let key = self.indexes.get(&expr).cloned().unwrap_or_else(|| self.value(index));
        let (ty, at) = (self.type_of(indexed), self.at_expr(expr));
        let read = match self.lowerer.types.head(ty) {
            Head::Str => LibraryFunction::StrAt,
            Head::Bytes => LibraryFunction::BytesAt,
            Head::Array => LibraryFunction::ArrayAt,
            _ => LibraryFunction::DictAt,
        };
        self.call_library(read, &self.lowerer.types.arguments(ty), vec![collection, key], at)
    }

    pub fn store(&mut self, place: ExprId, value: Operand) {
        let (ast, (variable, steps)) = (&self.program.ast, self.steps_of(place));
        let (mut path, mut keys) = (Vec::new(), Vec::new());
        for step in steps {
            let (holder, key) = (ast.parts(step)[0], self.indexes.remove(&step));
            path.push(match key {
                Some(_) => Access::Element(self.type_of(holder), self.at_expr(step)),
                None => Access::Field(self.field_position(step, holder)),
            });
            keys.extend(key);
        }
        let old = self.current(variable);
        let new = self.replaced(old, &path, &keys, value);
        self.assign(variable, new);
    }

    /// A copy of `holder` with `value` at the end of a path.
    fn replaced(&mut self, holder: Operand, path: &[Access], keys: &[Operand], value: Operand) -> Operand {
        let Some((&first, rest)) = path.split_first() else { return value };
        let (ty, at) = match first {
            Access::Element(ty, at) => (ty, at),
            Access::Field((variant, index)) => {
                let old = if rest.is_empty() { Operand::VOID } else { self.field(&holder, variant, index as usize) };
                let (field, ty) = (deeper(|| self.replaced(old, rest, keys, value)), self.code.type_of(&holder));
                return self.code.bind(ty, Expression::WithField { value: holder, variant, index, field });
            }
        };
        let (arguments, key) = (self.lowerer.types.arguments(ty), keys[0].clone());
        let (write, new) = match (self.lowerer.types.head(ty), rest.is_empty()) {
            (Head::Array, true) => (LibraryFunction::ArraySet, value),
            (Head::Array, false) => {
                let old =
                    self.call_library(LibraryFunction::ArrayAt, &arguments, vec![holder.clone(), key.clone()], at);
                (LibraryFunction::ArraySet, deeper(|| self.replaced(old, rest, &keys[1..], value)))
            }
            (_, true) => (LibraryFunction::DictPut, value),
            // The dict hands the old value over as it goes, so that it is no second holder of it.
            (_, false) => {
                let captures = [&keys[1..], &[value]].concat();
                let captured = captures.iter().map(|it| self.code.type_of(it)).collect();
                let function = self.lowerer.request(Job::Replace(Replacement {
                    path: rest.into(),
                    captured,
                    ty: arguments[1],
                    at,
                }));
                let ty = self.lower(self.lowerer.types.function(&arguments[1..], arguments[1]));
                (LibraryFunction::DictModify, self.code.bind(ty, Expression::Closure { function, captures, at }))
            }
        };
        self.call_library(write, &arguments, vec![holder, key, new], at)
    }
}

impl Lowerer<'_> {
    pub(super) fn replacement(&mut self, Replacement { path, captured, ty, at }: Replacement) -> ir::Function {
        let mut body = Body::new(self, "assignment".into(), at, Instance::default(), ty);
        let mut keys: Vec<Operand> = captured.into_iter().map(|ty| body.code.parameter(ty)).collect();
        let (value, holder) = (keys.pop().expect("the value is captured"), body.code.parameter(body.lowerer.lower(ty)));
        let new = body.replaced(holder, &path, &keys, value);
        body.give(new)
    }
}
