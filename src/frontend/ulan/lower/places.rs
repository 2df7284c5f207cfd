//! Variables and their parts, as things that can be changed or referred to.
//!
//! To change a part is to read the wholes around it, and write each back with its new part.

use super::facts::{Feature, Usage};
use super::*;
use crate::frontend::ulan::overloads::Target;

/// A value, and the place that it was read from.
#[derive(Clone)]
pub struct Argument<'a> {
    pub value: Value,
    pub place: Option<Place<'a>>,
}

impl Argument<'_> {
    pub fn temporary(value: Value) -> Self {
        Self { value, place: None }
    }
}

#[derive(Clone)]
pub struct Place<'a> {
    pub root: Root<'a>,
    pub steps: Vec<Step>,
    pub is_constant: bool,
    /// It passes an attribute that is a reference, so others can change it.
    pub is_linked: bool,
}

#[derive(Clone)]
pub enum Root<'a> {
    Variable(&'a Mention),
    Temporary(Value),
}

#[derive(Clone)]
pub struct Step {
    functions: &'static Functions,
    /// A position or a key.
    key: Value,
    /// The class that the part is declared with.
    class: Class,
    /// What the call gave, in case it was the user's and no step at all.
    result: Value,
}

/// The functions of `UlanPlace` for one kind of step.
struct Functions {
    key: Class,
    read: &'static str,
    put: &'static str,
    lend: &'static str,
    refer: &'static str,
    require: &'static str,
}

const ELEMENT: Functions = Functions {
    key: Class::Any,
    read: "read_element",
    put: "put_element",
    lend: "lend_element",
    refer: "refer_element",
    require: "require_element",
};

const ATTRIBUTE: Functions = Functions {
    key: Class::Whole,
    read: "read_attribute",
    put: "put_attribute",
    lend: "lend_attribute",
    refer: "refer_attribute",
    require: "require_attribute",
};

impl<'a> Place<'a> {
    pub fn variable(&self) -> Option<&'a Mention> {
        match self.root {
            Root::Variable(variable) => Some(variable),
            Root::Temporary(_) => None,
        }
    }
}

impl<'a> Body<'_, 'a> {
    pub fn variable_place(&self, variable: &'a Mention) -> Place<'a> {
        Place {
            root: Root::Variable(variable),
            steps: Vec::new(),
            is_constant: self.is_constant(variable.id),
            is_linked: false,
        }
    }

    /// The place that a call reads, if it may be an index, an `at` or a getter.
    pub fn part(&mut self, selector: &Selector, arguments: &[Argument<'a>], result: Value) -> Option<Place<'a>> {
        let (whole, mut is_linked) = (arguments.first()?, false);
        let has_elements = matches!(whole.value.class, Class::Container | Class::Mapper | Class::Any);
        let (functions, key, class, is_constant) = match (selector.form, &*selector.name, arguments) {
            (Form::Index, _, [_, key]) | (Form::Member, "at", [_, key]) if has_elements => {
                (&ELEMENT, key.value.clone(), Class::Any, selector.form == Form::Member)
            }
            (Form::Member, _, [_]) => {
                let (mut getters, mut declared, mut are_constant) = (Vec::new(), Class::Never, true);
                for overload in self.input.overloads.get(selector) {
                    if let Target::Getter { class, position, is_constant } = overload.target
                        && [Class::Any, Class::User(class)].contains(&whole.value.class)
                    {
                        let attribute = &self.input.ast.classes[class].attributes[position];
                        (declared, are_constant) = (declared.join(attribute.class), are_constant && is_constant);
                        is_linked |= attribute.passing != Passing::Value;
                        getters.push((Class::User(class), position));
                    }
                }
                (&ATTRIBUTE, self.position(&whole.value, &getters)?, declared, are_constant)
            }
            _ => return None,
        };
        let temporary = || Place {
            root: Root::Temporary(whole.value.clone()),
            steps: Vec::new(),
            is_constant: false,
            is_linked: false,
        };
        let mut place = whole.place.clone().unwrap_or_else(temporary);
        place.steps.push(Step { functions, key, class, result });
        Some(Place { is_constant: place.is_constant || is_constant, is_linked: place.is_linked || is_linked, ..place })
    }

    /// Where an object keeps the attribute that these getters read, or -1.
    fn position(&mut self, object: &Value, getters: &[(Class, usize)]) -> Option<Value> {
        let &(class, position) = getters.first()?;
        if object.class == class {
            return Some(Value::new(Operand::int(position), Class::Whole));
        }
        let found = self.code.open_join();
        for &(class, position) in getters {
            self.when(&object.operand, &[class], |this| this.code.jump(found, [Operand::int(position)]));
        }
        self.code.jump(found, [Operand::int(-1)]);
        Some(Value::new(self.code.close_join(found, &[TypeId::INT]).remove(0), Class::Whole))
    }

    /// Notes that a place is used as `usage` says.
    fn use_place(&mut self, place: &Place, usage: Usage) {
        let Some(variable) = place.variable() else { return };
        let is_changed_inside = usage.is_changed && !self.walk.facts.is_main(self.instance);
        let of_whole = Usage { is_changed: true, has_changed_parts: true, ..Usage::default() };
        self.walk.facts.widen_usage(
            variable.id,
            Usage { is_changed_inside, ..if place.steps.is_empty() { usage } else { of_whole } },
        );
    }

    fn root_value(&mut self, place: &Place) -> Option<Value> {
        match &place.root {
            Root::Variable(variable) => self.read(variable),
            Root::Temporary(value) => Some(value.clone()),
        }
    }

    fn step(&mut self, function: &'static str, step: &Step, whole: &Value, more: Option<&Value>) -> Operand {
        let mut arguments = vec![self.boxed(whole), self.held_as(&step.key, step.functions.key)];
        arguments.extend(more.map(|value| self.boxed(value)));
        self.library("UlanPlace", function, arguments)
    }

    /// The module that can take this step by itself, and the key as it wants it.
    fn direct(&mut self, step: &Step, whole: &Value) -> Option<(&'static str, Operand)> {
        match (whole.class, step.key.class) {
            (Class::Container, Class::Whole | Class::Number) => Some(("UlanContainer", self.whole(step.key.clone()))),
            (Class::Mapper, _) => Some(("UlanMapper", self.boxed(&step.key))),
            _ => None,
        }
    }

    fn get(&mut self, step: &Step, whole: &Value) -> Value {
        let part = match self.direct(step, whole) {
            Some((module, key)) => self.library(module, "at", [whole.operand.clone(), key]),
            None => self.step(step.functions.read, step, whole, Some(&step.result)),
        };
        Value::new(part, Class::Any)
    }

    fn put(&mut self, step: &Step, whole: Value, part: &Value) -> Value {
        let Some((module, key)) = self.direct(step, &whole) else {
            let changed = self.step(step.functions.put, step, &whole, Some(part));
            return self.unboxed(changed, whole.class);
        };
        let part = self.boxed(part);
        Value::new(self.library(module, "put", [whole.operand, key, part]), whole.class)
    }

    /// Takes a large part out of the wholes around it, so that it has one owner and can be changed in place.
    fn detach(&mut self, steps: &[Step], wholes: &mut [Value]) {
        let Some((part, outer)) = wholes.split_last_mut().filter(|(_, outer)| !outer.is_empty()) else { return };
        let (is_bulky, done) = (self.library("UlanPlace", "is_bulky", [part.operand.clone()]), self.code.open_join());
        self.branch(is_bulky, true, |this| {
            let emptied = steps.iter().zip(&*outer).map(|(step, whole)| this.put(step, whole.clone(), &Value::VOID));
            let emptied: Vec<_> = emptied.map(|whole| whole.operand).collect();
            this.code.jump(done, emptied);
        });
        self.code.jump(done, outer.iter().map(|whole| whole.operand.clone()).collect::<Vec<_>>());
        let types: Vec<_> = outer.iter().map(|whole| self.walk.type_of(whole.class)).collect();
        outer.iter_mut().zip(self.code.close_join(done, &types)).for_each(|(whole, operand)| whole.operand = operand);
    }

    pub fn refuse_constant<T>(&mut self) -> Option<T> {
        let help = "it comes from `&&`, `at`, a getter with a `c` or a `const` function's `self`; `*` makes a copy";
        self.fault(Diagnostic::error("a constant reference cannot be changed").help(help))
    }

    /// Gives a place the value that `make` gives. The root is read anew, as arguments may have changed it.
    fn rewrite(
        &mut self,
        place: &Place,
        reads: usize,
        make: impl FnOnce(&mut Self, &Value) -> Option<Value>,
    ) -> Option<()> {
        if place.is_constant {
            return self.refuse_constant();
        }
        self.use_place(place, Usage { is_changed: true, ..Usage::default() });
        let mut wholes = vec![self.root_value(place)?];
        for step in &place.steps[..reads] {
            wholes.push(self.get(step, wholes.last()?));
        }
        if let Some(variable) = place.variable().filter(|_| !self.may_be_read_meanwhile()) {
            self.release(variable)?;
            self.detach(&place.steps, &mut wholes);
        }
        let part = make(self, wholes.last()?)?;
        let root = place.steps.iter().zip(wholes).rfold(part, |part, (step, whole)| self.put(step, whole, &part));
        place.variable().map_or(Some(()), |variable| self.write(variable, root, "write"))
    }

    /// Replaces the value of a place by what `make` makes of it.
    pub fn change(&mut self, place: &Place, make: impl FnOnce(&mut Self, &Value) -> Option<Value>) -> Option<()> {
        self.rewrite(place, place.steps.len(), make)
    }

    /// `place := value`
    pub fn store(&mut self, place: &Place, value: Value) -> Option<()> {
        let Some(last) = place.steps.last() else {
            let value = self.convert(value, place.variable()?.class)?;
            return self.change(place, |_, _| Some(value));
        };
        let value = self.convert(value, last.class)?;
        self.rewrite(place, place.steps.len() - 1, |this, whole| {
            if whole.class == Class::Any {
                this.step(last.functions.require, last, whole, None);
            }
            Some(value)
        })
    }

    /// The cell of a place, which will be used as `usage` says.
    pub fn reference(&mut self, place: &Place, usage: Usage, is_constant: bool) -> Option<Value> {
        self.use_place(place, Usage { is_shared: true, ..usage });
        let cell = match place.steps.split_first() {
            None => self.content(place.variable()?)?.operand,
            Some((first, deeper)) => self.lend(place, first, deeper)?,
        };
        let cell = self.library("UlanPlace", "restrict", [cell, Operand::bool(is_constant || place.is_constant)]);
        Some(Value::new(cell, Class::Reference))
    }

    /// Moves each part on the way into a cell.
    fn lend(&mut self, place: &Place, first: &Step, deeper: &[Step]) -> Option<Operand> {
        self.walk.facts.note(Feature::LendsParts);
        let root = self.root_value(place)?;
        let mut outer = None;
        if let Some(variable) = place.variable() {
            outer = if self.is_shared(variable.id) { Some(self.content(variable)?.operand) } else { None };
            self.release(variable)?;
        }
        let lent = self.step(first.functions.lend, first, &root, None);
        let lent = self.unboxed(lent, root.class);
        let mut cell = self.refer(first, &lent, outer);
        if let Some(variable) = place.variable() {
            self.write(variable, lent, "restore")?;
        }
        for step in deeper {
            let whole = Value::new(self.library("UlanPlace", "read", [cell.clone()]), Class::Any);
            let lent = Value::new(self.step(step.functions.lend, step, &whole, None), Class::Any);
            self.library("UlanPlace", "restore", [cell.clone(), lent.operand.clone()]);
            cell = self.refer(step, &lent, Some(cell));
        }
        Some(cell)
    }

    /// A part of what is constant is constant too.
    fn refer(&mut self, step: &Step, whole: &Value, outer: Option<Operand>) -> Operand {
        let cell = self.step(step.functions.refer, step, whole, Some(&step.result));
        let Some(outer) = outer else { return cell };
        let is_constant = self.library("UlanPlace", "is_constant", [outer]);
        self.library("UlanPlace", "restrict", [cell, is_constant])
    }

    /// The argument's value, fit to be kept.
    pub fn copied(&mut self, argument: Argument) -> Value {
        if argument.place.is_some() { self.owned(argument.value) } else { argument.value }
    }
}
