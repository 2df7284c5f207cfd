//! The types of the IR. They are interned: two types are the same exactly when their ids are.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;
use std::ops::Index;

define_index_type! { pub struct TypeId = u32; }
define_index_type! { pub struct DataId = u32; }
define_index_type! { pub struct VariantId = u32; }

impl TypeId {
    pub const VOID: Self = Self::from_raw_unchecked(0);
    pub const BOOL: Self = Self::from_raw_unchecked(1);
    pub const INT: Self = Self::from_raw_unchecked(2);
    pub const DOUBLE: Self = Self::from_raw_unchecked(3);
    pub const STR: Self = Self::from_raw_unchecked(4);
    pub const BYTES: Self = Self::from_raw_unchecked(5);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// Has one value, which is stored and passed like any other.
    Void,
    Bool,
    /// A whole number of any size.
    Int,
    /// A finite IEEE-754 binary64.
    Double,
    /// A sequence of Unicode scalar values.
    Str,
    /// A sequence of numbers from 0 to 255, which takes a byte of memory for each.
    Bytes,
    List(TypeId),
    Array(TypeId),
    /// A persistent hash table, by its keys and its values.
    Table(TypeId, TypeId),
    /// The one mutable thing. A cell never leaves the process that made it.
    Cell(TypeId),
    /// A queue of messages that belongs to one process.
    Mailbox(TypeId),
    /// A file that is being read. It never leaves the process that opened it. One that an error has left open is
    /// closed for it: at once on the VM and the BEAM, and by the JVM's collector.
    OpenFile,
    Function {
        parameters: Vec<TypeId>,
        result: TypeId,
    },
    Data(DataId),
    /// A value on its way to or from host code: a scalar, a list of terms or a function of terms. A variant is the list
    /// of its tag and its fields. Only the `Host…` primitives look inside.
    HostTerm,
}

impl Type {
    /// The types that this one is written with. A data type stands by its name, and so has none.
    pub fn parts_mut(&mut self, visit: &mut impl FnMut(&mut TypeId)) {
        match self {
            Self::List(part) | Self::Array(part) | Self::Cell(part) | Self::Mailbox(part) => visit(part),
            Self::Table(key, value) => [key, value].into_iter().for_each(visit),
            Self::Function { parameters, result } => parameters.iter_mut().chain([result]).for_each(visit),
            Self::Void | Self::Bool | Self::Int | Self::Double | Self::Str | Self::Bytes => {}
            Self::OpenFile | Self::Data(_) | Self::HostTerm => {}
        }
    }
}

/// A tuple, an enum or a whole class hierarchy: every value is exactly one of the variants.
#[derive(Clone, Debug)]
pub struct Data {
    /// For people only: it may hold any character, and is not unique.
    pub name: String,
    pub is_tuple: bool,
    pub variants: Vec<VariantId>,
}

#[derive(Clone, Debug)]
pub struct Variant {
    pub data: DataId,
    /// The position in [`Data::variants`].
    pub tag: u32,
    /// For people only: it may hold any character, and is not unique.
    pub name: String,
    /// An earlier variant of the same data type, whose fields are the first ones of this variant.
    pub parent: Option<VariantId>,
    /// All the fields, the inherited ones included.
    pub fields: Vec<TypeId>,
}

#[derive(Clone, Debug)]
pub struct Types {
    types: IndexVec<TypeId, Type>,
    interned: FxHashMap<Type, TypeId>,
    tuples: FxHashMap<Vec<TypeId>, VariantId>,
    pub data: IndexVec<DataId, Data>,
    pub variants: IndexVec<VariantId, Variant>,
}

impl Default for Types {
    fn default() -> Self {
        let mut types = Self {
            types: IndexVec::new(),
            interned: FxHashMap::default(),
            tuples: FxHashMap::default(),
            data: IndexVec::new(),
            variants: IndexVec::new(),
        };
        for scalar in [Type::Void, Type::Bool, Type::Int, Type::Double, Type::Str, Type::Bytes] {
            types.intern(scalar);
        }
        types
    }
}

impl Types {
    pub fn intern(&mut self, ty: Type) -> TypeId {
        *self.interned.entry(ty).or_insert_with_key(|ty| self.types.push(ty.clone()))
    }

    /// Every type so far.
    pub fn ids(&self) -> impl Iterator<Item = TypeId> + use<> {
        (0..self.types.len()).map(TypeId::new)
    }

    /// Changes a type wherever it is used, to one that is not interned yet.
    pub fn redefine(&mut self, id: TypeId, ty: Type) {
        self.interned.remove(&std::mem::replace(&mut self.types[id], ty.clone()));
        self.interned.insert(ty, id);
    }

    /// Changes the type of every field. Two tuple types may then have the same fields; `tuple` gives the first.
    pub fn change_fields(&mut self, change: impl Fn(TypeId) -> TypeId) {
        self.tuples.clear();
        for (id, variant) in self.variants.iter_mut_enumerated() {
            variant.fields.iter_mut().for_each(|field| *field = change(*field));
            if self.data[variant.data].is_tuple {
                self.tuples.entry(variant.fields.clone()).or_insert(id);
            }
        }
    }

    /// Adds a data type without variants, so that its variants can mention it.
    pub fn add_data(&mut self, name: impl Into<String>) -> DataId {
        let data = self.data.push(Data { name: name.into(), is_tuple: false, variants: Vec::new() });
        self.intern(Type::Data(data));
        data
    }

    pub fn add_variant(
        &mut self,
        data: DataId,
        name: impl Into<String>,
        parent: Option<VariantId>,
        fields: Vec<TypeId>,
    ) -> VariantId {
        let tag = self.data[data].variants.len() as u32;
        let variant = self.variants.push(Variant { data, tag, name: name.into(), parent, fields });
        self.data[data].variants.push(variant);
        variant
    }

    /// The only variant of the tuple type with these fields.
    pub fn tuple(&mut self, fields: Vec<TypeId>) -> VariantId {
        if let Some(&variant) = self.tuples.get(&fields) {
            return variant;
        }
        let data = self.add_data("Tuple");
        self.data[data].is_tuple = true;
        let variant = self.add_variant(data, "Tuple", None, fields.clone());
        self.tuples.insert(fields, variant);
        variant
    }

    /// Whether a variant is `ancestor`, or extends it at any remove.
    pub fn descends(&self, variant: VariantId, ancestor: VariantId) -> bool {
        std::iter::successors(Some(variant), |&variant| self[variant].parent).any(|other| other == ancestor)
    }

    pub fn of_data(&self, data: DataId) -> TypeId {
        self.interned[&Type::Data(data)]
    }

    pub fn of_variant(&self, variant: VariantId) -> TypeId {
        self.of_data(self[variant].data)
    }
}

impl Index<TypeId> for Types {
    type Output = Type;
    fn index(&self, id: TypeId) -> &Type {
        &self.types[id]
    }
}

impl Index<DataId> for Types {
    type Output = Data;
    fn index(&self, id: DataId) -> &Data {
        &self.data[id]
    }
}

impl Index<VariantId> for Types {
    type Output = Variant;
    fn index(&self, id: VariantId) -> &Variant {
        &self.variants[id]
    }
}
