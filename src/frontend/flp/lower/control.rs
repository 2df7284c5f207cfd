//! Branches and loops.

use super::*;
use crate::ir::Label;

/// Where the arms of a branching expression meet. In tail position they return instead.
type Join = Option<Label>;

impl Body<'_, '_, '_> {
    pub(super) fn choice(&mut self, condition: ExprId, then: ExprId, otherwise: ExprId, position: Position) -> Operand {
        let holds = self.condition(condition);
        let join = self.open_arms(position);
        self.arm_if(holds, join, |body| body.expression(then, position));
        let last = self.expression(otherwise, position);
        self.close_arms(join, last)
    }

    pub(super) fn switch(
        &mut self,
        subject: ExprId,
        cases: &[(ExprId, ExprId)],
        default: ExprId,
        position: Position,
    ) -> Operand {
        let subject = self.value(subject);
        let join = self.open_arms(position);
        for &(case, arm) in cases {
            let case = self.value(case);
            let fits = self.library("same", [subject.clone(), case]);
            self.arm_if(fits, join, |body| body.expression(arm, position));
        }
        let last = self.expression(default, position);
        self.close_arms(join, last)
    }

    pub(super) fn inspect(&mut self, subject: ExprId, arms: &[(Pattern, ExprId)], position: Position) -> Operand {
        let subject = self.value(subject);
        let join = self.open_arms(position);
        for (pattern, arm) in arms {
            let fits = match pattern.shape {
                Shape::Anything => Operand::bool(true),
                Shape::Kind(test) => self.library(test, [subject.clone()]),
                Shape::Pair => self.library("fits_pair", [subject.clone()]),
                Shape::Array => self.library("fits_array", [subject.clone(), Operand::int(pattern.names.len())]),
            };
            self.arm_if(fits, join, |body| {
                body.take_apart(pattern, &subject);
                body.expression(*arm, position)
            });
        }
        let last = self.library("no_match", [subject]);
        self.close_arms(join, last)
    }

    fn take_apart(&mut self, pattern: &Pattern, subject: &Operand) {
        for (index, &name) in pattern.names.iter().enumerate() {
            let is_last = index + 1 == pattern.names.len();
            let part = match pattern.shape {
                Shape::Anything | Shape::Kind(_) => subject.clone(),
                Shape::Pair => self.library(if is_last { "rest" } else { "first" }, [subject.clone()]),
                Shape::Array => {
                    self.library(if is_last { "items_from" } else { "item" }, [subject.clone(), Operand::int(index)])
                }
            };
            self.bind(name, part);
        }
    }

    pub(super) fn count(&mut self, counter: NameId, range: &[ExprId; 3], body: ExprId) -> Operand {
        let [start, limit, step] = range.map(|part| self.value(part));
        self.library("check_range", [start.clone(), limit.clone(), step.clone()]);
        self.iterate(vec![start], |this, count, exit| {
            let is_below = this.library("is_below", [count[0].clone(), limit]);
            this.leave_unless(is_below, exit);
            this.bind(counter, count[0].clone());
            this.value(body);
            vec![this.library("advance", [count[0].clone(), step])]
        })
    }

    pub(super) fn repeat(&mut self, condition: ExprId, body: ExprId) -> Operand {
        self.iterate(Vec::new(), |this, _, exit| {
            let holds = this.condition(condition);
            this.leave_unless(holds, exit);
            this.value(body);
            Vec::new()
        })
    }

    /// A loop whose `iteration` takes its parameters and its exit, and gives the next arguments.
    fn iterate(
        &mut self,
        initial: Vec<Operand>,
        iteration: impl FnOnce(&mut Self, &[Operand], Label) -> Vec<Operand>,
    ) -> Operand {
        let exit = self.code.open_join();
        let (again, parameters) = self.code.open_loop(initial);
        let next = iteration(self, &parameters, exit);
        self.code.jump(again, next);
        self.code.close_loop(again);
        self.code.close_join(exit, &[]);
        self.construct("Void", [])
    }

    fn leave_unless(&mut self, holds: Operand, exit: Label) {
        self.code.end_if(holds, false, Terminator::Jump { label: exit, arguments: Vec::new() });
    }

    fn condition(&mut self, condition: ExprId) -> Operand {
        let value = self.value(condition);
        self.library("truth", [value])
    }

    fn open_arms(&mut self, position: Position) -> Join {
        (position == Position::Inner).then(|| self.code.open_join())
    }

    fn arm_if(&mut self, condition: Operand, join: Join, arm: impl FnOnce(&mut Self) -> Operand) {
        self.code.open();
        let value = arm(self);
        self.end_arm(join, value);
        self.code.close_if(condition, true);
    }

    fn end_arm(&mut self, join: Join, value: Operand) {
        match join {
            Some(join) => self.code.jump(join, [value]),
            None => self.code.end(Terminator::Return(value)),
        }
    }

    /// Ends the last arm with its value, and gives the value of the whole.
    fn close_arms(&mut self, join: Join, last: Operand) -> Operand {
        self.end_arm(join, last);
        join.map_or(UNREACHED, |join| self.code.close_join(join, &[self.types.value]).remove(0))
    }
}
