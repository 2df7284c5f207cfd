//! The functions of the run-time support that a program writes for itself, where the library's own would not do.

use super::*;

pub const ORDER: &str = "is_object_less";

struct Hook {
    module: &'static str,
    name: &'static str,
    is_needed: fn(&Input) -> bool,
    result: Class,
    write: fn(&mut Body) -> Option<Value>,
}

const HOOKS: [Hook; 5] = [
    Hook {
        module: "Ulan",
        name: "standard_precision",
        is_needed: |input| input.settings.precision != Settings::default().precision,
        result: Class::Whole,
        write: |body| Some(Value::new(Operand::int(body.input.settings.precision), Class::Whole)),
    },
    Hook {
        module: "UlanText",
        name: "number_text",
        is_needed: |input| input.needs.modules.contains(&"UlanSettings"),
        result: Class::String,
        write: |body| {
            let number = body.parameter(Class::Number);
            Some(Value::new(body.library("UlanSettings", "number_text", [number.operand]), Class::String))
        },
    },
    Hook {
        module: "UlanText",
        name: "object_text",
        is_needed: |input| !input.ast.classes.is_empty(),
        result: Class::String,
        write: object_text,
    },
    Hook {
        module: "UlanEquality",
        name: ORDER,
        is_needed: |input| input.overloads.is_extended(&Selector::new(Form::Infix, "<"), |_| true),
        result: Class::Boolean,
        write: |body| {
            let operands = [(); 2].map(|()| Argument::temporary(body.parameter(Class::Any)));
            let value = body.apply(&Selector::new(Form::Infix, "<"), operands.into())?;
            Some(Value::new(body.truth(value)?, Class::Boolean))
        },
    },
    Hook {
        module: "UlanMatch",
        name: "defined_syntaxes",
        is_needed: |input| input.needs.modules.iter().any(|module| ["UlanMatch", "UlanParse"].contains(module)),
        result: Class::Syntaxes,
        write: syntaxes,
    },
];

impl Walk<'_> {
    pub fn replace_hooks(&mut self) {
        let needed: Vec<_> = HOOKS.iter().filter(|hook| (hook.is_needed)(self.input)).collect();
        for hook in &needed {
            self.replaced.insert(Job::Hook(hook.name), self.linker.replace(hook.module, hook.name));
        }
        for hook in needed {
            self.instance(Job::Hook(hook.name), hook.name, None, Some(hook.result), &|body| {
                (hook.write)(body).into_iter().for_each(|value| body.give(value));
            });
        }
    }
}

fn object_text(body: &mut Body) -> Option<Value> {
    let object = body.parameter(Class::Any).operand;
    for class in body.walk.facts.made() {
        if matches!(class, Class::User(_)) && body.input.overloads.cast(class, Class::String).is_some() {
            body.when(&object, &[class], |body| {
                body.convert(Value::new(object.clone(), class), Class::String).map(|text| body.give(text))
            });
        }
    }
    Some(Value::new(body.library("UlanText", "attributes_text", [object]), Class::String))
}

fn syntaxes(body: &mut Body) -> Option<Value> {
    let (variant, any) = (body.walk.linker.variant("UlanMatch", "Syntax"), body.walk.type_of(Class::Any));
    let mut syntaxes = Vec::new();
    for (id, Definition { role, routine }) in body.input.ast.routines.iter_enumerated() {
        if let (Role::Syntax { pattern }, false) = (role, routine.result == Class::Any) {
            let maker = body.walk.instance(Job::Maker(id), &routine.name, None, Some(Class::Any), &|body| {
                let boxed = body.parameter(Class::Any).operand;
                let (arguments, callee) =
                    (body.unboxed(boxed, Class::Mapper), body.walk.routine(id, vec![Class::Mapper]));
                let value = body.call_instance(callee, vec![arguments.operand]);
                body.finish(value);
            });
            let (name, make) =
                (Operand::str(body.input.ast.class_name(routine.result)), body.closure(maker.id, Vec::new(), any));
            syntaxes.push(body.construct(variant, [name, Operand::str(pattern), make]));
        }
    }
    let element = values::type_of_variant(&mut body.walk.linker, "UlanMatch", "Syntax");
    Some(Value::new(body.list_of(element, syntaxes), Class::Syntaxes))
}
