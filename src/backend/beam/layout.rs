//! How the values of data types look in Erlang.
//!
//! A variant without fields is an atom, and one with fields a tuple. The tuple starts with the variant's atom only
//! if another variant of the type has fields too: `Some(1)` is `{1}`, and `Ok(1)` is `{'Ok', 1}`.

use super::syntax::{atom, identifier, tuple};
use crate::ir::{Types, VariantId};
use index_vec::IndexVec;
use rustc_hash::FxHashSet;
use std::ops::Index;

pub struct Layout {
    name: String,
    is_tagged: bool,
    pub width: usize,
    /// Whether a value that is known to descend from the variant may have more fields, or another tag.
    pub has_subclasses: bool,
}

pub struct Layouts(IndexVec<VariantId, Layout>);

impl Layouts {
    pub fn new(types: &Types) -> Self {
        let parents: FxHashSet<VariantId> = types.variants.iter().filter_map(|variant| variant.parent).collect();
        let has_fields = |id: &&VariantId| !types[**id].fields.is_empty();
        let tagged: Vec<bool> =
            types.data.iter().map(|data| data.variants.iter().filter(has_fields).count() > 1).collect();
        let mut taken = FxHashSet::default();
        let layouts = types.variants.iter_enumerated().map(|(id, variant)| {
            let name = identifier(&variant.name);
            let is_new = taken.insert((variant.data, name.clone()));
            Layout {
                name: atom(&if is_new { name } else { format!("{name}#{}", variant.tag) }),
                is_tagged: tagged[variant.data.index()],
                width: variant.fields.len(),
                has_subclasses: parents.contains(&id),
            }
        });
        Self(layouts.collect())
    }
}

impl Index<VariantId> for Layouts {
    type Output = Layout;
    fn index(&self, id: VariantId) -> &Layout {
        &self.0[id]
    }
}

impl Layout {
    /// The value with these fields, or the pattern that binds them.
    pub fn term(&self, fields: &[String]) -> String {
        if fields.is_empty() {
            self.name.clone()
        } else {
            tuple(self.is_tagged.then_some(&self.name).into_iter().chain(fields))
        }
    }

    /// Where `element/2` finds a field.
    pub fn position(&self, index: u32) -> String {
        (index + 1 + u32::from(self.is_tagged)).to_string()
    }
}
