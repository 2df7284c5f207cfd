//! Branches and loops. The variables that one assigns, unless they are in cells, travel with its jumps.

use super::*;
use crate::ir::Label;

/// Where the arms of a branching expression meet. In tail position they return instead.
struct Meeting {
    join: Option<Label>,
    changed: Vec<NameId>,
}

impl Body<'_, '_, '_> {
    pub(super) fn choice(
        &mut self,
        whole: ExprId,
        condition: ExprId,
        then: ExprId,
        otherwise: ExprId,
        position: Position,
    ) -> Operand {
        let holds = self.condition(condition);
        let meeting = self.part(whole, position);
        self.arm_if(holds, &meeting, |body| body.expression(then, position));
        let last = self.expression(otherwise, position);
        self.meet(meeting, last)
    }

    pub(super) fn switch(
        &mut self,
        whole: ExprId,
        subject: ExprId,
        cases: &[(ExprId, ExprId)],
        default: ExprId,
        position: Position,
    ) -> Operand {
        let subject = self.value(subject);
        let meeting = self.part(whole, position);
        for &(case, arm) in cases {
            let case = self.value(case);
            let fits = self.library("same", [subject.clone(), case]);
            self.arm_if(fits, &meeting, |body| body.expression(arm, position));
        }
        let last = self.expression(default, position);
        self.meet(meeting, last)
    }

    pub(super) fn inspect(
        &mut self,
        whole: ExprId,
        subject: ExprId,
        arms: &[(Pattern, ExprId)],
        position: Position,
    ) -> Operand {
        let subject = self.value(subject);
        let meeting = self.part(whole, position);
        for (pattern, arm) in arms {
            let fits = match pattern.shape {
                Shape::Anything => Operand::bool(true),
                Shape::Kind(test) => self.library(test, [subject.clone()]),
                Shape::Pair => self.library("fits_pair", [subject.clone()]),
                Shape::Array => self.library("fits_array", [subject.clone(), Operand::int(pattern.names.len())]),
            };
            self.arm_if(fits, &meeting, |body| {
                body.take_apart(pattern, &subject);
                body.expression(*arm, position)
            });
        }
        let last = self.library("no_match", [subject]);
        self.meet(meeting, last)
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

    pub(super) fn count(&mut self, counter: NameId, range: &[ExprId; 3], turn: ExprId) -> Operand {
        let [start, limit, step] = range.map(|part| self.value(part));
        self.library("check_range", [start.clone(), limit.clone(), step.clone()]);
        self.iterate(turn, vec![start], |body, count, leave_unless| {
            let is_below = body.library("is_below", [count[0].clone(), limit]);
            leave_unless(body, is_below);
            body.bind(counter, count[0].clone());
            body.value(turn);
            vec![body.library("advance", [count[0].clone(), step])]
        })
    }

    pub(super) fn repeat(&mut self, whole: ExprId, condition: ExprId, turn: ExprId) -> Operand {
        self.iterate(whole, Vec::new(), |body, _, leave_unless| {
            let holds = body.condition(condition);
            leave_unless(body, holds);
            body.value(turn);
            Vec::new()
        })
    }

    /// A loop over the variables that `repeated` assigns and some `own` values, whose next ones `turn` gives.
    fn iterate(
        &mut self,
        repeated: ExprId,
        own: Vec<Operand>,
        turn: impl FnOnce(&mut Self, &[Operand], &dyn Fn(&mut Self, Operand)) -> Vec<Operand>,
    ) -> Operand {
        let changed = self.changed_in(repeated);
        let initial = [self.current(&changed), own].concat();
        let exit = self.code.open_join();
        let (again, parameters) = self.code.open_loop(&initial);
        let values: Vec<Operand> = parameters.iter().map(|&parameter| parameter.into()).collect();
        self.restore(&changed, &values);
        let next = turn(self, &values[changed.len()..], &|body, holds| {
            let arguments = body.current(&changed);
            body.code.end_if(holds, false, Terminator::Jump { label: exit, arguments });
        });
        self.code.jump(again, [self.current(&changed), next].concat());
        self.code.close_loop(again, parameters, initial);
        let results = self.code.close_join(exit, &vec![self.types.value; changed.len()]);
        self.restore(&changed, &results);
        self.construct("Void", [])
    }

    fn condition(&mut self, condition: ExprId) -> Operand {
        let value = self.value(condition);
        self.library("truth", [value])
    }

    fn part(&mut self, whole: ExprId, position: Position) -> Meeting {
        Meeting { changed: self.changed_in(whole), join: (position == Position::Inner).then(|| self.code.open_join()) }
    }

    fn arm_if(&mut self, condition: Operand, meeting: &Meeting, arm: impl FnOnce(&mut Self) -> Operand) {
        let before = self.current(&meeting.changed);
        self.code.open();
        let value = arm(self);
        self.arrive(meeting, value);
        self.code.close_if(condition, true);
        self.restore(&meeting.changed, &before);
    }

    fn arrive(&mut self, meeting: &Meeting, value: Operand) {
        match meeting.join {
            Some(join) => self.code.jump(join, [self.current(&meeting.changed), vec![value]].concat()),
            None => self.code.end(Terminator::Return(value)),
        }
    }

    /// Ends the last arm with its value, and gives the value of the whole.
    fn meet(&mut self, meeting: Meeting, last: Operand) -> Operand {
        self.arrive(&meeting, last);
        let Some(join) = meeting.join else { return UNREACHED };
        let mut results = self.code.close_join(join, &vec![self.types.value; meeting.changed.len() + 1]);
        self.restore(&meeting.changed, &results);
        results.remove(meeting.changed.len())
    }

    /// The variables from outside an expression that it assigns, and that have no cell.
    fn changed_in(&self, expr: ExprId) -> Vec<NameId> {
        let travels = |name: &NameId| self.locals.contains_key(name) && !self.resolution.variables[name].needs_cell();
        let mut changed: Vec<NameId> = self.resolution.assigned_in(expr).iter().copied().filter(travels).collect();
        changed.sort_unstable();
        changed.dedup();
        changed
    }

    fn current(&self, variables: &[NameId]) -> Vec<Operand> {
        variables.iter().map(|variable| self.locals[variable].clone()).collect()
    }

    fn restore(&mut self, variables: &[NameId], values: &[Operand]) {
        variables.iter().zip(values).for_each(|(&variable, value)| self.bind(variable, value.clone()));
    }
}
