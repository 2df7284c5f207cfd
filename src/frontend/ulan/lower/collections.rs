//! Containers and Mappers. Each starts as a Vector of its items.

use super::*;

/// More items than this are added one by one, so that they are not all alive at once.
const MOST_AT_ONCE: usize = 16;

impl<'a> Body<'_, 'a> {
    pub fn collection(&mut self, collection: &'a Collection) -> Option<Value> {
        let comparator = match &collection.comparator {
            Some(order) => {
                let value = self.value(order)?;
                Some(self.located(order.span, |this| this.convert(value, Class::Comparator))?.operand)
            }
            None => None,
        };
        let items = self.items(collection)?;
        let container = match collection.layout {
            Layout::Row => items,
            Layout::Set => self.library("UlanContainer", "set", [items]),
            Layout::Sorted | Layout::SortedSet => {
                let comparator = comparator.unwrap_or_else(|| self.library("UlanFunctional", "natural", []));
                let is_distinct = Operand::bool(collection.layout == Layout::SortedSet);
                self.library("UlanContainer", "sorted", [items, comparator, is_distinct])
            }
            Layout::Mapper => {
                return Some(Value::new(self.library("UlanMapper", "from_alternating", [items]), Class::Mapper));
            }
        };
        Some(Value::new(container, Class::Container))
    }

    pub fn vector(&mut self, elements: &[Value]) -> Value {
        let list = self.list(elements);
        Value::new(self.library("UlanContainer", "vector", [list]), Class::Container)
    }

    fn items(&mut self, collection: &'a Collection) -> Option<Operand> {
        let Collection { items, gathered, .. } = collection;
        if let [Item { values, generator: Some(generator), filter: None }] = &items[..]
            && let ([value], [source], [counter]) = (&values[..], &generator.sources[..], &generator.variables[..])
            && matches!(value.kind, Kind::Truth(_) | Kind::Number { .. } | Kind::Text(_))
            && counter.class == Class::Any
        {
            let (count, value) = (self.iterations(source)?, self.value(value)?);
            let arguments = [self.boxed(&value), count];
            return Some(self.library("UlanContainer", "repeated", arguments));
        }
        let at_once = items.iter().take(MOST_AT_ONCE).take_while(|item| item.generator.is_none()).count();
        let first = items[..at_once].iter().flat_map(|item| &item.values).map(|value| self.copy(value));
        let first = first.collect::<Option<Vec<_>>>()?;
        let vector = self.vector(&first);
        self.code.assign(local(*gathered), vector);
        for item in &items[at_once..] {
            match &item.generator {
                Some(generator) => self.iterate(generator, &mut |this| this.gather_if(item, *gathered)),
                None => self.gather(item, *gathered)?,
            }
        }
        let vector = self.code.read(local(*gathered))?;
        self.arrived(vector).map(|vector| vector.operand)
    }

    fn gather_if(&mut self, item: &'a Item, gathered: VariableId) {
        self.merge(MergeKind::Branches, |this, next| {
            if let Some(filter) = &item.filter {
                let holds = this.condition(filter);
                this.branch(holds, false, |this| this.leave(next));
            }
            this.gather(item, gathered);
            this.leave(next);
        });
    }

    fn gather(&mut self, item: &'a Item, gathered: VariableId) -> Option<()> {
        for value in &item.values {
            let value = self.copy(value)?;
            let arguments = [self.code.read(local(gathered))?.operand, self.boxed(&value)];
            let longer = self.library("UlanContainer", "push_back", arguments);
            self.code.assign(local(gathered), Value::new(longer, Class::Container));
        }
        Some(())
    }
}
