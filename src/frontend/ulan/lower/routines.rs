//! The bodies of functions and Functionals.

use super::facts::Feature;
use super::*;
use crate::frontend::faults::counted;

impl<'a> Walk<'a> {
    /// A function, operation, cast or syntax, for arguments of these classes.
    pub fn routine(&mut self, id: RoutineId, classes: Vec<Class>) -> Callee {
        let routine = &self.input.ast.routines[id].routine;
        let write = |body: &mut Body<'_, 'a>| {
            let passed: Vec<_> = classes.iter().map(|&class| body.parameter(class)).collect();
            for (parameter, value) in routine.parameters.iter().zip(passed) {
                body.receive(&parameter.variable, value);
            }
            body.run(routine);
        };
        self.instance(Job::Routine(id, classes.clone()), &routine.name, Some(routine.span), None, &write)
    }
}

impl<'a> Body<'_, 'a> {
    fn run(&mut self, routine: &'a Routine) {
        self.result = routine.result;
        self.block(&routine.body);
        if routine.result == Class::Any {
            self.give(Value::VOID);
        } else {
            self.fail::<()>(&format!("{} ended without a `return`", routine.name));
        }
    }

    /// A function value that gives a `Ulan.Value`.
    pub fn closure(&mut self, function: ir::FunctionId, captures: Vec<Operand>, parameter: TypeId) -> Operand {
        let (at, result) = (self.at(), self.walk.type_of(Class::Any));
        let ty = self.walk.linker.program().types.intern(ir::Type::Function { parameters: vec![parameter], result });
        self.code.bind(ty, ir::Expression::Closure { function, captures, at })
    }

    pub fn lambda(&mut self, lambda: &'a Lambda) -> Option<Value> {
        let Lambda { captures, routine } = lambda;
        let captured: Vec<_> = captures.iter().map(|(outer, _)| self.copy(outer)).collect::<Option<_>>()?;
        let (classes, any) =
            (captured.iter().map(|value| value.class).collect::<Vec<_>>(), self.walk.type_of(Class::Any));
        let list = self.walk.list_of(any);
        let write = |body: &mut Body<'_, 'a>| {
            let copies: Vec<_> = classes.iter().map(|&class| body.parameter(class)).collect();
            let arguments = body.code.parameter(list);
            captures.iter().zip(copies).for_each(|((_, inner), copy)| _ = body.bind(inner, copy));
            body.unpack(&routine.parameters, &arguments);
            body.run(routine);
        };
        let job = Job::Lambda(routine.span, classes.clone());
        let callee = self.walk.instance(job, &routine.name, Some(routine.span), Some(Class::Any), &write);
        let code = self.closure(callee.id, captured.into_iter().map(|value| value.operand).collect(), list);
        let variant = self.walk.linker.variant("UlanFunctional", "Functional");
        Some(Value::new(self.construct(variant, [Operand::int(routine.parameters.len()), code]), Class::Functional))
    }

    /// Shares a Functional's list of arguments among its parameters.
    fn unpack(&mut self, parameters: &'a [Parameter], arguments: &Operand) -> Option<()> {
        let least = if parameters.iter().any(|parameter| parameter.is_serial) { "at least " } else { "" };
        let wanted = format!("{least}{}", counted(parameters.len(), "argument"));
        let expect_end = |this: &mut Self, rest: &Operand, is_end: bool| {
            let is_empty = this.code.primitive(TypeId::BOOL, Primitive::ListIsEmpty, [rest.clone()]);
            this.branch(is_empty, !is_end, |this| {
                this.abort::<()>("UlanFunctional", "miscount", [Operand::str(&wanted), arguments.clone()])
            });
        };
        let (mut rest, any) = (arguments.clone(), self.walk.type_of(Class::Any));
        for (position, parameter) in parameters.iter().enumerate() {
            expect_end(self, &rest, false);
            if parameter.is_serial {
                rest = self.unpack_run(parameter, &parameters[position + 1..], rest)?;
            } else {
                let first = self.code.primitive(any, Primitive::ListHead, [rest.clone()]);
                self.unpack_one(parameter, first)?;
                rest = self.code.primitive(self.code.type_of(&rest), Primitive::ListTail, [rest]);
            }
        }
        expect_end(self, &rest, true);
        Some(())
    }

    fn unpack_one(&mut self, parameter: &Parameter, mut argument: Operand) -> Option<()> {
        if parameter.passing == Passing::Reference && self.walk.facts.usage(parameter.variable.id).is_changed {
            self.walk.facts.note(Feature::FunctionalChangesArgument);
            let cell = self.library("UlanPlace", "linked", [argument]);
            return self.receive(&parameter.variable, Value::new(cell, Class::Reference));
        } else if self.walk.facts.has(Feature::FunctionalChangesArgument) {
            argument = self.library("UlanPlace", "resolve", [argument]);
        }
        self.bind(&parameter.variable, Value::new(argument, Class::Any))
    }

    /// Gives the arguments that a serial parameter leaves.
    fn unpack_run(&mut self, parameter: &Parameter, later: &[Parameter], rest: Operand) -> Option<Operand> {
        let (class, any) = (parameter.class, self.walk.type_of(Class::Any));
        let stop = Operand::str(later.first().map_or("", |next| self.input.ast.class_name(next.class)));
        let length = self.library("UlanFunctional", "run_length", [rest.clone(), stop, Operand::int(later.len())]);
        let caster = self.walk.instance(Job::Caster(class), "cast", None, Some(Class::Any), &|body| {
            let value = body.parameter(Class::Any);
            body.result = class;
            body.finish(Some(value));
        });
        let cast = self.closure(caster.id, Vec::new(), any);
        let run = self.library("UlanFunctional", "take_run", [rest.clone(), length.clone(), cast]);
        self.bind(&parameter.variable, Value::new(run, Class::Container))?;
        Some(self.library("UlanFunctional", "drop_run", [rest, length]))
    }
}
