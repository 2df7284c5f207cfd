//! From a call to the overload that it means: at once where the classes are known, else by testing them.

use super::*;
use crate::frontend::ulan::builtins::BuiltIn;
use crate::frontend::ulan::dispatch::{self, Decision, Dispatch, Site};

/// A power with a larger literal exponent is left to the library.
const LARGEST_PLAIN_EXPONENT: u32 = 64;

impl<'a> Body<'_, 'a> {
    pub fn call(&mut self, selector: &Selector, expressions: &'a [Expression]) -> Option<Argument<'a>> {
        // The value of the left side that settles the matter, and the result then.
        let shortcut = match (selector.form, &*selector.name) {
            (Form::Infix, "&&") => Some((false, false)),
            (Form::Infix, "||") => Some((true, true)),
            (Form::Infix, "->") => Some((false, true)),
            _ => None,
        };
        if let Some(shortcut) =
            shortcut.filter(|_| !self.input.overloads.is_extended(selector, |class| class == Class::Boolean))
        {
            return self.logic(selector, expressions, shortcut).map(Argument::temporary);
        }
        let arguments = self.arguments(expressions)?;
        let value = self.apply(selector, arguments.clone())?;
        Some(Argument { place: self.part(selector, &arguments, value.clone()), value })
    }

    fn logic(
        &mut self,
        selector: &Selector,
        sides: &'a [Expression],
        (settling, result): (bool, bool),
    ) -> Option<Value> {
        let (mut left, settled) = (self.value(&sides[0])?, Value::new(Operand::bool(result), Class::Boolean));
        if left.operand == Operand::bool(settling) {
            return Some(settled);
        }
        self.merge(MergeKind::Logic, |this, end| {
            let settle =
                |this: &mut Self, truth| this.branch(truth, settling, |this| this.leave_with(end, Some(settled)));
            if left.class == Class::Boolean {
                settle(this, left.operand);
                left.operand = Operand::bool(!settling);
            } else if left.class == Class::Any {
                let unsettled = this.code.open_join();
                this.when(&left.operand, &[Class::Boolean], |this| {
                    let truth = this.unboxed(left.operand.clone(), Class::Boolean);
                    settle(this, truth.operand);
                    this.code.jump(unsettled, []);
                });
                this.code.jump(unsettled, []);
                this.code.close_join(unsettled, &[]);
            }
            let value =
                this.argument(&sides[1]).and_then(|right| this.apply(selector, vec![Argument::temporary(left), right]));
            this.leave_with(end, value);
        })
    }

    pub fn apply(&mut self, selector: &Selector, arguments: Vec<Argument<'a>>) -> Option<Value> {
        if let Some(power) = self.plain_power(selector, &arguments) {
            return Some(power);
        }
        let may_be_whole =
            arguments.iter().all(|own| matches!(own.value.class, Class::Whole | Class::Number | Class::Any));
        match self
            .input
            .overloads
            .for_whole(selector)
            .filter(|built_in| may_be_whole && built_in.parameters.len() == arguments.len())
        {
            Some(built_in) if arguments.iter().all(|own| own.value.class == Class::Whole) => {
                self.call_built_in(built_in, arguments)
            }
            Some(built_in) => self.merge(MergeKind::Whole, |this, end| {
                this.try_whole(built_in, arguments.clone(), end);
                let value = this.apply_generally(selector, arguments);
                this.leave_with(end, value);
            }),
            None => self.apply_generally(selector, arguments),
        }
    }

    /// A whole Number to a small literal power is whole.
    fn plain_power(&mut self, selector: &Selector, arguments: &[Argument]) -> Option<Value> {
        let (Form::Infix, "^", [base, exponent]) = (selector.form, &*selector.name, arguments) else { return None };
        let Operand::Constant(ir::Constant::Int(count)) = &exponent.value.operand else { return None };
        let is_builtin = !self.input.overloads.is_extended(selector, |class| class == Class::Number);
        let count = u32::try_from(count).ok().filter(|&count| count <= LARGEST_PLAIN_EXPONENT && is_builtin)?;
        let base = (base.value.class == Class::Whole).then(|| base.value.operand.clone())?;
        let power = match count {
            2 => self.code.primitive(TypeId::INT, Primitive::IntMultiply, [base.clone(), base]),
            _ => self.library("UlanNumber", "power_whole", [base, Operand::int(count)]),
        };
        Some(Value::new(power, Class::Whole))
    }

    /// Leaves with the fast path's result if all the arguments turn out to be whole.
    fn try_whole(&mut self, built_in: &'static BuiltIn, mut arguments: Vec<Argument<'a>>, end: Merge) {
        let otherwise = self.code.open_join();
        for Argument { value, .. } in arguments.iter_mut().filter(|own| own.value.class != Class::Whole) {
            let is_whole = self.code.open_join();
            let arms = vec![(self.walk.variant(Class::Whole), self.jump_block(is_whole))];
            let default = Some(Box::new(self.jump_block(otherwise)));
            self.code.end(Terminator::Switch { value: value.operand.clone(), arms, default });
            self.code.close_join(is_whole, &[]);
            *value = self.unboxed(value.operand.clone(), Class::Whole);
        }
        let value = self.call_built_in(built_in, arguments);
        self.leave_with(end, value);
        self.code.close_join(otherwise, &[]);
    }

    fn choose(&self, selector: &Selector, arguments: &[(Class, bool)]) -> Dispatch<'a> {
        dispatch::choose(self.input.overloads, &Site { selector, arguments, possible: &self.walk.facts.made() })
    }

    fn apply_generally(&mut self, selector: &Selector, arguments: Vec<Argument<'a>>) -> Option<Value> {
        let known: Vec<_> = arguments.iter().map(|own| (own.value.class, own.place.is_some())).collect();
        let dispatch = self.choose(selector, &known);
        match dispatch.decision {
            Decision::Call(shape) => {
                self.call_overload(dispatch.shapes[shape].overload, &dispatch.shapes[shape].counts, arguments)
            }
            ref refusal if !refusal.can_call() => self.refuse_call(selector, refusal, &arguments, true),
            // An operator has many overloads and many uses, so its tests are written once.
            _ if selector.is_operator() => {
                let classes: Vec<_> = known.iter().map(|(class, _)| *class).collect();
                let write = |body: &mut Body<'_, 'a>| {
                    let operands = classes.iter().map(|&class| Argument::temporary(body.parameter(class))).collect();
                    if let Some(value) = body.decide(selector, &body.choose(selector, &known), operands) {
                        body.give(value);
                    }
                };
                let callee = self.walk.instance(
                    Job::Operator(selector.clone(), classes.clone()),
                    &selector.name,
                    None,
                    None,
                    &write,
                );
                self.call_instance(callee, arguments.into_iter().map(|own| own.value.operand).collect())
            }
            _ => self.decide(selector, &dispatch, arguments),
        }
    }

    fn decide(&mut self, selector: &Selector, dispatch: &Dispatch<'a>, arguments: Vec<Argument<'a>>) -> Option<Value> {
        let was_guessing = std::mem::replace(&mut self.is_guessing, true);
        let value = self.merge(MergeKind::Overloads, |this, end| {
            this.follow(selector, dispatch, &dispatch.decision, arguments, end)
        });
        self.is_guessing = was_guessing;
        value
    }

    fn follow(
        &mut self,
        selector: &Selector,
        dispatch: &Dispatch<'a>,
        decision: &Decision,
        arguments: Vec<Argument<'a>>,
        end: Merge,
    ) {
        let value = match decision {
            Decision::Call(shape) => {
                self.call_overload(dispatch.shapes[*shape].overload, &dispatch.shapes[*shape].counts, arguments)
            }
            Decision::Undefined | Decision::Ambiguous => self.refuse_call(selector, decision, &arguments, false),
            Decision::Test { position, arms } => {
                let tested = arguments[*position].value.operand.clone();
                for (index, (classes, decision)) in arms.iter().enumerate() {
                    let is_last = index + 1 == arms.len();
                    let arm = |this: &mut Self| {
                        let mut arguments = arguments.clone();
                        if let ([class], false) = (&classes[..], is_last) {
                            arguments[*position].value = this.unboxed(tested.clone(), *class);
                        }
                        this.follow(selector, dispatch, decision, arguments, end);
                    };
                    if is_last { arm(self) } else { self.when(&tested, classes, arm) }
                }
                None
            }
        };
        self.leave_with(end, value);
    }

    fn refuse_call(
        &mut self,
        selector: &Selector,
        why: &Decision,
        arguments: &[Argument],
        is_certain: bool,
    ) -> Option<Value> {
        let values: Vec<_> = arguments.iter().map(|own| own.value.clone()).collect();
        let as_places: Vec<_> = values.iter().map(|value| (value.class, true)).collect();
        let fault = if *why == Decision::Ambiguous {
            Diagnostic::error(format!("{selector} is ambiguous for ({{}})"))
                .help("cast an argument to choose an overload")
        } else if is_certain && self.choose(selector, &as_places).decision.can_call() {
            Diagnostic::error(format!("a reference parameter of {selector} needs a variable, not a temporary value"))
        } else if selector.is_operator() {
            Diagnostic::error(format!("{selector} is not defined for ({{}})"))
        } else {
            Diagnostic::error(format!("{selector} is not defined for ({{}})")).help(self.signatures(selector))
        };
        self.refuse(fault, &values, is_certain)
    }

    fn signatures(&self, selector: &Selector) -> String {
        let signatures = self.input.overloads.get(selector).iter().map(|overload| {
            let formals = overload.formals.iter().enumerate().map(|(position, formal)| {
                let passing = match formal.passing {
                    _ if position == 0 && selector.form == Form::Member => "",
                    Passing::Value => "",
                    Passing::Reference => "&",
                    Passing::Constant => "&&",
                };
                format!(
                    "{}{passing}{}",
                    self.input.ast.class_name(formal.class),
                    if formal.is_serial { "..." } else { "" }
                )
            });
            format!("({})", formals.collect::<Vec<_>>().join(", "))
        });
        let receiver = if selector.form == Form::Function { "" } else { ", the object first" };
        format!("it takes {}{receiver}", signatures.collect::<Vec<_>>().join(" or "))
    }
}
