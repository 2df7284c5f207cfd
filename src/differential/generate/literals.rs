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
            (Some(text), "int" | "double" | "str", _) if self.chance(20) => format!("hide({text})").into(),
            (Some(text), ..) => if text.starts_with('-') { format!("({text})") } else { text }.into(),
            (_, "(", parts) => group!["(", Node::commas(parts.iter().map(|part| self.value(part, depth))), ")"],
            (_, "Bytes", _) if self.chance(50) => group![self.literal(&Type::parse("str"), 0), ".to_bytes()"],
            (_, "Bytes", _) => {
                let length = self.pick(&[0, 1, 3, 15, 16, 70]);
                format!("Bytes.from([{}])", listed((0..length).map(|_| self.pick(BYTES)))).into()
            }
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
            (_, Some(data)) => {
                let mut constructor = self.pick(&data.constructors);
                if data.is_class {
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
        self.repeated(4, |this| {
            this.closed(|this| {
                let parameters =
                    listed(parameters.iter().map(|parameter| format!("{}: {parameter}", this.bind(parameter))));
                group![format!("fun({parameters}): "), this.value(&result[0], depth), " endfun"]
            })
        })
    }
}
