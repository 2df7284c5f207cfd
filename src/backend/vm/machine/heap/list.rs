//! Makes the lists that primitives return.

use super::Heap;
use crate::backend::vm::machine::value::{Stop, Value};

/// What one element of a list takes.
const LIST_CELL: usize = 3 * size_of::<Value>();

impl Heap {
    pub fn list_of_texts(&mut self, texts: impl IntoIterator<Item: AsRef<str> + Into<String>>) -> Result<Value, Stop> {
        let mut values = Vec::with_capacity(16);
        for text in texts {
            values.push(self.new_text(text)?);
            self.make_room(values.len() * LIST_CELL)?;
        }
        Ok(self.list(values))
    }

    pub fn list_of_numbers(&mut self, numbers: impl DoubleEndedIterator<Item = u32>) -> Result<Value, Stop> {
        self.make_room(numbers.size_hint().1.unwrap_or(0).saturating_mul(LIST_CELL))?;
        Ok(self.list(numbers.map(|number| Value::int(number.into()))))
    }
}
