//! What is known of a value before the run. `Never` is below all classes, `Whole` below `Number`, and `Any` above all.

use index_vec::define_index_type;

define_index_type! { pub struct UserClassId = u32; }

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Class {
    /// No value ever arrives.
    Never,
    /// A whole Number of the standard precision, held as a plain `int`.
    Whole,
    Number,
    Boolean,
    String,
    Container,
    Mapper,
    Functional,
    Comparator,
    Matrix,
    Symbolic,
    Image,
    Void,
    User(UserClassId),
    Any,
    /// Not a value: the cell of a variable that shares it.
    Reference,
    /// Not a value: the list of syntaxes that the library asks the program for.
    Syntaxes,
}

/// The name of each is also that of its variant of `Ulan.Value`.
pub const BASIC: [(&str, Class); 12] = [
    ("Number", Class::Number),
    ("Boolean", Class::Boolean),
    ("String", Class::String),
    ("Container", Class::Container),
    ("Mapper", Class::Mapper),
    ("Functional", Class::Functional),
    ("Comparator", Class::Comparator),
    ("Matrix", Class::Matrix),
    ("Symbolic", Class::Symbolic),
    ("Image", Class::Image),
    ("Void", Class::Void),
    ("Any", Class::Any),
];

impl Class {
    pub fn basic(name: &str) -> Option<Self> {
        BASIC.iter().find(|(known, _)| *known == name).map(|(_, class)| *class)
    }

    pub fn basic_name(self) -> &'static str {
        BASIC.iter().find(|(_, class)| *class == self.named()).map_or("Any", |(name, _)| name)
    }

    /// The class that a program would call it.
    pub fn named(self) -> Self {
        if self == Self::Whole { Self::Number } else { self }
    }

    pub fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Never, class) | (class, Self::Never) => class,
            _ if self == other => self,
            _ if self.named() == other.named() => Self::Number,
            _ => Self::Any,
        }
    }

    /// Whether a value may hold others.
    pub fn may_have_parts(self) -> bool {
        matches!(self, Self::Container | Self::Mapper | Self::User(_) | Self::Any)
    }

    /// Whether dispatch leaves the class out until the program makes such a value. This keeps its code out too.
    pub fn is_optional(self) -> bool {
        matches!(self, Self::Comparator | Self::Matrix | Self::Symbolic | Self::Image | Self::User(_))
    }
}
