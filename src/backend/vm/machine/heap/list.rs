//! Makes the lists that primitives return.

use super::Heap;
use crate::backend::vm::machine::value::{Stop, Value};

/// What one element of a list takes.
const LIST_CELL: usize = 3 * size_of::<Value>();

impl Heap {
    /// Builds a list from the front, of what `next` gives until it gives nothing.
    #[inline(always)]
    pub fn list_from(&mut self, mut next: impl FnMut(&mut Self) -> Result<Option<Value>, Stop>) -> Result<Value, Stop> {
        let Some(item) = next(self)? else { return Ok(Value::ZERO) };
        let list = self.record(0, &[item, Value::ZERO]);
        let mut last = list;
        while let Some(item) = next(self)? {
            self.make_room(LIST_CELL)?;
            let cell = self.record(0, &[item, Value::ZERO]);
            self.initialise(last, 1, cell);
            last = cell;
        }
        Ok(list)
    }

    pub fn list_of_texts(&mut self, texts: impl IntoIterator<Item: AsRef<str> + Into<String>>) -> Result<Value, Stop> {
        let mut texts = texts.into_iter();
        self.list_from(|heap| texts.next().map(|text| heap.new_text(text)).transpose())
    }

    pub fn range(&mut self, from: Value, to: Value) -> Result<Value, Stop> {
        if let Some((from, to)) = from.as_int().zip(to.as_int()) {
            self.make_room(usize::try_from(to.saturating_sub(from)).unwrap_or(0).saturating_mul(LIST_CELL))?;
            return Ok(self.list((from..to).map(Value::int)));
        }
        let (from, mut number, mut list) =
            (self.integer(from)?.into_owned(), self.integer(to)?.into_owned(), Value::ZERO);
        while number > from {
            self.make_room(LIST_CELL)?;
            number -= 1;
            let head = self.new_integer(number.clone());
            list = self.record(0, &[head, list]);
        }
        Ok(list)
    }

    pub fn list_of_numbers(&mut self, numbers: impl DoubleEndedIterator<Item = u32>) -> Result<Value, Stop> {
        self.make_room(numbers.size_hint().1.unwrap_or(0).saturating_mul(LIST_CELL))?;
        Ok(self.list(numbers.map(|number| Value::int(number.into()))))
    }
}
