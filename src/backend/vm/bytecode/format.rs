//! The `.tbc` file: a magic number, a version, a CRC-32 of the rest, and then the tables of a module.
//!
//! Numbers are unsigned LEB128. Bytes, text and tables stand after their length. Primitives go by name, so the
//! IR's table of them may change its order.

use super::instruction::{Instruction, Opcode};
use super::module::{Constant, Function, Module};
use crate::ir::Primitive;
use num_bigint::BigInt;

const MAGIC: [u8; 4] = *b"\x7fTBC";
const VERSION: u32 = 1;
const NEWER: &str = "it was made by a newer version of ted";

const INT: u8 = 0;
const DOUBLE: u8 = 1;
const STR: u8 = 2;

pub fn encode(module: &Module) -> Vec<u8> {
    let mut out = Writer(Vec::new());
    out.number(module.entry);
    out.table(&module.primitives, |out, primitive| out.bytes(primitive.name().as_bytes()));
    out.table(&module.constants, |out, constant| {
        let (kind, bytes) = match constant {
            Constant::Int(number) => (INT, number.to_signed_bytes_le()),
            Constant::Double(bits) => (DOUBLE, bits.to_le_bytes().to_vec()),
            Constant::Str(text) => (STR, text.as_bytes().to_vec()),
        };
        out.0.push(kind);
        out.bytes(&bytes);
    });
    out.table(&module.functions, |out, function| {
        [function.start, function.registers, function.parameters].into_iter().for_each(|number| out.number(number));
        out.bytes(function.name.as_bytes());
        out.bytes(function.origin.as_bytes());
    });
    out.table(&module.pool, |out, word| out.number(*word));
    out.table(&module.code, |out, instruction| {
        let (opcode, words) = instruction.parts();
        out.0.push(opcode as u8);
        words.into_iter().for_each(|word| out.number(word));
    });
    [&MAGIC[..], &VERSION.to_le_bytes(), &crc32fast::hash(&out.0).to_le_bytes(), &out.0].concat()
}

pub fn decode(bytes: &[u8]) -> Result<Module, &'static str> {
    let mut input = Reader(bytes.strip_prefix(&MAGIC).ok_or("it is not a TedLang bytecode file")?);
    if u32::from_le_bytes(input.array()?) != VERSION {
        return Err("it is damaged, or was made by a newer version of ted");
    }
    if u32::from_le_bytes(input.array()?) != crc32fast::hash(input.0) {
        return Err("it is damaged: its checksum is wrong");
    }
    let module = Module {
        entry: input.number()?,
        primitives: input.table(|input| Primitive::named(input.text()?).ok_or(NEWER))?,
        constants: input.table(Reader::constant)?,
        functions: input.table(Reader::function)?,
        pool: input.table(Reader::number)?,
        code: input.table(Reader::instruction)?,
    };
    if input.0.is_empty() { Ok(module) } else { Err(MALFORMED) }
}

struct Writer(Vec<u8>);

impl Writer {
    fn number(&mut self, mut number: u32) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    fn bytes(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as u32);
        self.0.extend_from_slice(bytes);
    }

    fn table<T>(&mut self, rows: &[T], write: impl Fn(&mut Self, &T)) {
        self.number(rows.len() as u32);
        rows.iter().for_each(|row| write(self, row));
    }
}

const SHORT: &str = "it is damaged: it ends too soon";
const MALFORMED: &str = "it is damaged: a table is malformed";

type Read<T> = Result<T, &'static str>;

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn array<const N: usize>(&mut self) -> Read<[u8; N]> {
        let (array, rest) = self.0.split_first_chunk().ok_or(SHORT)?;
        self.0 = rest;
        Ok(*array)
    }

    fn number(&mut self) -> Read<u32> {
        let mut number = 0;
        for shift in [0, 7, 14, 21, 28] {
            let [byte] = self.array()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return number.try_into().or(Err(MALFORMED));
            }
        }
        Err(MALFORMED)
    }

    fn bytes(&mut self) -> Read<&'a [u8]> {
        let length = self.number()? as usize;
        self.0.split_off(..length).ok_or(SHORT)
    }

    fn text(&mut self) -> Read<&'a str> {
        str::from_utf8(self.bytes()?).or(Err(MALFORMED))
    }

    /// Every row takes a byte at least, so a false length cannot ask for much memory.
    fn table<T>(&mut self, read: impl Fn(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        (0..self.number()?).map(|_| read(self)).collect()
    }

    fn constant(&mut self) -> Read<Constant> {
        match self.array()? {
            [INT] => Ok(Constant::Int(BigInt::from_signed_bytes_le(self.bytes()?))),
            [DOUBLE] => Ok(Constant::Double(u64::from_le_bytes(self.bytes()?.try_into().or(Err(MALFORMED))?))),
            [STR] => Ok(Constant::Str(self.text()?.into())),
            _ => Err(NEWER),
        }
    }

    fn function(&mut self) -> Read<Function> {
        Ok(Function {
            start: self.number()?,
            registers: self.number()?,
            parameters: self.number()?,
            name: self.text()?.into(),
            origin: self.text()?.into(),
        })
    }

    fn instruction(&mut self) -> Read<Instruction> {
        let [number] = self.array()?;
        let opcode = Opcode::from_number(number).ok_or(NEWER)?;
        let words = opcode.roles().iter().map(|_| self.number()).collect::<Read<Vec<_>>>()?;
        Ok(Instruction::new(opcode, &words))
    }
}
