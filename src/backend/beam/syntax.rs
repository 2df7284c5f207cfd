//! The spelling of Core Erlang. All of it is ASCII, and every atom is quoted.

use std::fmt::{Display, Write};

/// Far below the 255 characters of an atom, as erlc builds longer names from ours.
const MAX_NAME: usize = 48;
/// The parser joins segments of up to this many bytes into one literal.
const SEGMENT: usize = 32;
const MAX_INDENT: usize = 24;

/// Something like the name, which is safe in an atom. It need not be unique.
pub fn identifier(name: &str) -> String {
    name.chars().take(MAX_NAME).map(|c| if c.is_ascii_alphanumeric() || c == '.' { c } else { '_' }).collect()
}

pub fn atom(name: &str) -> String {
    format!("'{name}'")
}

pub fn commas(items: impl IntoIterator<Item = impl Display>) -> String {
    let mut text = String::new();
    for (index, item) in items.into_iter().enumerate() {
        let _ = write!(text, "{}{item}", if index == 0 { "" } else { ", " });
    }
    text
}

pub fn tuple(items: impl IntoIterator<Item = impl Display>) -> String {
    format!("{{{}}}", commas(items))
}

pub fn call(module: &str, function: &str, arguments: impl IntoIterator<Item = impl Display>) -> String {
    format!("call '{module}':'{function}'({})", commas(arguments))
}

pub fn erlang(function: &str, arguments: impl IntoIterator<Item = impl Display>) -> String {
    call("erlang", function, arguments)
}

/// A guard that holds, as every node has a name. It costs two loads, and erlc cannot see through it.
pub fn always() -> String {
    erlang("=/=", [erlang("node", [""; 0]), atom("")])
}

/// The UTF-8 bytes of the text, as big-endian numbers: Core has no shorter way to write a binary.
pub fn binary(text: &str) -> String {
    let segments = text.as_bytes().chunks(SEGMENT).map(|bytes| {
        let digits = bytes.iter().fold(String::new(), |digits, byte| digits + &format!("{byte:02x}"));
        format!("#<16#{digits}>({},1,'integer',['unsigned','big'])", 8 * bytes.len())
    });
    format!("#{{{}}}#", commas(segments))
}

/// Core wants a digit on each side of the point.
pub fn float(value: f64) -> String {
    let text = format!("{value:?}");
    if text.contains('.') { text } else { text.replace('e', ".0e") }
}

/// `(EXPRESSION -| [9, {'file', "m.ted"}])`, which reaches stack traces.
pub fn placed(expression: &str, file: &str, line: u32) -> String {
    let is_plain = file.chars().all(|c| matches!(c, ' '..='~') && !matches!(c, '"' | '\'' | '\\'));
    let file = if is_plain { format!("\"{file}\"") } else { format!("[{}]", commas(file.chars().map(u32::from))) };
    format!("({expression} -| [{line}, {{'file', {file}}}])")
}

/// Writes indented lines. A `case` that holds all the rest of its block is not indented, which keeps chains flat.
#[derive(Default)]
pub struct Writer {
    text: String,
    depth: usize,
    /// Comments for the end of the next line.
    notes: String,
    /// The number of such cases in each open block.
    open_cases: Vec<usize>,
}

impl Writer {
    pub fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend(std::iter::repeat_n("  ", self.depth.min(MAX_INDENT)));
        self.text += line.as_ref();
        if !self.notes.is_empty() {
            self.text += "  %";
            self.text += &std::mem::take(&mut self.notes);
        }
        self.text.push('\n');
    }

    /// Shows the reader what a binary on the next line says.
    pub fn note(&mut self, text: &str) {
        let start: String = text.chars().take(MAX_NAME).collect();
        let _ = write!(self.notes, " \"{}\"{}", start.escape_default(), if start == text { "" } else { "..." });
    }

    pub fn open_block(&mut self) {
        self.depth += 1;
        self.open_cases.push(0);
    }

    /// Has the block end with one more `end`.
    pub fn leave_case_open(&mut self) {
        *self.open_cases.last_mut().expect("a block is open") += 1;
    }

    pub fn close_block(&mut self) {
        let cases = self.open_cases.pop().expect("a block is open");
        if cases > 0 {
            self.line("end ".repeat(cases).trim_end());
        }
        self.depth -= 1;
    }

    pub fn finish(self) -> String {
        self.text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_float_has_a_point_before_its_exponent() {
        assert_eq!([1e21, 1.5e-7, -5e-324, 3.0].map(float), ["1.0e21", "1.5e-7", "-5.0e-324", "3.0"]);
    }

    #[test]
    fn a_file_name_cannot_leave_its_annotation() {
        assert_eq!(placed("X", "\"ñ", 3), "(X -| [3, {'file', [34, 241]}])");
    }
}
