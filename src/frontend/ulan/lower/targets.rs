//! Calls an overload that has been chosen: casts the arguments, and passes each as its parameter wants.

use super::facts::{Feature, Usage};
use super::*;
use crate::frontend::ulan::builtins::{BuiltIn, Purpose};
use crate::frontend::ulan::overloads::{Overload, Target};

const CHANGED: Usage = Usage { is_changed: true, has_changed_parts: true, is_changed_inside: false, is_shared: false };

impl<'a> Body<'_, 'a> {
    /// `counts` says how many of the arguments each parameter takes.
    pub fn call_overload(&mut self, overload: &Overload, counts: &[usize], given: Vec<Argument<'a>>) -> Option<Value> {
        if let Target::Invoke = overload.target {
            return self.invoke(given);
        }
        let (mut given, mut arguments) = (given.into_iter(), Vec::new());
        for (formal, &count) in overload.formals.iter().zip(counts) {
            let cast = given.by_ref().take(count).map(|Argument { value, place }| {
                let is_kept = [Class::Any, formal.class].contains(&value.class.named()) || formal.class == Class::Any;
                Some(Argument { value: self.convert(value, formal.class)?, place: place.filter(|_| is_kept) })
            });
            let mut run: Vec<_> = cast.collect::<Option<_>>()?;
            arguments.push(if formal.is_serial {
                let elements: Vec<_> = run.into_iter().map(|element| self.copied(element)).collect();
                Argument::temporary(self.vector(&elements))
            } else {
                run.pop()?
            });
        }
        match overload.target {
            Target::BuiltIn(built_in) => self.call_built_in(built_in, arguments),
            Target::Routine { id, is_mirrored } => {
                arguments.rotate_left(usize::from(is_mirrored));
                self.call_routine(id, arguments)
            }
            Target::Constructor(class) => self.construct_object(class, arguments),
            Target::Getter { class, position, .. } => {
                let value =
                    self.library("UlanPlace", "attribute", [arguments.pop()?.value.operand, Operand::int(position)]);
                self.declared(value, self.input.ast.classes[class].attributes[position].class)
            }
            Target::Invoke => None,
        }
    }

    pub fn call_built_in(&mut self, built_in: &'static BuiltIn, arguments: Vec<Argument<'a>>) -> Option<Value> {
        let is_changer = built_in.purpose == Purpose::Changer;
        let may_keep = is_changer || built_in.selector().is_some_and(|selector| selector.form == Form::Function);
        let receiver = arguments.first().and_then(|first| first.place.clone()).filter(|_| is_changer);
        let values = arguments.into_iter().zip(built_in.parameters).map(|(argument, class)| {
            if may_keep && *class == Some(Class::Any) { self.copied(argument) } else { argument.value }
        });
        let mut values: Vec<_> = values.collect();
        let Some(place) = receiver else {
            return self.run_built_in(built_in, values).map(|value| if is_changer { Value::VOID } else { value });
        };
        self.change(&place, |this, current| {
            values[0] = this.convert(current.clone(), built_in.result())?;
            this.run_built_in(built_in, values)
        })?;
        Some(Value::VOID)
    }

    fn run_built_in(&mut self, built_in: &'static BuiltIn, values: Vec<Value>) -> Option<Value> {
        let (function, any) = (self.walk.function(built_in.module, built_in.function), self.walk.type_of(Class::Any));
        let operands = values.into_iter().zip(function.parameters).map(|(value, ty)| match ty {
            TypeId::INT => self.whole(value),
            _ if ty == any => self.boxed(&value),
            _ => value.operand,
        });
        let operands = operands.collect();
        let result = self.call_function(function.id, function.result, operands);
        built_in.results.iter().for_each(|&class| self.walk.facts.make(class));
        let value = match function.result {
            TypeId::INT => Value::new(result, Class::Whole),
            ty if ty == any => self.unboxed(result, built_in.result()),
            _ => Value::new(result, built_in.result()),
        };
        self.arrived(value)
    }

    fn call_routine(&mut self, id: RoutineId, arguments: Vec<Argument<'a>>) -> Option<Value> {
        let parameters = &self.input.ast.routines[id].routine.parameters;
        let passed = parameters.iter().zip(arguments).map(|(parameter, argument)| self.pass(id, parameter, argument));
        let passed: Vec<_> = passed.collect::<Option<_>>()?;
        let mut classes: Vec<_> = passed.iter().map(|value| value.class).collect();
        if self.walk.diagnostics.is_some() || !self.walk.facts.has_room_for(id, &classes) {
            let values = classes.iter_mut().zip(parameters).filter(|(class, _)| **class != Class::Reference);
            values.for_each(|(class, parameter)| *class = parameter.held());
        }
        let operands = passed.iter().zip(&classes).map(|(value, &class)| self.held_as(value, class)).collect();
        let callee = self.walk.routine(id, classes);
        self.call_instance(callee, operands)
    }

    /// A cell is passed only if something could change the argument during the call.
    fn pass(&mut self, callee: RoutineId, parameter: &Parameter, argument: Argument<'a>) -> Option<Value> {
        let Argument { value, place: Some(place) } = argument else { return Some(argument.value) };
        let (usage, root) = (self.walk.facts.usage(parameter.variable.id), place.variable().map(|root| root.id));
        let is_exposed =
            root.is_some_and(|id| self.input.variables[id].is_global && self.walk.facts.usage(id).is_changed_inside);
        match parameter.passing {
            Passing::Reference if usage.is_changed && place.is_constant => self.refuse_constant(),
            Passing::Reference if usage.is_changed => self.reference(&place, usage, false),
            Passing::Reference | Passing::Constant
                if place.steps.is_empty() && (is_exposed || root.is_some_and(|id| self.is_shared(id))) =>
            {
                self.reference(&place, Usage::default(), parameter.passing == Passing::Constant)
            }
            _ if is_exposed && !self.input.harmless.contains(&callee) => Some(self.owned(value)),
            _ => Some(value),
        }
    }

    fn construct_object(&mut self, id: UserClassId, arguments: Vec<Argument<'a>>) -> Option<Value> {
        let (class, mut attributes) = (&self.input.ast.classes[id], Vec::new());
        for (attribute, argument) in class.attributes.iter().zip(arguments) {
            attributes.push(match (attribute.passing, &argument.place) {
                (Passing::Reference, Some(place)) if place.is_constant => return self.refuse_constant(),
                (Passing::Reference, Some(place)) => self.link(place, CHANGED, false)?,
                (Passing::Constant, Some(place))
                    if self.may_change(place) || place.variable().is_some_and(|root| self.is_shared(root.id)) =>
                {
                    self.link(place, Usage::default(), true)?
                }
                _ => self.copied(argument),
            });
        }
        let (variant, ty) =
            (self.walk.linker.variant("Ulan", "Kind"), values::type_of_variant(&mut self.walk.linker, "Ulan", "Kind"));
        let kind = self.walk.kinds.get(&id).copied().unwrap_or_else(|| {
            let fields = vec![Operand::int(id.raw()), Operand::str(&class.name)];
            self.walk.global(&class.name, ty, |code| code.bind(ty, ir::Expression::Construct { variant, fields }))
        });
        self.walk.kinds.insert(id, kind);
        self.walk.facts.make(Class::User(id));
        let arguments = [self.code.bind(ty, ir::Expression::Global(kind)), self.list(&attributes)];
        Some(Value::new(self.library("UlanPlace", "object", arguments), Class::User(id)))
    }

    fn link(&mut self, place: &places::Place, usage: Usage, is_constant: bool) -> Option<Value> {
        let cell = self.reference(place, usage, is_constant)?;
        Some(Value::new(self.library("UlanPlace", "link", [cell.operand]), Class::Any))
    }

    /// Nothing is known of the Functional, so if any changes its argument, all get cells.
    fn invoke(&mut self, arguments: Vec<Argument<'a>>) -> Option<Value> {
        let mut arguments = arguments.into_iter();
        let functional = self.convert(arguments.next()?.value, Class::Functional)?;
        let values = arguments.map(|Argument { value, place }| match place {
            Some(place) if self.walk.facts.has(Feature::FunctionalChangesArgument) => self.link(&place, CHANGED, false),
            _ => Some(value),
        });
        let values: Vec<_> = values.collect::<Option<_>>()?;
        let list = self.list(&values);
        Some(Value::new(self.library("UlanFunctional", "call", [functional.operand, list]), Class::Any))
    }
}
