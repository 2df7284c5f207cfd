//! Decides, for each type of dict or set, whether it is a hash table or a tree. See `stdlib/internal/Entries.ted`.

use super::*;

/// A key with more levels than this is taken for a recursive one, which the hosts could not hash in bounded stack.
const DEEPEST_KEY: usize = 10;

impl Lowerer<'_> {
    /// What is lowered later may still change the answer, from false to true. So may a later entry of the REPL.
    pub(super) fn needs_tree(&mut self, entries: Type) -> bool {
        let arguments = self.types.arguments(entries).to_vec();
        let (key, tree) = (arguments[0], self.program.library_function(LibraryFunction::EntriesTree));
        self.may_gain_subclasses
            || self.functions.contains_key(&Job::Function(tree, arguments))
            || !self.is_hashable(key, DEEPEST_KEY)
    }

    /// Whether two values are the same key exactly when they have the same structure, on every host.
    fn is_hashable(&mut self, ty: Type, levels: usize) -> bool {
        let parts: Vec<Type> = match self.types.head(ty) {
            Head::Void | Head::Bool | Head::Int | Head::Str | Head::Atom | Head::Bytes => return true,
            Head::Tuple | Head::List => self.types.arguments(ty).to_vec(),
            Head::Data(_) if self.custom(ty, LibraryType::Equal).is_none() && !self.has_users_order(ty) => {
                let variants = self.variants_of(ty);
                variants.iter().flat_map(|(_, layout)| &layout.fields).map(|field| field.1).collect()
            }
            // The two zeros of a double are one key.
            _ => return false,
        };
        levels > 0 && parts.into_iter().all(|part| self.is_hashable(part, levels - 1))
    }

    fn has_users_order(&mut self, ty: Type) -> bool {
        let found = self.conformance(ty, self.program.library_type(LibraryType::Ordered));
        found.and_then(|found| found.holder).is_some_and(|holder| !self.program.is_library(holder.unit))
    }

    pub(super) fn empty_entries(&mut self, entries: Type) -> ir::Function {
        let maker =
            if self.needs_tree(entries) { LibraryFunction::EntriesSorted } else { LibraryFunction::EntriesHashed };
        let job = Job::Function(self.program.library_function(maker), self.types.arguments(entries).to_vec());
        let (mut body, _) = Body::generated(self, "empty entries".into(), &[], entries);
        body.forward(job, Vec::new());
        body.code.finish()
    }
}

impl Body<'_, '_> {
    /// The hosts know the order of ints and of text.
    pub fn keys_in_order(&mut self, table: Operand, list: Type) -> Operand {
        let (key, ty) = (self.lowerer.types.arguments(list)[0], self.lowerer.lower(list));
        if matches!(self.lowerer.types.head(key), Head::Int | Head::Str | Head::Atom) {
            return self.code.primitive(ty, Primitive::TableSortedKeys, [table]);
        }
        let keys = self.code.primitive(ty, Primitive::TableKeys, [table]);
        self.call_library(LibraryFunction::ListSort, &[key], vec![keys], None)
    }
}
