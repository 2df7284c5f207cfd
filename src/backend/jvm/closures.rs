//! The classes of function types, of closures and of calls that are put off. They are ordinary classes, because
//! `invokedynamic` costs tens of milliseconds at its first use.

use super::assembler::{Code, Slot};
use super::class::Class;
use super::data::maker;
use super::ints;
use super::layout::{Layout, class_name, function_class};
use super::runtime::{CLOSURE, OBJECT, THUNK};
use crate::ir::{FunctionId, Type, TypeId};
use ristretto_classfile::FieldAccessFlags;
use ristretto_classfile::attributes::Instruction::*;

/// The one object of a closure without captures.
const ONLY: &str = "only";

impl Layout<'_> {
    fn signature(&self, ty: TypeId) -> (&[TypeId], TypeId) {
        match &self.program.types[ty] {
            Type::Function { parameters, result } => (parameters, *result),
            other => panic!("{other:?} is not a function type"),
        }
    }

    fn apply_signature(&self, ty: TypeId) -> (Vec<Slot>, Option<Slot>) {
        let (parameters, result) = self.signature(ty);
        ([Slot::Int].into_iter().chain(self.slots(parameters.iter().copied())).collect(), self.main_slot(result))
    }

    fn step_signature(&self, ty: TypeId) -> (Vec<Slot>, Option<Slot>) {
        (self.step_parameters(self.signature(ty).0.iter().copied()), Some(Slot::object(OBJECT)))
    }

    /// Takes the closure, the room and the arguments from the stack.
    pub fn apply(&self, code: &mut Code, ty: TypeId) {
        let (parameters, result) = self.apply_signature(ty);
        code.invoke(Invokevirtual, &function_class(ty), "apply", &parameters, result.as_ref());
    }

    pub fn apply_step(&self, code: &mut Code, ty: TypeId) {
        let (parameters, result) = self.step_signature(ty);
        code.invoke(Invokevirtual, &function_class(ty), "step", &parameters, result.as_ref());
    }

    /// `abstract R apply(int room, …)`, and where they are needed `step` and the runtime's `invoke`.
    pub fn function_type_class(&self, ty: TypeId) -> Class {
        let mut class = Class::new(&function_class(ty), CLOSURE);
        let (arguments, result_type) = self.signature(ty);
        let (parameters, result) = self.apply_signature(ty);
        class.abstract_method("apply", &parameters, result.as_ref());
        let finish = |code: &mut Code| {
            self.apply(code, ty);
            self.box_result(code, result_type);
            code.op(Areturn);
        };
        if self.calls.trampolined.contains_key(&ty) {
            let (parameters, result) = self.step_signature(ty);
            class.method("step", &parameters, result.as_ref(), |code| {
                code.ops([Aload_0, Iload_1]);
                code.load_from(3);
                finish(code);
            });
        }
        if self.calls.invoked.contains(&ty) {
            let object = Slot::object(OBJECT);
            class.method("invoke", &[Slot::Int, object.clone()], Some(&object), |code| {
                code.ops([Aload_0, Iload_1]);
                // The runtime passes a message or a mailbox, never a number.
                if let [argument] = arguments {
                    code.load(2);
                    self.unbox(code, *argument);
                }
                finish(code);
            });
        }
        class
    }

    fn closure_name(&self, id: FunctionId, captures: usize) -> String {
        class_name(&format!("Closure{captures}of"), id.index(), &self.program.functions[id].name)
    }

    fn captured(&self, id: FunctionId, captures: usize) -> Vec<(String, Slot)> {
        self.fields(0, &self.program.functions[id].parameter_types().take(captures).collect::<Vec<_>>())
    }

    /// Takes the captures from the stack.
    pub fn make_closure(&self, code: &mut Code, id: FunctionId, captures: usize, ty: TypeId) {
        let (name, result) = (self.closure_name(id, captures), Slot::object(&function_class(ty)));
        let parameters: Vec<Slot> = self.captured(id, captures).into_iter().map(|field| field.1).collect();
        if parameters.is_empty() {
            code.field(Getstatic, &name, ONLY, &result);
        } else {
            code.invoke(Invokestatic, &name, "make", &parameters, Some(&result));
        }
    }

    pub fn closure_class(&self, id: FunctionId, captures: usize, ty: TypeId) -> Class {
        let fields = self.captured(id, captures);
        let (name, parent) = (self.closure_name(id, captures), function_class(ty));
        let mut class = holder(&name, &parent, &fields);
        if fields.is_empty() {
            class.field(FieldAccessFlags::STATIC | FieldAccessFlags::FINAL, ONLY, &Slot::object(&parent));
            class.static_method("<clinit>", &[], None, |code| {
                code.new_object(&name);
                code.own_static(Putstatic, ONLY, &Slot::object(&parent));
                code.leave(None);
            });
        } else {
            maker(&mut class, &fields, &Slot::object(&parent));
        }
        let (parameters, result) = self.apply_signature(ty);
        class.method("apply", &parameters, result.as_ref(), |code| {
            code.ops(self.calls.plans[id].takes_room.then_some(Iload_1));
            push_fields(code, &name, &fields);
            code.load_from(2);
            self.call(code, id);
            code.leave(result.as_ref());
        });
        if self.calls.cycle(id).is_some_and(|cycle| self.calls.trampolined.get(&ty) == Some(&cycle)) {
            let (parameters, result) = self.step_signature(ty);
            class.method("step", &parameters, result.as_ref(), |code| {
                code.ops([Iload_1, Iload_2]);
                push_fields(code, &name, &fields);
                code.load_from(3);
                self.call_step(code, id);
                code.op(Areturn);
            });
        }
        class
    }

    fn thunk_name(&self, id: FunctionId) -> String {
        class_name("Thunk", id.index(), &self.program.functions[id].name)
    }

    /// Takes the arguments from the stack.
    pub fn make_thunk(&self, code: &mut Code, id: FunctionId) {
        let parameters = self.slots(self.program.functions[id].parameter_types());
        code.invoke(Invokestatic, &self.thunk_name(id), "make", &parameters, Some(&Slot::object(THUNK)));
    }

    pub fn thunk_class(&self, id: FunctionId) -> Class {
        let function = &self.program.functions[id];
        let (name, fields) = (self.thunk_name(id), self.captured(id, function.parameters.len()));
        let mut class = holder(&name, THUNK, &fields);
        maker(&mut class, &fields, &Slot::object(THUNK));
        class.method("run", &[Slot::Int], Some(&Slot::object(OBJECT)), |code| {
            code.op(Iload_1);
            if self.calls.cycle(id).is_some() {
                code.op(Iload_1);
                code.call(THUNK, "hops", "(I)I");
                push_fields(code, &name, &fields);
                self.call_step(code, id);
            } else {
                push_fields(code, &name, &fields);
                self.call(code, id);
                self.box_result(code, function.result);
            }
            code.op(Areturn);
        });
        class
    }

    /// The method by which a trampolined function is called from outside its cycle. It holds the trampoline.
    pub fn trampoline(&self, class: &mut Class, id: FunctionId) {
        let result_type = self.program.functions[id].result;
        let result = self.main_slot(result_type);
        class.static_method(&self.method_name(id), &self.parameters(id), result.as_ref(), |code| {
            code.ops([Iload_0, Iload_0]);
            code.call(THUNK, "hops", "(I)I");
            code.load_from(1);
            self.call_step(code, id);
            code.op(Iload_0);
            code.call(THUNK, "finish", "(Ljava/lang/Object;I)Ljava/lang/Object;");
            self.unbox(code, result_type);
            code.leave(result.as_ref());
        });
    }

    /// The methods and fields of a global: `if (!ready) { value = initializer(); ready = true; } return value;`
    pub fn global(&self, class: &mut Class, number: usize) {
        let global = &self.program.globals[number];
        let (name, result) = (format!("global{number}"), self.main_slot(global.ty));
        let fields: Vec<_> = self.fields(number, &[global.ty]);
        let ready = format!("ready{number}");
        class.field(FieldAccessFlags::STATIC | FieldAccessFlags::VOLATILE, &ready, &Slot::Boolean);
        for (field, slot) in &fields {
            class.field(FieldAccessFlags::STATIC, field, slot);
        }
        class.static_method(&name, &self.parameters(global.initializer), result.as_ref(), |code| {
            let known = code.mark();
            code.own_static(Getstatic, &ready, &Slot::Boolean);
            code.branch(Ifne, known);
            code.load_from(0);
            self.call(code, global.initializer);
            if global.ty == TypeId::INT {
                ints::collect(code);
            }
            for (field, slot) in fields.iter().rev() {
                code.own_static(Putstatic, field, slot);
            }
            code.int(1);
            code.own_static(Putstatic, &ready, &Slot::Boolean);
            code.place(known, &[]);
            for (field, slot) in &fields {
                code.own_static(Getstatic, field, slot);
            }
            if global.ty == TypeId::INT {
                ints::deposit(code);
            }
            code.leave(result.as_ref());
        });
    }
}

fn holder(name: &str, parent: &str, fields: &[(String, Slot)]) -> Class {
    let mut class = Class::new(name, parent);
    for (field, slot) in fields {
        class.field(FieldAccessFlags::empty(), field, slot);
    }
    class
}

fn push_fields(code: &mut Code, class: &str, fields: &[(String, Slot)]) {
    for (field, slot) in fields {
        code.load(0);
        code.field(Getfield, class, field, slot);
    }
}
