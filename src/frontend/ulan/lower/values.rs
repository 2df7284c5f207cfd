//! How each class is held, and the ways between them: boxing, testing and casting.
//!
//! A Number, an object and an `Any` are a `Ulan.Value`. Any other class is held as the field of its variant.

use super::facts::Feature;
use super::*;

/// The variant of `Ulan.Value`.
fn variant(linker: &mut Linker, class: Class) -> ir::VariantId {
    let name = match class {
        Class::Whole => "Whole",
        Class::Number => "Precise",
        Class::User(_) => "Object",
        _ => class.basic_name(),
    };
    linker.variant("Ulan", name)
}

/// The type that holds a class.
pub fn type_of(linker: &mut Linker, class: Class) -> TypeId {
    match class {
        Class::Never | Class::Void => TypeId::VOID,
        Class::Number | Class::User(_) | Class::Any => type_of_variant(linker, "Ulan", "Void"),
        Class::Reference => type_of_variant(linker, "UlanPlace", "Reference"),
        Class::Syntaxes => {
            let syntax = type_of_variant(linker, "UlanMatch", "Syntax");
            linker.program().types.intern(ir::Type::List(syntax))
        }
        _ => {
            let variant = variant(linker, class);
            linker.program().types[variant].fields[0]
        }
    }
}

pub fn type_of_variant(linker: &mut Linker, module: &str, name: &str) -> TypeId {
    let variant = linker.variant(module, name);
    linker.program().types.of_variant(variant)
}

impl Walk<'_> {
    pub fn variant(&mut self, class: Class) -> ir::VariantId {
        variant(&mut self.linker, class)
    }

    pub fn type_of(&mut self, class: Class) -> TypeId {
        type_of(&mut self.linker, class)
    }

    pub fn list_of(&mut self, element: TypeId) -> TypeId {
        self.linker.program().types.intern(ir::Type::List(element))
    }
}

fn is_boxed(class: Class) -> bool {
    matches!(class, Class::Number | Class::User(_) | Class::Any)
}

impl Body<'_, '_> {
    pub fn construct(&mut self, variant: ir::VariantId, fields: impl Into<Vec<Operand>>) -> Operand {
        let ty = self.walk.linker.program().types.of_variant(variant);
        self.code.bind(ty, ir::Expression::Construct { variant, fields: fields.into() })
    }

    pub fn boxed(&mut self, value: &Value) -> Operand {
        let fields = match value.class {
            Class::Number | Class::User(_) | Class::Any | Class::Never | Class::Reference => {
                return value.operand.clone();
            }
            Class::Void => Vec::new(),
            _ => vec![value.operand.clone()],
        };
        let variant = self.walk.variant(value.class);
        self.construct(variant, fields)
    }

    /// The operand for a place whose class includes the value's.
    pub fn held_as(&mut self, value: &Value, class: Class) -> Operand {
        if is_boxed(class) { self.boxed(value) } else { value.operand.clone() }
    }

    /// A `Ulan.Value` that is known to have this class.
    pub fn unboxed(&mut self, value: Operand, class: Class) -> Value {
        if is_boxed(class) {
            Value::new(value, class)
        } else if matches!(class, Class::Void | Class::Never) {
            Value::new(Operand::VOID, class)
        } else {
            let (variant, ty) = (self.walk.variant(class), self.walk.type_of(class));
            Value::new(self.code.bind(ty, ir::Expression::Field { value, variant, index: 0 }), class)
        }
    }

    /// A `Ulan.Value` from a place that declares this class. An untyped alias may have written another.
    pub fn declared(&mut self, value: Operand, class: Class) -> Option<Value> {
        if is_boxed(class) {
            Some(Value::new(value, class))
        } else {
            self.convert(Value::new(value, Class::Any), class)
        }
    }

    pub fn list(&mut self, values: &[Value]) -> Operand {
        let (element, operands) =
            (self.walk.type_of(Class::Any), values.iter().map(|value| self.boxed(value)).collect());
        self.list_of(element, operands)
    }

    pub fn list_of(&mut self, element: TypeId, operands: Vec<Operand>) -> Operand {
        let ty = self.walk.list_of(element);
        let empty = Operand::Constant(ir::Constant::EmptyList(ty));
        operands.into_iter().rfold(empty, |rest, first| self.code.primitive(ty, Primitive::ListCons, [first, rest]))
    }

    /// Takes a path that does not come back if a `Ulan.Value` has one of these classes.
    pub fn when<T>(&mut self, value: &Operand, classes: &[Class], write: impl FnOnce(&mut Self) -> T) {
        let (no, yes) = (self.code.open_join(), self.code.open_join());
        let (objects, mut basic): (Vec<Class>, Vec<Class>) =
            classes.iter().partition(|class| matches!(class, Class::User(_)));
        basic.extend(basic.contains(&Class::Number).then_some(Class::Whole));
        let mut arms: Vec<_> =
            basic.into_iter().map(|class| (self.walk.variant(class), self.jump_block(yes))).collect();
        if let Some(&first) = objects.first() {
            self.code.open();
            let number = self.library("Ulan", "kind_number", [value.clone()]);
            for class in objects {
                let Class::User(id) = class else { continue };
                let is_it =
                    self.code.primitive(TypeId::BOOL, Primitive::IntEqual, [number.clone(), Operand::int(id.raw())]);
                self.code.end_if(is_it, true, Terminator::Jump { label: yes, arguments: Vec::new() });
            }
            self.code.jump(no, []);
            arms.push((self.walk.variant(first), self.code.close()));
        }
        let default = Some(Box::new(self.jump_block(no)));
        self.code.end(Terminator::Switch { value: value.clone(), arms, default });
        self.code.close_join(yes, &[]);
        write(self);
        self.code.close_join(no, &[]);
    }

    pub fn jump_block(&mut self, label: ir::Label) -> ir::Block {
        self.code.open();
        self.code.jump(label, []);
        self.code.close()
    }

    /// The value if it has the class, or else what `otherwise` makes of it. Neither way assigns anything.
    pub fn expect(
        &mut self,
        value: Value,
        class: Class,
        otherwise: impl FnOnce(&mut Self, Value) -> Option<Value>,
    ) -> Option<Value> {
        if class == Class::Any || value.class.named() == class {
            return Some(value);
        } else if value.class != Class::Any {
            return otherwise(self, value);
        }
        let done = self.code.open_join();
        if self.walk.facts.is_made(class) {
            self.when(&value.operand, &[class], |this| {
                let known = this.unboxed(value.operand.clone(), class);
                this.code.jump(done, [known.operand]);
            });
        }
        if let Some(other) = otherwise(self, value) {
            let operand = self.held_as(&other, class);
            self.code.jump(done, [operand]);
        }
        let operand = self.code.close_join(done, &[self.walk.type_of(class)]).remove(0);
        self.arrived(Value::new(operand, class))
    }

    /// Casts a value, if it has another class.
    pub fn convert(&mut self, value: Value, to: Class) -> Option<Value> {
        self.expect(value, to, |this, value| {
            if value.class != Class::Any {
                return this.cast(value, to);
            }
            let name = format!("cast to {}", this.input.ast.class_name(to));
            let caster = this.walk.instance(Job::Cast(to), &name, None, None, &|body| body.cast_any(to));
            this.call_instance(caster, vec![value.operand])
        })
    }

    fn cast_any(&mut self, to: Class) {
        let value = self.parameter(Class::Any);
        for from in self.walk.facts.made().into_iter().filter(|&from| self.input.overloads.cast(from, to).is_some()) {
            self.when(&value.operand, &[from], |this| {
                let known = this.unboxed(value.operand.clone(), from);
                this.cast(known, to).map(|result| this.give(result))
            });
        }
        self.refuse::<()>(self.mismatch(to), &[value], false);
    }

    fn mismatch(&self, wanted: Class) -> Diagnostic {
        Diagnostic::error(format!("expected {}, but got {{}}", self.input.ast.class_name(wanted)))
    }

    fn cast(&mut self, value: Value, to: Class) -> Option<Value> {
        match self.input.overloads.cast(value.class.named(), to) {
            Some(cast) => self.call_overload(cast, &[1], vec![Argument::temporary(value)]),
            None => self.refuse(self.mismatch(to), &[value], true),
        }
    }

    pub fn truth(&mut self, value: Value) -> Option<Operand> {
        let truth = self.expect(value, Class::Boolean, |this, other| {
            let is_certain = other.class != Class::Any;
            this.refuse(Diagnostic::error("a condition must be Boolean, but this is {}"), &[other], is_certain)
        });
        truth.map(|truth| truth.operand)
    }

    /// The `int` of a Number.
    pub fn whole(&mut self, number: Value) -> Operand {
        if number.class == Class::Whole { number.operand } else { self.library("Ulan", "whole", [number.operand]) }
    }

    /// A copy that shares no part with a variable. In most programs, every value is one already.
    pub fn owned(&mut self, value: Value) -> Value {
        if !self.walk.facts.has(Feature::LendsParts) || !value.class.may_have_parts() {
            return value;
        }
        let module = match value.class {
            Class::Container => "UlanContainer",
            Class::Mapper => "UlanMapper",
            _ => "UlanPlace",
        };
        Value::new(self.library(module, "own", [value.operand]), value.class)
    }
}
