//! Lowers assignments. A place is changed by giving its variable a changed copy of all that leads to it.

use super::*;
use crate::ir::Expression;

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
            Head::Array => LibraryFunction::ArrayAt,
            _ => LibraryFunction::DictAt,
        };
        self.call_library(read, &self.lowerer.types.arguments(ty), vec![collection, key], at)
    }

    pub fn store(&mut self, place: ExprId, mut value: Operand) {
        let (ast, (variable, steps)) = (&self.program.ast, self.steps_of(place));
        let mut holders = vec![self.current(variable)];
        for &step in &steps[..steps.len().saturating_sub(1)] {
            let holder = holders[holders.len() - 1].clone();
            holders.push(match ast[step].kind {
                ExprKind::Member { object, .. } => {
                    let (variant, index) = self.field_position(step, object);
                    self.field(&holder, variant, index as usize)
                }
                _ => self.element(step, holder),
            });
        }
        for (step, holder) in steps.into_iter().zip(holders).rev() {
            let outer = ast.parts(step)[0];
            value = match self.indexes.remove(&step) {
                Some(key) => {
                    let (ty, at) = (self.type_of(outer), self.at_expr(step));
                    let write = if self.lowerer.types.head(ty) == Head::Array {
                        LibraryFunction::ArraySet
                    } else {
                        LibraryFunction::DictPut
                    };
                    self.call_library(write, &self.lowerer.types.arguments(ty), vec![holder, key, value], at)
                }
                None => {
                    let ((variant, index), ty) = (self.field_position(step, outer), self.code.type_of(&holder));
                    self.code.bind(ty, Expression::WithField { value: holder, variant, index, field: value })
                }
            };
        }
        self.assign(variable, value);
    }
}
