//! The primitives of tables, and the `hashCode` and `equals` of the classes that keys are made of.
//!
//! The runtime's `Table` holds a key or a value as a word and a reference, of which most types need only one.

use super::assembler::{Code, Slot};
use super::class::Class;
use super::layout::{Layout, list_class};
use super::method::Method;
use super::runtime::{BIG, INT_LIST, KEYS, OBJECT, REF_LIST, TABLE, TABLE_KEYS};
use crate::ir::{DataId, Expression, Operand, Primitive, Program, Type, TypeId, Var, VariantId};
use ristretto_classfile::attributes::Instruction::*;
use rustc_hash::FxHashSet;

const DOUBLE: &str = "java/lang/Double";

/// The data types that are keys, or parts of keys.
pub fn hashed_data(program: &Program) -> FxHashSet<DataId> {
    let (types, mut pending) = (&program.types, Vec::new());
    for function in &program.functions {
        function.body.each_expression(&mut |value| {
            if let Expression::Primitive { primitive: Primitive::TableFind, arguments } = value {
                pending.push(function.type_of(&arguments[1]));
            }
        });
    }
    let mut hashed = FxHashSet::default();
    while let Some(ty) = pending.pop() {
        if let Type::List(element) = types[ty] {
            pending.push(element);
        } else if let Type::Data(data) = types[ty]
            && hashed.insert(data)
        {
            pending.extend(types[data].variants.iter().flat_map(|&variant| &types[variant].fields));
        }
    }
    hashed
}

impl Layout<'_> {
    /// A variant without fields needs neither method, as there is only one of it.
    pub fn key_methods(&self, class: &mut Class, variant: VariantId) {
        let (name, fields) = (&self.variants[variant], self.stored(variant));
        class.method("hashCode", &[], Some(&Slot::Int), |code| {
            code.long(0);
            for (field, slot) in &fields {
                code.load(0);
                code.field(Getfield, name, field, slot);
                let part = widen(code, slot);
                code.invoke(Invokestatic, KEYS, "add", &[Slot::Long, part], Some(&Slot::Long));
            }
            code.call(KEYS, "finish", "(J)I");
            code.op(Ireturn);
        });
        class.method("equals", &[Slot::object(OBJECT)], Some(&Slot::Boolean), |code| {
            let differs = code.mark();
            code.load(1);
            code.with_class(Instanceof, name);
            code.branch(Ifeq, differs);
            for (field, slot) in &fields {
                let part = [0, 1].map(|side| {
                    code.load(side);
                    code.with_class(Checkcast, name);
                    code.field(Getfield, name, field, slot);
                    widen(code, slot)
                });
                code.invoke(Invokestatic, KEYS, "equal", &part, Some(&Slot::Boolean));
                code.branch(Ifeq, differs);
            }
            code.ops([Iconst_1, Ireturn]);
            code.place(differs, &[]);
            code.ops([Iconst_0, Ireturn]);
        });
    }
}

/// Turns the value on the stack into a word or a reference.
fn widen(code: &mut Code, slot: &Slot) -> Slot {
    match slot {
        Slot::Object(_) => return Slot::object(OBJECT),
        Slot::Boolean | Slot::Int => code.op(I2l),
        Slot::Double => code.call(DOUBLE, "doubleToRawLongBits", "(D)J"),
        Slot::Long => {}
    }
    Slot::Long
}

impl Method<'_, '_> {
    pub fn table_primitive(&mut self, target: Var, primitive: Primitive, arguments: &[Operand]) {
        use Primitive::*;
        let (ty, table, key) = (self.function.variables[target].ty, format!("L{TABLE};"), format!("JL{OBJECT};"));
        self.push(&arguments[0]);
        match (primitive, &arguments[1..]) {
            (TableFind, [wanted]) if self.function.type_of(wanted) == TypeId::INT => {
                self.push(wanted);
                self.code.call(TABLE, "findInt", &format!("({table}JL{BIG};)J"));
            }
            (TableFind, [wanted]) => {
                self.push_boxed(wanted);
                self.code.call(TABLE, "findRef", &format!("({table}L{OBJECT};)J"));
            }
            (TableValue, [wanted, position]) => {
                self.push_place(wanted, position);
                self.read_value(ty, &format!("({table}{key}J)"));
            }
            (TablePut, [wanted, position, value]) => {
                self.push_place(wanted, position);
                self.push_word_and_reference(value);
                self.code.int((!self.layout.calls.has_threads).into());
                self.code.call(TABLE, "put", &format!("({table}{key}J{key}Z){table}"));
            }
            (TableRemove, [wanted, position]) => {
                self.push_place(wanted, position);
                self.code.int((!self.layout.calls.has_threads).into());
                self.code.call(TABLE, "remove", &format!("({table}{key}JZ){table}"));
            }
            _ => {
                self.code.int((primitive == TableSortedKeys).into());
                match list_class(self.element(ty)) {
                    INT_LIST => self.code.call(TABLE_KEYS, "intKeys", &format!("({table}Z)L{INT_LIST};")),
                    REF_LIST => self.code.call(TABLE_KEYS, "refKeys", &format!("({table}Z)L{REF_LIST};")),
                    // Unoptimised code may name a table of doubles, but none is ever made.
                    _ => self.code.ops([Pop, Pop, Aconst_null]),
                }
            }
        }
        self.complete_result(target);
    }

    fn push_place(&mut self, key: &Operand, position: &Operand) {
        if self.function.type_of(key) == TypeId::INT {
            self.push(key);
        } else {
            self.code.long(0);
            self.push_boxed(key);
        }
        self.push_main(position);
    }

    fn push_word_and_reference(&mut self, value: &Operand) {
        let ty = self.function.type_of(value);
        match self.layout.main_slot(ty) {
            Some(Slot::Long) => self.push(value),
            None | Some(Slot::Object(_)) => {
                self.code.long(0);
                self.push_boxed(value);
            }
            Some(slot @ (Slot::Boolean | Slot::Int | Slot::Double)) => {
                self.push(value);
                widen(self.code, &slot);
                self.code.op(Aconst_null);
            }
        }
    }

    fn read_value(&mut self, ty: TypeId, parameters: &str) {
        let (name, result) = match ty {
            TypeId::INT => ("intValue", "J".into()),
            TypeId::DOUBLE => ("doubleValue", "D".into()),
            TypeId::BOOL => ("boolValue", "Z".into()),
            _ => ("refValue", format!("L{OBJECT};")),
        };
        self.code.call(TABLE, name, &format!("{parameters}{result}"));
        if name == "refValue" {
            self.layout.unbox(self.code, ty);
        }
    }
}
