//! One class file in the making: its constant pool, its members and its literals.

use super::assembler::{Code, Slot};
use super::runtime::{BIG, INTS, TEXT};
use crate::backend::Unit;
use num_bigint::BigInt;
use ristretto_classfile::attributes::{Attribute, Instruction};
use ristretto_classfile::{
    ClassAccessFlags, ClassFile, Constant, Field, FieldAccessFlags, FieldType, JAVA_17, Method, MethodAccessFlags,
};
use rustc_hash::FxHashMap;
use std::sync::Arc;

const FITS: &str = "the layout keeps every class within the limits of the format";

/// A constant, with the parts that it is made of already in the pool.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Entry {
    Integer(i32),
    Long(i64),
    DoubleBits(u64),
    Class(u16),
    String(u16),
    NameAndType(u16, u16),
    Field(u16, u16),
    Method(u16, u16),
}

/// A value that the class builds once, when it is loaded, and keeps in a static field.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Literal {
    Text(Arc<str>),
    Big(BigInt),
}

impl Literal {
    fn slot(&self) -> Slot {
        Slot::object(match self {
            Self::Text(_) => TEXT,
            Self::Big(_) => BIG,
        })
    }
}

pub struct Class {
    pub name: String,
    parent: String,
    file: ClassFile<'static>,
    texts: FxHashMap<String, u16>,
    entries: FxHashMap<Entry, u16>,
    literals: Vec<Literal>,
    literal_numbers: FxHashMap<Literal, usize>,
}

impl Class {
    pub fn new(name: &str, parent: &str) -> Self {
        let access_flags = ClassAccessFlags::PUBLIC | ClassAccessFlags::SUPER;
        let mut class = Self {
            name: name.into(),
            parent: parent.into(),
            file: ClassFile { version: JAVA_17, access_flags, ..ClassFile::default() },
            texts: FxHashMap::default(),
            entries: FxHashMap::default(),
            literals: Vec::new(),
            literal_numbers: FxHashMap::default(),
        };
        class.file.this_class = class.class_entry(name);
        class.file.super_class = class.class_entry(parent);
        class
    }

    pub fn utf8(&mut self, text: &str) -> u16 {
        if let Some(&index) = self.texts.get(text) {
            return index;
        }
        let index = self.file.constant_pool.add_utf8(text).expect(FITS);
        self.texts.insert(text.into(), index);
        index
    }

    pub fn entry(&mut self, entry: Entry) -> u16 {
        *self.entries.entry(entry).or_insert_with(|| {
            let constant = match entry {
                Entry::Integer(value) => Constant::Integer(value),
                Entry::Long(value) => Constant::Long(value),
                Entry::DoubleBits(bits) => Constant::Double(f64::from_bits(bits)),
                Entry::Class(name) => Constant::Class(name),
                Entry::String(text) => Constant::String(text),
                Entry::NameAndType(name_index, descriptor_index) => {
                    Constant::NameAndType { name_index, descriptor_index }
                }
                Entry::Field(class_index, name_and_type_index) => {
                    Constant::FieldRef { class_index, name_and_type_index }
                }
                Entry::Method(class_index, name_and_type_index) => {
                    Constant::MethodRef { class_index, name_and_type_index }
                }
            };
            self.file.constant_pool.add(constant).expect(FITS)
        })
    }

    pub fn class_entry(&mut self, name: &str) -> u16 {
        let name = self.utf8(name);
        self.entry(Entry::Class(name))
    }

    /// `kind` is `Entry::Field` or `Entry::Method`.
    pub fn member_entry(&mut self, kind: fn(u16, u16) -> Entry, class: &str, name: &str, descriptor: &str) -> u16 {
        let class = self.class_entry(class);
        let name_and_type = Entry::NameAndType(self.utf8(name), self.utf8(descriptor));
        let name_and_type = self.entry(name_and_type);
        self.entry(kind(class, name_and_type))
    }

    /// The name and the type of the static field that holds a literal.
    pub fn literal(&mut self, literal: Literal) -> (String, Slot) {
        let slot = literal.slot();
        let number = *self.literal_numbers.entry(literal).or_insert_with_key(|literal| {
            self.literals.push(literal.clone());
            self.literals.len() - 1
        });
        (format!("literal{number}"), slot)
    }

    pub fn set_source_file(&mut self, path: &str) {
        let attribute =
            Attribute::SourceFile { name_index: self.utf8("SourceFile"), source_file_index: self.utf8(path) };
        self.file.attributes.push(attribute);
    }

    pub fn field(&mut self, access_flags: FieldAccessFlags, name: &str, slot: &Slot) {
        let descriptor = slot.to_string();
        let field = Field {
            access_flags,
            name_index: self.utf8(name),
            descriptor_index: self.utf8(&descriptor),
            field_type: FieldType::parse(&descriptor).expect("a slot prints as a field descriptor"),
            attributes: Vec::new(),
        };
        self.file.fields.push(field);
    }

    pub fn static_method(
        &mut self,
        name: &str,
        parameters: &[Slot],
        result: Option<&Slot>,
        body: impl FnOnce(&mut Code),
    ) {
        let mut code = Code::new(self, parameters);
        body(&mut code);
        let code = code.finish();
        self.add_method(MethodAccessFlags::STATIC, name, &Slot::descriptor(parameters, result), vec![code]);
    }

    pub fn method(&mut self, name: &str, parameters: &[Slot], result: Option<&Slot>, body: impl FnOnce(&mut Code)) {
        let locals = [&[Slot::object(&self.name)], parameters].concat();
        let mut code = Code::new(self, &locals);
        body(&mut code);
        let code = code.finish();
        self.add_method(MethodAccessFlags::empty(), name, &Slot::descriptor(parameters, result), vec![code]);
    }

    pub fn abstract_method(&mut self, name: &str, parameters: &[Slot], result: Option<&Slot>) {
        self.file.access_flags |= ClassAccessFlags::ABSTRACT;
        self.add_method(MethodAccessFlags::ABSTRACT, name, &Slot::descriptor(parameters, result), Vec::new());
    }

    fn add_method(&mut self, flags: MethodAccessFlags, name: &str, descriptor: &str, attributes: Vec<Attribute>) {
        let (name_index, descriptor_index) = (self.utf8(name), self.utf8(descriptor));
        let access_flags = flags | MethodAccessFlags::PUBLIC;
        self.file.methods.push(Method { access_flags, name_index, descriptor_index, attributes });
    }

    /// Every class has one constructor, which takes nothing: whoever makes an object fills its fields.
    pub fn finish(mut self) -> ClassFile<'static> {
        let parent = self.parent.clone();
        self.method("<init>", &[], None, |code| {
            code.load(0);
            code.invoke(Instruction::Invokespecial, &parent, "<init>", &[], None);
            code.leave(None);
        });
        let literals = std::mem::take(&mut self.literals);
        if !literals.is_empty() {
            self.static_method("<clinit>", &[], None, |code| {
                for literal in &literals {
                    build_literal(code, literal);
                }
                code.leave(None);
            });
        }
        self.file
    }
}

fn build_literal(code: &mut Code, literal: &Literal) {
    match literal {
        Literal::Text(text) => code.fresh_text(text),
        Literal::Big(number) => {
            code.string(&number.to_str_radix(16));
            code.call(INTS, "constant", "(Ljava/lang/String;)Ljava/math/BigInteger;");
        }
    }
    let (name, slot) = code.class.literal(literal.clone());
    code.class.field(FieldAccessFlags::STATIC | FieldAccessFlags::FINAL, &name, &slot);
    code.own_static(Instruction::Putstatic, &name, &slot);
}

pub fn encode(file: &ClassFile) -> Unit {
    let mut bytes = Vec::new();
    file.to_bytes(&mut bytes).expect(FITS);
    Unit { name: format!("{}.class", file.class_name().expect("a class has a name")), bytes }
}
