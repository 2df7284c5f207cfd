//! Class files as text, close to what `javap -c` shows. Instructions are numbered by position, not by byte.

use ristretto_classfile::attributes::{Attribute, Instruction};
use ristretto_classfile::{ClassFile, Constant, FieldAccessFlags, MethodAccessFlags};
use std::fmt::{self, Display};

const LONGEST_STRING: usize = 60;

pub struct Listing<'a>(pub &'a ClassFile<'a>);

impl Display for Listing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let class = self.0;
        writeln!(f, "class {} extends {}", self.constant(class.this_class), self.constant(class.super_class))?;
        for field in &class.fields {
            let kind = if field.access_flags.contains(FieldAccessFlags::STATIC) { "static field" } else { "field" };
            writeln!(f, "  {kind} {} {}", self.constant(field.name_index), self.constant(field.descriptor_index))?;
        }
        for method in &class.methods {
            let kind = if method.access_flags.contains(MethodAccessFlags::STATIC) { "static method" } else { "method" };
            writeln!(f, "\n  {kind} {}{}", self.constant(method.name_index), self.constant(method.descriptor_index))?;
            for attribute in &method.attributes {
                if let Attribute::Code { code, attributes, .. } = attribute {
                    self.code(f, code, attributes)?;
                }
            }
        }
        Ok(())
    }
}

impl Listing<'_> {
    fn code(&self, f: &mut fmt::Formatter, code: &[Instruction], attributes: &[Attribute]) -> fmt::Result {
        let lines = attributes.iter().flat_map(|attribute| match attribute {
            Attribute::LineNumberTable { line_numbers, .. } => line_numbers.as_slice(),
            _ => &[],
        });
        let mut lines = lines.filter(|line| line.line_number != 0).peekable();
        for (at, instruction) in code.iter().enumerate() {
            if let Some(line) = lines.next_if(|line| usize::from(line.start_pc) == at) {
                writeln!(f, "          // line {}", line.line_number)?;
            }
            writeln!(f, "    {at:>4}  {}", self.instruction(at as i32, instruction))?;
        }
        Ok(())
    }

    fn instruction(&self, at: i32, instruction: &Instruction) -> String {
        if let Instruction::Lookupswitch(switch) = instruction {
            let cases: String = switch.pairs.iter().map(|(tag, offset)| format!("{tag}: {}, ", at + offset)).collect();
            return format!("lookupswitch {cases}default: {}", at + switch.default);
        }
        let text = instruction.to_string();
        match text.split_once(" #").and_then(|(opcode, index)| Some((opcode, index.parse().ok()?))) {
            Some((opcode, index)) => format!("{opcode} {}", self.constant(index)),
            None => text,
        }
    }

    /// Leaves out the packages, of which a program has only a few.
    fn constant(&self, index: u16) -> String {
        let Some(constant) = self.0.constant_pool.get(index) else { return format!("#{index}") };
        match constant {
            Constant::Utf8(text) => ["ted/program/", "ted/runtime/", "java/lang/", "java/math/"]
                .iter()
                .fold(text.to_string(), |text, package| text.replace(package, "")),
            Constant::String(text) => {
                let text = self.0.constant_pool.try_get_utf8(*text).map(ToString::to_string).unwrap_or_default();
                let shown = &text[..text.floor_char_boundary(LONGEST_STRING)];
                format!("{shown:?}{}", if shown.len() < text.len() { "…" } else { "" })
            }
            Constant::Class(name) => self.constant(*name),
            Constant::NameAndType { name_index, descriptor_index } => {
                format!("{} {}", self.constant(*name_index), self.constant(*descriptor_index))
            }
            Constant::FieldRef { class_index, name_and_type_index }
            | Constant::MethodRef { class_index, name_and_type_index } => {
                format!("{}.{}", self.constant(*class_index), self.constant(*name_and_type_index))
            }
            Constant::Integer(number) => number.to_string(),
            Constant::Long(number) => number.to_string(),
            Constant::Double(number) => format!("{number:?}"),
            other => other.to_string(),
        }
    }
}
