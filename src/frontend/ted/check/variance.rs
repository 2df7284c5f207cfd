//! Finds the type arguments in which a subclass may stand for its parent.

use super::*;

impl Checker<'_> {
    pub(super) fn is_covariant(&self, head: Head, position: usize) -> bool {
        let Head::Data(data) = head else { return !self.is_invariant(head, position, &mut FxHashSet::default()) };
        let generic = self.ast[data].generics[position];
        let known = self.invariant.borrow().get(&generic).copied();
        let is_invariant = known.unwrap_or_else(|| self.is_invariant(head, position, &mut FxHashSet::default()));
        self.invariant.borrow_mut().insert(generic, is_invariant);
        !is_invariant
    }

    /// An enum is invariant in a parameter that one of its fields is invariant in.
    fn is_invariant(&self, head: Head, position: usize, seen: &mut FxHashSet<GenericId>) -> bool {
        let Head::Data(data) = head else { return matches!(head, Head::Cell | Head::Mailbox) };
        let (data, generic) = (&self.ast[data], self.ast[data].generics[position]);
        let fields = data.variants.iter().flat_map(|&variant| &self.ast[variant].fields);
        let mut types = fields.filter_map(|&field| self.known_type(Item::Field(field)));
        data.kind != DataKind::Enum
            || (seen.insert(generic) && types.any(|ty| deeper(|| self.holds_invariantly(ty, generic, seen))))
    }

    fn holds_invariantly(&self, ty: Type, generic: GenericId, seen: &mut FxHashSet<GenericId>) -> bool {
        let (head, arguments) = (self.head(ty), self.arguments(ty));
        arguments.iter().enumerate().any(|(position, &argument)| {
            self.types.generics_in(argument).any(|other| other == generic)
                && ((head == Head::Function && position + 1 < arguments.len())
                    || self.is_invariant(head, position, seen)
                    || self.holds_invariantly(argument, generic, seen))
        })
    }
}
