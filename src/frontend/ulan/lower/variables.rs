//! Where variables live.
//!
//! A variable is an operand, unless it is *shared*: then it has a cell, which `=` replaces and `:=` writes. That takes
//! both an alias and a change in place. A global has a slot, which holds its value or a link to its cell.

use super::facts::Usage;
use super::places::{Place, Root};
use super::*;

impl Body<'_, '_> {
    pub fn is_shared(&self, id: VariableId) -> bool {
        self.walk.facts.usage(id).is_shared || self.referenced.contains(&id)
    }

    pub fn slot(&mut self, variable: &Mention) -> Operand {
        let ty = self.walk.type_of(Class::Reference);
        let global = self.walk.slots.get(&variable.id).copied().unwrap_or_else(|| {
            let callee = ir::Callee::Direct(self.walk.function("UlanPlace", "unset").id);
            let call = ir::Expression::Call(ir::Call { callee, arguments: Vec::new(), at: None });
            self.walk.global(&variable.name, ty, |code| code.bind(ty, call))
        });
        self.walk.slots.insert(variable.id, global);
        self.code.bind(ty, ir::Expression::Global(global))
    }

    /// The variable's value, or its cell if it is shared.
    pub fn content(&mut self, variable: &Mention) -> Option<Value> {
        let unset = format!("`{}` has no value yet", variable.name);
        if !self.input.variables[variable.id].is_global {
            return self.code.read(local(variable.id)).or_else(|| self.fail_unless_checking(&unset));
        }
        let slot = self.slot(variable);
        let (value, is_set) = (self.library("UlanPlace", "read", [slot]), self.code.open_join());
        self.code.open();
        self.fail::<()>(&unset);
        let arms = vec![(self.walk.linker.variant("Ulan", "Unset"), self.code.close())];
        let default = Some(Box::new(self.jump_block(is_set)));
        self.code.end(Terminator::Switch { value: value.clone(), arms, default });
        self.code.close_join(is_set, &[]);
        match self.walk.facts.global(variable.id) {
            _ if self.is_shared(variable.id) => {
                Some(Value::new(self.library("UlanPlace", "linked", [value]), Class::Reference))
            }
            Class::Never => self.fail_unless_checking(&unset),
            class => Some(self.unboxed(value, class)),
        }
    }

    /// When checking, the fault that left a variable without a value has been reported.
    fn fail_unless_checking<T>(&mut self, message: &str) -> Option<T> {
        if self.walk.diagnostics.is_some() { None } else { self.fail(message) }
    }

    fn set_content(&mut self, variable: &Mention, content: Value) {
        if !self.input.variables[variable.id].is_global {
            self.code.name_local(local(variable.id), &variable.name);
            return self.code.assign(local(variable.id), content);
        }
        let stored = if content.class == Class::Reference {
            self.library("UlanPlace", "link", [content.operand])
        } else {
            self.walk.facts.widen_global(variable.id, content.class);
            self.boxed(&content)
        };
        let slot = self.slot(variable);
        self.library("UlanPlace", "restore", [slot, stored]);
    }

    pub fn read(&mut self, variable: &Mention) -> Option<Value> {
        let content = self.content(variable)?;
        if content.class != Class::Reference {
            return Some(content);
        }
        let value = self.library("UlanPlace", "read", [content.operand]);
        let present = self.walk.facts.present.get(&variable.id).copied();
        self.declared(value, present.unwrap_or(self.input.variables[variable.id].class))
    }

    /// Changes the variable's value for all its aliases, by the library's `write` or `restore`.
    pub fn write(&mut self, variable: &Mention, value: Value, how: &'static str) -> Option<()> {
        if self.is_shared(variable.id) {
            let arguments = [self.content(variable)?.operand, self.boxed(&value)];
            self.library("UlanPlace", how, arguments);
        } else {
            self.set_content(variable, value);
        }
        Some(())
    }

    /// Lets go of a value that is about to be changed and written back, so that the host can change it in place.
    pub fn release(&mut self, variable: &Mention) -> Option<()> {
        let cell = match self.input.variables[variable.id].is_global {
            _ if self.may_be_read_meanwhile() => return Some(()),
            _ if self.is_shared(variable.id) => self.content(variable)?.operand,
            true => self.slot(variable),
            false => return Some(()),
        };
        self.library("UlanPlace", "release", [cell]);
        Some(())
    }

    /// Whether the user's code for an order could run in the middle of a change.
    pub fn may_be_read_meanwhile(&self) -> bool {
        self.walk.facts.is_made(Class::Comparator) || self.walk.replaced.contains_key(&Job::Hook(hooks::ORDER))
    }

    pub fn is_constant(&self, id: VariableId) -> bool {
        self.input.variables[id].passing == Passing::Constant && !self.input.variables[id].is_rebound
    }

    pub fn fresh_cell(&mut self, value: &Value, is_constant: bool) -> Value {
        let arguments = [self.boxed(value), Operand::bool(is_constant)];
        Value::new(self.library("UlanPlace", "fresh", arguments), Class::Reference)
    }

    /// Gives a variable a value of its own.
    pub fn bind(&mut self, variable: &Mention, value: Value) -> Option<()> {
        let mut value = self.convert(value, variable.class)?;
        if self.walk.facts.usage(variable.id).is_changed {
            value = self.owned(value);
        }
        if self.is_shared(variable.id) {
            value = self.fresh_cell(&value, self.is_constant(variable.id));
        }
        self.set_content(variable, value);
        Some(())
    }

    /// Gives a parameter what the caller has passed.
    pub fn receive(&mut self, variable: &Mention, passed: Value) -> Option<()> {
        if passed.class != Class::Reference {
            return self.bind(variable, passed);
        }
        self.referenced.insert(variable.id);
        self.set_content(variable, passed);
        Some(())
    }

    /// `variable = source`. It shares a place only where a change could show that.
    pub fn assign(&mut self, variable: &Mention, source: Argument) -> Option<()> {
        let Argument { value, place } = source;
        let fits = variable.class == Class::Any || variable.class == value.class.named();
        let Some(place) =
            place.filter(|place| (fits || value.class == Class::Any) && self.must_share(variable.id, place))
        else {
            return self.bind(variable, value);
        };
        let usage = match (&place.root, place.steps.is_empty()) {
            (Root::Variable(other), true) => self.walk.facts.usage(other.id),
            _ => Usage { is_changed: true, has_changed_parts: true, ..Usage::default() },
        };
        self.walk.facts.widen_usage(variable.id, Usage { is_shared: true, ..usage });
        let (usage, is_constant) = (self.walk.facts.usage(variable.id), self.is_constant(variable.id));
        let cell = if fits {
            self.reference(&place, usage, is_constant)?
        } else {
            self.merge(MergeKind::Binding, |this, merge| {
                this.when(&value.operand, &[variable.class], |this| {
                    let cell = this.reference(&place, usage, is_constant);
                    this.leave_with(merge, cell);
                });
                let cell = this.convert(value, variable.class).map(|cast| this.fresh_cell(&cast, is_constant));
                this.leave_with(merge, cell);
            })?
        };
        self.set_content(variable, cell);
        Some(())
    }

    fn must_share(&self, id: VariableId, place: &Place) -> bool {
        self.walk.facts.usage(id).is_changed || (!self.input.variables[id].is_quiet && self.may_change(place))
    }

    pub fn may_change(&self, place: &Place) -> bool {
        let usage = place.variable().map(|variable| self.walk.facts.usage(variable.id)).unwrap_or_default();
        place.is_linked || if place.steps.is_empty() { usage.is_changed } else { usage.has_changed_parts }
    }
}
