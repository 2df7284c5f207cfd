//! Expressions. Each leaves on the stack the slots that its variable has.

use super::assembler::Slot;
use super::data::remaker;
use super::ints;
use super::method::Method;
use crate::ir::*;
use ristretto_classfile::attributes::Instruction::*;

impl Method<'_, '_> {
    pub fn expression(&mut self, target: Var, value: &Expression) {
        let (layout, ty) = (self.layout, self.function.variables[target].ty);
        match value {
            Expression::Primitive { primitive, arguments } => self.primitive(target, *primitive, arguments),
            Expression::Call(call) => {
                self.line(call.at);
                self.call(call);
                self.complete_result(target);
            }
            Expression::Closure { function, captures, .. } => {
                self.push_all(captures);
                layout.make_closure(self.code, *function, captures.len(), ty);
            }
            Expression::Construct { variant, fields } if fields.is_empty() => layout.push_plain(self.code, *variant),
            Expression::Construct { variant, fields } => self.construct(target, *variant, fields),
            Expression::Field { value, variant, index } => {
                for (name, slot) in layout.fields(*index as usize, &[ty]) {
                    self.push(value);
                    self.cast_to(*variant);
                    self.code.field(Getfield, &layout.variants[*variant], &name, &slot);
                }
            }
            Expression::WithField { value, variant, index, field } => {
                let root = &layout.data[layout.program.types[*variant].data].class;
                self.push(value);
                self.code.invoke(Invokevirtual, root, "own", &[], Some(&Slot::object(root)));
                self.cast_to(*variant);
                self.set_field(*variant, *index as usize, field);
            }
            Expression::Global(global) => self.global(target, *global),
        }
    }

    /// From what a method returned to the slots of `target`.
    pub fn complete_result(&mut self, target: Var) {
        if self.function.variables[target].ty == TypeId::INT && !self.facts.is_small(target) {
            ints::collect(self.code);
        }
    }

    pub fn cast_to(&mut self, variant: VariantId) {
        let class = &self.layout.variants[variant];
        if *class != self.layout.data[self.layout.program.types[variant].data].class {
            self.code.with_class(Checkcast, class);
        }
    }

    /// Writes to the unshared object on the stack, which stays there.
    fn set_field(&mut self, variant: VariantId, index: usize, value: &Operand) {
        for (part, (name, slot)) in self.layout.fields(index, &[self.function.type_of(value)]).iter().enumerate() {
            self.code.op(Dup);
            if part == 0 {
                self.push_main(value)
            } else {
                self.push_big(value)
            }
            self.code.field(Putfield, &self.layout.variants[variant], name, slot);
        }
    }

    fn construct(&mut self, target: Var, variant: VariantId, fields: &[Operand]) {
        let layout = self.layout;
        let (class, tag) = (&layout.variants[variant], layout.program.types[variant].tag as i32);
        let data = &layout.data[layout.program.types[variant].data];
        if self.push_memory(target, &data.class) {
            self.push_all(fields);
            let root = Slot::object(&data.class);
            return self.code.invoke(
                Invokestatic,
                class,
                &remaker(variant),
                &layout.remaker_parameters(variant),
                Some(&root),
            );
        }
        if layout.has_maker(variant) {
            if data.tagged {
                self.code.int(tag);
            }
            self.push_all(fields);
            let parameters: Vec<Slot> = layout.stored(variant).into_iter().map(|field| field.1).collect();
            return self.code.invoke(Invokestatic, class, "make", &parameters, Some(&Slot::object(&data.class)));
        }
        self.code.new_object(class);
        if data.tagged {
            self.code.op(Dup);
            self.code.int(tag);
            self.code.field(Putfield, class, "tag", &Slot::Int);
        }
        for (index, field) in fields.iter().enumerate() {
            self.set_field(variant, index, field);
        }
    }

    fn global(&mut self, target: Var, id: GlobalId) {
        let (layout, global) = (self.layout, &self.layout.program.globals[id]);
        let body = &layout.program.functions[global.initializer].body;
        if let ([], Terminator::Return(constant)) = (body.statements.as_slice(), &body.end) {
            return self.push_for(target, constant);
        }
        if layout.calls.plans[global.initializer].takes_room {
            self.push_room();
        }
        let (class, name) = (layout.class_of(global.initializer), format!("global{}", id.index()));
        let (parameters, result) = (layout.parameters(global.initializer), layout.main_slot(global.ty));
        self.code.invoke(Invokestatic, class, &name, &parameters, result.as_ref());
        self.complete_result(target);
    }
}
