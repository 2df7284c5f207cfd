//! What the native interface adds to the description of a boundary: methods, and a way into each type.
//!
//! No term is built. Generated host code takes values apart and builds them through [entries](EntryId), which are small
//! functions of the IR, so it depends on no backend's layout. A type parameter stands for a value of the host that is
//! only passed along.

use super::HostTypeId;
use index_vec::define_index_type;
use std::collections::BTreeMap;

define_index_type! {
    /// A function of the IR that host code calls directly.
    pub struct EntryId = u32;
}
define_index_type! {
    /// Tells apart the type arguments at which a generic handle was made.
    pub struct InstanceId = u32;
}

/// An entry with more parameters takes one list, with a term around each argument. No pass then packs any entry's.
pub const MAX_ENTRY_PARAMETERS: usize = 60;

#[derive(Clone, Debug, Default)]
pub struct Native {
    /// The comment that opens the entry file.
    pub doc: String,
    pub functions: Vec<Export>,
    pub declarations: Vec<Declaration>,
    /// For each type that crosses, apart from scalars and type parameters.
    pub access: BTreeMap<HostTypeId, Access>,
}

/// An enum, a class, a handle or an interface.
#[derive(Clone, Debug)]
pub struct Declaration {
    /// Applied to its own type parameters.
    pub ty: HostTypeId,
    /// The same, as its values cross where nothing is known of those.
    pub instance: HostTypeId,
    /// The declared interfaces that it implements or extends.
    pub interfaces: Vec<HostTypeId>,
    pub members: Vec<Export>,
    /// Whether its method `show` is that of `Show`, and its `compare` that of `Ordered`.
    pub is_shown: bool,
    pub is_ordered: bool,
}

/// One arity of a function or a method.
#[derive(Clone, Debug)]
pub struct Export {
    /// A function type with the name, the place and the comment. A method's object is its first parameter.
    pub heading: HostTypeId,
    pub role: Role,
    /// Its own type parameters.
    pub generics: Vec<HostTypeId>,
    /// Whether its result is the changed object, or a tuple that starts with it.
    pub changes_this: bool,
    /// The position of a generic handle, by whose instance the call is chosen. Without one there is only one call.
    pub selector: Option<usize>,
    pub calls: Vec<Invocation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Function,
    Method,
    /// Makes a handle from its public fields.
    Constructor,
    /// A method of an interface, with the entry of its default body.
    Requirement(Option<EntryId>),
}

#[derive(Clone, Copy, Debug)]
pub struct Invocation {
    pub instance: Option<InstanceId>,
    /// The heading, at the type arguments of this call.
    pub signature: HostTypeId,
    pub entry: EntryId,
}

#[derive(Clone, Debug)]
pub enum Access {
    /// Each runtime knows its own lists.
    List,
    /// An array, a set or a dict, which crosses as a list.
    Listed {
        list: HostTypeId,
        from_list: EntryId,
        to_list: EntryId,
    },
    /// A tuple, an `Option`, an enum, a class or a host object. `position` tells which of several cases a value is.
    Cases {
        position: Option<EntryId>,
        cases: Vec<CaseAccess>,
    },
    Handle(HandleAccess),
    /// `wrap` makes a function value of a callback, and `apply` calls one.
    Function {
        wrap: EntryId,
        apply: EntryId,
    },
    Interface(InterfaceAccess),
}

#[derive(Clone, Debug)]
pub struct CaseAccess {
    /// For a class of a family, that class. Otherwise the type itself.
    pub owner: HostTypeId,
    /// Fails if the fields break a rule of a library type.
    pub make: EntryId,
    pub fields: Vec<FieldAccess>,
}

#[derive(Clone, Debug)]
pub struct FieldAccess {
    pub get: EntryId,
    pub default: Option<EntryId>,
    /// Whether the default may differ from one time to the next.
    pub default_varies: bool,
}

#[derive(Clone, Debug)]
pub struct HandleAccess {
    pub instance: InstanceId,
    /// The type itself, and then the classes below it.
    pub classes: Vec<HostTypeId>,
    pub position: Option<EntryId>,
    pub equal: Option<EntryId>,
    /// Gives a text that is the same for equal values.
    pub text: Option<EntryId>,
}

#[derive(Clone, Debug)]
pub struct InterfaceAccess {
    /// The position of a value's type among the implementers. That of the host's own comes next, and then any other.
    pub position: EntryId,
    /// The types of the library that the host can name. A family of classes is one.
    pub implementers: Vec<(HostTypeId, Wrapper)>,
    /// Around a callback, whose first argument is the [number](Requirement::number) of a method.
    pub of_host: Wrapper,
    pub requirements: Vec<Requirement>,
}

#[derive(Clone, Copy, Debug)]
pub struct Wrapper {
    pub wrap: EntryId,
    pub unwrap: EntryId,
}

#[derive(Clone, Debug)]
pub struct Requirement {
    pub number: usize,
    /// As the interface declares it, and at the type arguments that cross.
    pub heading: HostTypeId,
    pub signature: HostTypeId,
    pub changes_this: bool,
    pub dispatch: EntryId,
    pub default: Option<EntryId>,
}

impl Native {
    pub fn exports(&self) -> impl Iterator<Item = &Export> {
        self.functions.iter().chain(self.declarations.iter().flat_map(|declaration| &declaration.members))
    }

    /// The cases of a type that has them.
    pub fn cases(&self, ty: HostTypeId) -> &[CaseAccess] {
        match self.access.get(&ty) {
            Some(Access::Cases { cases, .. }) => cases,
            _ => &[],
        }
    }
}
