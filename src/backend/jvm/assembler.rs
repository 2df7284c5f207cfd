//! Writes the code of one method. It tracks the locals and the depth of the stack, and from them makes the
//! stack-map frame of every label.

use super::class::{Class, Entry};
use super::runtime::TEXT;
use super::stack;
use ristretto_classfile::attributes::Instruction::{self, *};
use ristretto_classfile::attributes::{Attribute, LineNumber, LookupSwitch, StackFrame, VerificationType};
use std::fmt::{self, Display};
use std::rc::Rc;

/// The bytes of UTF-8 in one string constant. The class file's own encoding can take twice as many, of 65,535.
pub const STRING_PIECE: usize = 32_000;

/// The type of one JVM value. It prints as its descriptor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Slot {
    Boolean,
    Int,
    Long,
    Double,
    Object(Rc<str>),
}

impl Slot {
    pub fn object(class: &str) -> Self {
        Self::Object(class.into())
    }

    pub fn width(&self) -> u16 {
        if matches!(self, Self::Long | Self::Double) { 2 } else { 1 }
    }

    pub fn descriptor(parameters: &[Self], result: Option<&Self>) -> String {
        let parameters: String = parameters.iter().map(Self::to_string).collect();
        result.map_or_else(|| format!("({parameters})V"), |result| format!("({parameters}){result}"))
    }
}

impl Display for Slot {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Boolean => f.write_str("Z"),
            Self::Int => f.write_str("I"),
            Self::Long => f.write_str("J"),
            Self::Double => f.write_str("D"),
            Self::Object(array) if array.starts_with('[') => f.write_str(array),
            Self::Object(class) => write!(f, "L{class};"),
        }
    }
}

/// A place in the code.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Mark(u16);

/// An instruction that still lacks its operand: a branch, or one that names a member.
pub type Opcode = fn(u16) -> Instruction;

#[derive(Clone, PartialEq)]
enum Local {
    Free,
    Holds(Slot),
    UpperHalf,
}

struct Frame {
    at: u16,
    locals: Vec<VerificationType>,
    stack: Vec<VerificationType>,
}

pub struct Code<'a> {
    pub class: &'a mut Class,
    instructions: Vec<Instruction>,
    locals: Vec<Local>,
    depth: i16,
    max_stack: i16,
    max_locals: u16,
    marks: Vec<u16>,
    branches: Vec<(usize, Opcode, Mark)>,
    frames: Vec<Frame>,
    lines: Vec<LineNumber>,
}

/// Picks the shortest form of a load or a store.
macro_rules! sized {
    ($index:expr, $zero:ident $one:ident $two:ident $three:ident $byte:ident $wide:ident) => {
        match $index {
            0 => $zero,
            1 => $one,
            2 => $two,
            3 => $three,
            index => u8::try_from(index).map_or($wide(index), $byte),
        }
    };
}

impl<'a> Code<'a> {
    pub fn new(class: &'a mut Class, parameters: &[Slot]) -> Self {
        let mut code = Self {
            class,
            instructions: Vec::new(),
            locals: Vec::new(),
            depth: 0,
            max_stack: 0,
            max_locals: 0,
            marks: Vec::new(),
            branches: Vec::new(),
            frames: Vec::new(),
            lines: Vec::new(),
        };
        code.reset_locals(parameters);
        code
    }

    pub fn op(&mut self, instruction: Instruction) {
        self.write(instruction, "");
    }

    fn write(&mut self, instruction: Instruction, descriptor: &str) {
        self.depth += stack::growth(&instruction, descriptor);
        self.max_stack = self.max_stack.max(self.depth);
        self.instructions.push(instruction);
    }

    pub fn ops(&mut self, instructions: impl IntoIterator<Item = Instruction>) {
        instructions.into_iter().for_each(|instruction| self.op(instruction));
    }

    fn here(&self) -> u16 {
        self.instructions.len() as u16
    }

    /// Forgets all the locals and declares these, in order. Gives their indexes.
    pub fn reset_locals(&mut self, slots: &[Slot]) -> Vec<u16> {
        self.locals.clear();
        slots.iter().map(|slot| self.declare(slot)).collect()
    }

    /// Takes the first free local. It must be written before the next label.
    pub fn declare(&mut self, slot: &Slot) -> u16 {
        let width = usize::from(slot.width());
        let is_free = |start: &usize| self.locals.iter().skip(*start).take(width).all(|local| *local == Local::Free);
        let start = (0..self.locals.len()).find(is_free).unwrap_or(self.locals.len());
        self.locals.resize(self.locals.len().max(start + width), Local::Free);
        self.locals[start..start + width].fill(Local::UpperHalf);
        self.locals[start] = Local::Holds(slot.clone());
        self.max_locals = self.max_locals.max(self.locals.len() as u16);
        start as u16
    }

    pub fn release(&mut self, index: u16) {
        let end = index + self.slot(index).width();
        self.locals[index.into()..end.into()].fill(Local::Free);
    }

    fn slot(&self, index: u16) -> &Slot {
        match &self.locals[usize::from(index)] {
            Local::Holds(slot) => slot,
            Local::Free | Local::UpperHalf => panic!("local {index} holds no value"),
        }
    }

    pub fn load(&mut self, index: u16) {
        self.op(match self.slot(index) {
            Slot::Boolean | Slot::Int => sized!(index, Iload_0 Iload_1 Iload_2 Iload_3 Iload Iload_w),
            Slot::Long => sized!(index, Lload_0 Lload_1 Lload_2 Lload_3 Lload Lload_w),
            Slot::Double => sized!(index, Dload_0 Dload_1 Dload_2 Dload_3 Dload Dload_w),
            Slot::Object(_) => sized!(index, Aload_0 Aload_1 Aload_2 Aload_3 Aload Aload_w),
        });
    }

    /// Loads every local from this one on.
    pub fn load_from(&mut self, first: u16) {
        for index in first..self.locals.len() as u16 {
            if let Local::Holds(_) = self.locals[usize::from(index)] {
                self.load(index);
            }
        }
    }

    pub fn store(&mut self, index: u16) {
        self.store_as(index, &self.slot(index).clone());
    }

    /// Stores without regard to what the local holds now, just before a jump to code that sees it as `slot`.
    pub fn store_as(&mut self, index: u16, slot: &Slot) {
        self.op(match slot {
            Slot::Boolean | Slot::Int => sized!(index, Istore_0 Istore_1 Istore_2 Istore_3 Istore Istore_w),
            Slot::Long => sized!(index, Lstore_0 Lstore_1 Lstore_2 Lstore_3 Lstore Lstore_w),
            Slot::Double => sized!(index, Dstore_0 Dstore_1 Dstore_2 Dstore_3 Dstore Dstore_w),
            Slot::Object(_) => sized!(index, Astore_0 Astore_1 Astore_2 Astore_3 Astore Astore_w),
        });
    }

    pub fn leave(&mut self, result: Option<&Slot>) {
        self.op(match result {
            None => Return,
            Some(Slot::Boolean | Slot::Int) => Ireturn,
            Some(Slot::Long) => Lreturn,
            Some(Slot::Double) => Dreturn,
            Some(Slot::Object(_)) => Areturn,
        });
    }

    pub fn int(&mut self, value: i32) {
        match (value, i8::try_from(value), i16::try_from(value)) {
            (0..=5, ..) => {
                self.op([Iconst_0, Iconst_1, Iconst_2, Iconst_3, Iconst_4, Iconst_5][value as usize].clone())
            }
            (_, Ok(byte), _) => self.op(Bipush(byte)),
            (_, _, Ok(short)) => self.op(Sipush(short)),
            _ => self.constant(Ldc_w, Entry::Integer(value)),
        }
    }

    pub fn long(&mut self, value: i64) {
        match value {
            0 => self.op(Lconst_0),
            1 => self.op(Lconst_1),
            _ => self.constant(Ldc2_w, Entry::Long(value)),
        }
    }

    pub fn double(&mut self, value: f64) {
        self.constant(Ldc2_w, Entry::DoubleBits(value.to_bits()));
    }

    /// Pushes a `java.lang.String` of any length.
    pub fn string(&mut self, text: &str) {
        let (first, mut rest) = text.split_at(text.floor_char_boundary(STRING_PIECE));
        let first = self.class.utf8(first);
        self.constant(Ldc_w, Entry::String(first));
        while !rest.is_empty() {
            let piece;
            (piece, rest) = rest.split_at(rest.floor_char_boundary(STRING_PIECE));
            self.string(piece);
            let string = Slot::object("java/lang/String");
            self.invoke(Invokevirtual, "java/lang/String", "concat", std::slice::from_ref(&string), Some(&string));
        }
    }

    /// Builds a `Text` on the spot.
    pub fn fresh_text(&mut self, text: &str) {
        self.string(text);
        self.call(TEXT, "of", &format!("(Ljava/lang/String;)L{TEXT};"));
    }

    fn constant(&mut self, opcode: Opcode, entry: Entry) {
        let index = self.class.entry(entry);
        self.op(opcode(index));
    }

    /// `new`, `checkcast` or `anewarray`.
    pub fn with_class(&mut self, opcode: Opcode, class: &str) {
        let index = self.class.class_entry(class);
        self.op(opcode(index));
    }

    pub fn new_object(&mut self, class: &str) {
        self.with_class(New, class);
        self.op(Dup);
        self.invoke(Invokespecial, class, "<init>", &[], None);
    }

    fn member(&mut self, opcode: Opcode, kind: fn(u16, u16) -> Entry, class: &str, name: &str, descriptor: &str) {
        let index = self.class.member_entry(kind, class, name, descriptor);
        self.write(opcode(index), descriptor);
    }

    pub fn field(&mut self, opcode: Opcode, class: &str, name: &str, slot: &Slot) {
        self.member(opcode, Entry::Field, class, name, &slot.to_string());
    }

    pub fn own_static(&mut self, opcode: Opcode, name: &str, slot: &Slot) {
        self.field(opcode, &self.class.name.clone(), name, slot);
    }

    pub fn invoke(&mut self, opcode: Opcode, class: &str, name: &str, parameters: &[Slot], result: Option<&Slot>) {
        self.member(opcode, Entry::Method, class, name, &Slot::descriptor(parameters, result));
    }

    /// `invokestatic`, with the descriptor spelt out.
    pub fn call(&mut self, class: &str, name: &str, descriptor: &str) {
        self.member(Invokestatic, Entry::Method, class, name, descriptor);
    }

    pub fn mark(&mut self) -> Mark {
        self.marks.push(0);
        Mark(self.marks.len() as u16 - 1)
    }

    pub fn branch(&mut self, opcode: Opcode, target: Mark) {
        self.branches.push((self.instructions.len(), opcode, target));
        self.op(opcode(0));
    }

    pub fn switch(&mut self, mut cases: Vec<(i32, Mark)>, default: Mark) {
        cases.sort_unstable_by_key(|case| case.0);
        let pairs = cases.into_iter().map(|(key, mark)| (key, mark.0.into())).collect();
        self.op(Lookupswitch(Box::new(LookupSwitch { default: default.0.into(), pairs })));
    }

    /// Puts `mark` here. Every way to it brings the locals that are declared now, and `stack`.
    pub fn place(&mut self, mark: Mark, stack: &[Slot]) {
        let last = self.instructions.len().wrapping_sub(1);
        let is_labelled = self.frames.last().is_some_and(|frame| frame.at == self.here());
        if !is_labelled
            && matches!(self.instructions.last(), Some(Goto(_)))
            && self.branches.pop_if(|(at, _, target)| *at == last && *target == mark).is_some()
        {
            self.instructions.pop();
        }
        // The encoder misplaces the frame that follows one at offset 0.
        if self.instructions.is_empty() {
            self.op(Nop);
        }
        let at = self.here();
        self.marks[usize::from(mark.0)] = at;
        self.depth = stack.iter().map(|slot| slot.width() as i16).sum();
        while self.locals.pop_if(|local| *local == Local::Free).is_some() {}
        let locals = self.locals.iter().filter_map(|local| match local {
            Local::Free => Some(VerificationType::Top),
            Local::Holds(slot) => Some(verification_type(self.class, slot)),
            Local::UpperHalf => None,
        });
        let locals = locals.collect();
        let stack = stack.iter().map(|slot| verification_type(self.class, slot)).collect();
        self.frames.pop_if(|frame| frame.at == at);
        self.frames.push(Frame { at, locals, stack });
    }

    /// The source line of what follows. The format has no room beyond 65,535.
    pub fn line(&mut self, line: u32) {
        let (start_pc, line_number) = (self.here(), u16::try_from(line).unwrap_or(u16::MAX));
        self.lines.pop_if(|last| last.start_pc == start_pc);
        if self.lines.last().is_none_or(|last| last.line_number != line_number) {
            self.lines.push(LineNumber { start_pc, line_number });
        }
    }

    pub fn finish(mut self) -> Attribute {
        for (at, opcode, target) in self.branches {
            self.instructions[at] = opcode(self.marks[usize::from(target.0)]);
        }
        for (at, instruction) in self.instructions.iter_mut().enumerate() {
            if let Lookupswitch(switch) = instruction {
                let LookupSwitch { default, pairs } = &mut **switch;
                for target in pairs.values_mut().chain([default]) {
                    *target = i32::from(self.marks[*target as usize]) - at as i32;
                }
            }
        }
        let mut attributes = Vec::new();
        if !self.frames.is_empty() {
            let name_index = self.class.utf8("StackMapTable");
            attributes.push(Attribute::StackMapTable { name_index, frames: compress(&self.frames) });
        }
        if !self.lines.is_empty() {
            let name_index = self.class.utf8("LineNumberTable");
            attributes.push(Attribute::LineNumberTable { name_index, line_numbers: self.lines });
        }
        Attribute::Code {
            name_index: self.class.utf8("Code"),
            max_stack: self.max_stack as u16,
            max_locals: self.max_locals,
            code: self.instructions,
            exception_table: Vec::new(),
            attributes,
        }
    }
}

fn verification_type(class: &mut Class, slot: &Slot) -> VerificationType {
    match slot {
        Slot::Boolean | Slot::Int => VerificationType::Integer,
        Slot::Long => VerificationType::Long,
        Slot::Double => VerificationType::Double,
        Slot::Object(name) => VerificationType::Object { cpool_index: class.class_entry(name) },
    }
}

/// Leaves out the locals of a frame that has those of the one before. Offsets count instructions.
fn compress(frames: &[Frame]) -> Vec<StackFrame> {
    let previous = std::iter::once(None).chain(frames.iter().map(Some));
    let compressed = frames.iter().zip(previous).map(|(frame, previous)| {
        let offset_delta = previous.map_or(frame.at, |previous| frame.at - previous.at - 1);
        let stack = frame.stack.clone();
        match (previous.is_some_and(|previous| previous.locals == frame.locals), stack.len()) {
            (true, 0) => StackFrame::SameFrameExtended { frame_type: 251, offset_delta },
            (true, 1) => StackFrame::SameLocals1StackItemFrameExtended { frame_type: 247, offset_delta, stack },
            _ => StackFrame::FullFrame { frame_type: 255, offset_delta, locals: frame.locals.clone(), stack },
        }
    });
    compressed.collect()
}
