//! Containers and Mappers, written out or by comprehension.

use super::*;

const SUBTYPES: [(&str, Layout); 8] = [
    ("Vector", Layout::Row),
    ("Deque", Layout::Row),
    ("List", Layout::Row),
    ("Set", Layout::Set),
    ("SortedVector", Layout::Sorted),
    ("SortedDeque", Layout::Sorted),
    ("SortedList", Layout::Sorted),
    ("SortedSet", Layout::SortedSet),
];

impl Parser<'_> {
    pub(super) fn collection(&mut self, start: usize) -> Parsed<Expression> {
        let mut comparator = if self.eat("[") { self.list("]", start)? } else { Vec::new() };
        let opened = self.start();
        if comparator.len() > 1 || !self.eat("{") {
            let fault = Diagnostic::error("square brackets make no value here").at(self.since(start));
            return Err(fault.help("a Container is `{1, 2}`, and a Matrix holds only literals: `[[1, 2], [3, 4]]`"));
        }
        let mut items = Vec::new();
        while !self.sees("}") && (items.is_empty() || self.eat(",")) {
            items.push(self.item()?);
        }
        self.close("}", opened)?;
        let (subtype, span) = (self.subtype(), self.since(start));
        let pairs = items.iter().filter(|item| item.values.len() == 2).count();
        let layout = match (subtype, comparator.is_empty()) {
            (None, true) if pairs == items.len() => Layout::Mapper,
            _ if pairs > 0 => {
                let fault = Diagnostic::error("this is neither a Container nor a Mapper").at(span);
                return Err(fault.help("in a Mapper every item is `key : value`, and it has no subtype or order"));
            }
            (None, true) => Layout::Row,
            (None, false) => Layout::Sorted,
            (Some(Layout::Row | Layout::Set), false) => {
                return Err(Diagnostic::error("a Container with a Comparator needs a sorted subtype").at(span));
            }
            (Some(layout), _) => layout,
        };
        Ok(Expression::collection(span, layout, comparator.pop(), items))
    }

    fn subtype(&mut self) -> Option<Layout> {
        let before = self.at;
        let found = if self.eat(":") { SUBTYPES.into_iter().find(|(name, _)| self.eat(name)) } else { None };
        if found.is_none() {
            self.at = before;
        }
        found.map(|(_, layout)| layout)
    }

    fn item(&mut self) -> Parsed<Item> {
        let mut item = Item::plain(vec![self.expression()?]);
        if self.eat(":") {
            item.values.push(self.expression()?);
        }
        if self.eat("for") {
            item.generator = Some(self.generator(|this| this.nested(Self::operation))?);
            item.filter = if self.eat("if") { Some(self.expression()?) } else { None };
        }
        Ok(item)
    }
}
