//! The functions that the compiler provides. All but `debug` are the library's alone, as `Primitive.NAME`.

use super::tables::Table;
use crate::ir::{Effect, Primitive, Shape, Signature};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Intrinsic {
    Primitive(Primitive),
    Fail,
    /// `str(x)`.
    Text,
    /// Puts the pieces of a value's quoted form in front of a reversed list of pieces.
    Show,
    /// -1, 0 or 1.
    Compare,
    /// An empty `Entries`, of the kind that suits the program.
    EmptyEntries,
    /// The keys of a hash table, sorted.
    KeysInOrder,
    /// The whole part of any kind of number.
    Truncate,
    /// The `double` nearest to any kind of number.
    ToDouble,
    Table(Table),
    /// The atom of this name.
    Atom,
    Debug,
}

impl Intrinsic {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "atom" => Self::Atom,
            "fail" => Self::Fail,
            "text" => Self::Text,
            "show" => Self::Show,
            "compare" => Self::Compare,
            "empty_entries" => Self::EmptyEntries,
            "keys_in_order" => Self::KeysInOrder,
            "to_double" => Self::ToDouble,
            "truncate" => Self::Truncate,
            _ if let Some(table) = Table::named(name) => Self::Table(table),
            _ => Self::Primitive(Primitive::named(name)?),
        })
    }

    pub fn signature(self) -> Signature {
        use Shape::*;
        let (parameters, result, effect): (&[Shape], _, _) = match self {
            Self::Primitive(primitive) => return primitive.signature(),
            Self::Fail => (&[Str], T, Effect::Fails),
            Self::Text => (&[T], Str, Effect::Pure),
            Self::Show => (&[T, List(&Str)], List(&Str), Effect::Pure),
            Self::Compare => (&[T, T], Int, Effect::Fails),
            Self::EmptyEntries => (&[], T, Effect::Pure),
            Self::KeysInOrder => (&[Shape::Table], List(&Key), Effect::Pure),
            Self::Truncate => (&[T], Int, Effect::Pure),
            Self::ToDouble => (&[T], Double, Effect::Fails),
            Self::Table(_) => (&[], Str, Effect::Pure),
            Self::Atom => (&[Str], T, Effect::Pure),
            Self::Debug => (&[], Void, Effect::World),
        };
        Signature { parameters, result, effect }
    }
}
