//! Writes literals, leaning toward the values at which hosts differ.

use super::*;
use num_bigint::BigInt;

/// The powers of two where some host changes its representation.
const EDGES: &[u32] = &[7, 8, 15, 16, 27, 30, 31, 31, 32, 53, 53, 59, 60, 60, 61, 62, 63, 63, 64, 100];

const DOUBLES: &[&str] = &[
    "0.0",
    "0.0",
    "1.0",
    "0.5",
    "2.5",
    "0.1",
    "3.0",
    "1e16",
    "1e15",
    "1e-5",
    "0.0001",
    "123456.789",
    "1e22",
    "1e23",
    "9007199254740993.0",
    "9223372036854775808.0",
    "1.7976931348623157e308",
    "1e300",
    "5e-324",
    "2.2250738585072014e-308",
    "0.49999999999999994",
];

/// Those at which UTF-8, or a signed byte, changes.
const BYTES: &[u8] = &[0, 10, 97, 0x7f, 0x80, 0xa0, 0xbf, 0xc2, 0xe0, 0xed, 0xf0, 0xf4, 0xff];

const DECIMALS: &[&str] = &["0d", "1d", "0.1d", "0.50d", "19.99d", "1_000.5d", "0.000001d", "9223372036854775807.5d"];

const RAW_STRINGS: &[&str] = &[r"r'\d+'", r"r'\'", "r''", r#"r"it's""#, r#"r"${x}\n // 🧸""#];

const PIECES: &[&str] = &[
    "a",
    "b",
    "ab",
    "Z",
    " ",
    ",",
    "12",
    "-7",
    "0.5",
    "é",
    "ß",
    "Σ",
    "\\u{FFFD}",
    "\\u{E000}",
    "🧸",
    "𐐷",
    "\\n",
    "\\r\\n",
    "\\0",
    "\\'",
    "\\\\",
    "a rather longer text",
];

impl Generator {
    pub(super) fn literal(&mut self, ty: &Type, depth: usize) -> Node {
        let text = self.scalar(ty);
        match (text, &*ty.name, &ty.arguments[..]) {
            (Some(text), "int" | "double" | "str" | "Decimal", _) if self.chance(20) => format!("hide({text})").into(),
            (Some(text), ..) => if text.starts_with('-') { format!("({text})") } else { text }.into(),
            (_, "(", parts) => group!["(", Node::commas(parts.iter().map(|part| self.value(part, depth))), ")"],
            (_, "Bytes", _) if self.chance(50) => group![self.literal(&Type::parse("str"), 0), ".to_bytes()"],
            (_, "Bytes", _) => {
                let length = self.pick(&[0, 1, 3, 15, 16, 70]);
                format!("Bytes.from([{}])", listed((0..length).map(|_| self.pick(BYTES)))).into()
            }
            (_, "Fraction", _) => format!("Fraction.make({}, {})", self.rng.i8(..), self.rng.u8(1..13)).into(),
            // Only a variable has the type of a type parameter.
            (_, "T" | "U" | "Self", _) => self.variable(ty, 0).expect("a parameter has that type"),
            (_, "fun", _) => self.lambda(ty, depth),
            (_, "Array" | "Set", [element]) => {
                group![format!("{}.from(", ty.name), self.literal(&Type::new("List", [element.clone()]), depth), ")"]
            }
            (_, "List", [element]) if self.chance(85) => {
                group!["[", self.several(|this| this.value(element, depth)), "]"]
            }
            (_, "Dict", [key, value]) if self.chance(85) => {
                group!["{", self.several(|this| group![this.value(key, 0), ": ", this.value(value, depth)]), "}"]
            }
            (_, "Option", [content]) if self.chance(70) => group!["Some(", self.value(content, depth), ")"],
            (_, "Chain", [content]) if self.chance(70) => group!["Link(", self.value(content, depth), ", End)"],
            _ => {
                let value = self.loosely_typed(ty, depth);
                self.ascribed(value, ty)
            }
        }
    }

    /// The text of a literal that can also be a pattern.
    pub(super) fn scalar(&mut self, ty: &Type) -> Option<String> {
        let sign = if self.chance(30) { "-" } else { "" };
        Some(match &*ty.name {
            "int" if self.chance(55) => format!("{sign}{}", self.rng.u8(..11)),
            "int" if self.chance(15) => format!("{sign}0x{:x}", self.rng.u64(..) >> self.rng.u32(..64)),
            "int" => format!("{sign}{}", (BigInt::from(1) << self.pick(EDGES)) + self.rng.i8(-2..=1)),
            "double" if self.chance(30) => format!("{sign}{:?}", self.rng.f64() * 10.0),
            "double" => format!("{sign}{}", self.pick(DOUBLES)),
            "Decimal" if self.chance(30) => format!("{sign}{}.{:02}d", self.rng.u16(..), self.rng.u8(..100)),
            "Decimal" => format!("{sign}{}", self.pick(DECIMALS)),
            "str" if self.chance(10) => self.pick(RAW_STRINGS).into(),
            "str" => format!("'{}'", (0..self.rng.usize(..4)).map(|_| self.pick(PIECES)).collect::<String>()),
            "bool" => self.pick(&["TRUE", "FALSE"]).into(),
            "atom" => self.pick(&[":a", ":ok", ":Ñ", ":true", ":nil"]).into(),
            "void" => "NULL".into(),
            _ => return None,
        })
    }

    fn several(&mut self, mut item: impl FnMut(&mut Self) -> Node) -> Node {
        let first = item(self);
        group![first, (0..self.rng.usize(..3)).map(|_| group![", ", item(self)].optional()).collect::<Vec<_>>()]
    }

    /// A value that has this type only where it is expected.
    fn loosely_typed(&mut self, ty: &Type, depth: usize) -> Node {
        match (&*ty.name, self.data_of(ty)) {
            (_, Some(Data { kind: Kind::Interface(implementers), .. })) => {
                let implementer = self.pick(&implementers);
                self.value(&implementer, depth)
            }
            (_, Some(data)) => {
                let mut constructor = self.pick(&data.constructors);
                if data.kind == Kind::Class {
                    // The others take their defaults.
                    constructor.parameters.truncate(self.rng.usize(..4));
                } else if constructor.parameters.is_empty() {
                    return constructor.name.into();
                }
                self.application(&constructor, depth)
            }
            ("Result", _) if self.chance(60) => group!["Ok(", self.expected(&ty.arguments[0], depth), ")"],
            ("Result", _) => group!["Err(", self.value(&ty.arguments[1], depth), ")"],
            ("List", _) => "[]".into(),
            ("Dict", _) => "{}".into(),
            ("Option", _) => "None".into(),
            _ => "End".into(),
        }
    }

    pub(super) fn lambda(&mut self, ty: &Type, depth: usize) -> Node {
        let (parameters, result) = ty.arguments.split_at(ty.arguments.len() - 1);
        let (is_arrow, has_types, has_steps) = (self.chance(50), self.chance(70), self.chance(15));
        let written = self.repeated(4, |this| {
            this.closed(&result[0], |this| {
                let names: Vec<String> = parameters.iter().map(|ty| this.bind_parts(ty)).collect();
                let typed = names.iter().zip(parameters).map(|(name, ty)| format!("{name}: {ty}"));
                let head = match &names[..] {
                    _ if has_types => format!("({})", listed(typed)),
                    [name] if is_arrow && !parameters[0].is("(") => name.clone(),
                    _ => format!("({})", listed(&names)),
                };
                let body = if has_steps {
                    group!["(", this.block(&result[0], depth), ")"]
                } else {
                    this.value(&result[0], depth)
                };
                if is_arrow { group!["(", head, " => ", body, ")"] } else { group!["fun", head, ": ", body, " endfun"] }
            })
        });
        if has_types { written } else { self.ascribed(written, ty) }
    }
}
