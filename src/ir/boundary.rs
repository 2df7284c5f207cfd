//! Where a program meets host code: the functions that it takes from the host, and those that it gives.
//!
//! A value crosses in two steps. Code in the IR takes it to a [term](super::Type::HostTerm). The host's runtime then
//! follows a [`HostType`], and makes of the term what a programmer of that host expects. Names here are those of the
//! source: each host spells them in its own way, and states its own limits.

use super::FunctionId;
use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashSet;

define_index_type! { pub struct HostTypeId = u32; }

#[derive(Clone, Debug, Default)]
pub struct Boundary {
    pub types: IndexVec<HostTypeId, HostType>,
    /// The enums and classes among the types, each applied to its own type parameters.
    pub declarations: Vec<HostTypeId>,
    pub externs: Vec<Extern>,
    /// A library's functions, in the order in which its entry hands them to [`super::Primitive::HostExport`].
    pub exports: Vec<HostTypeId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Platform {
    Jvm,
    Beam,
}

/// A type as the source has it, before classes are erased and collections become trees.
#[derive(Clone, Debug)]
pub struct HostType {
    pub kind: HostKind,
    /// Unique among the enums and classes. Empty for a type that is known by its structure.
    pub name: String,
    /// `FILE:LINE:COLUMN` of the name, if the user wrote it.
    pub place: String,
    pub arguments: Vec<HostTypeId>,
    /// Elements; or cases, labelled by their tags; or fields; or parameters, and last the result.
    pub parts: Vec<Part>,
    /// For an enum or a class, its entry in [`Boundary::declarations`].
    pub declaration: Option<HostTypeId>,
    /// For the declaration of a class, what it extends.
    pub parent: Option<HostTypeId>,
}

#[derive(Clone, Debug)]
pub struct Part {
    pub label: String,
    /// As [`HostType::place`].
    pub place: String,
    pub ty: HostTypeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HostKind {
    Void,
    Bool,
    Int,
    Double,
    Str,
    Bytes,
    Atom,
    List,
    Set,
    Dict,
    Tuple,
    Function,
    Option,
    Enum,
    /// Its cases are the class itself, and then all below it.
    Class,
    Case,
    /// A type parameter of a declaration.
    Parameter,
}

#[derive(Clone, Debug)]
pub struct Extern {
    pub ty: HostTypeId,
    /// What the program calls. It holds the `else` body, or fails, until a binding takes its place.
    pub function: FunctionId,
    /// Calls the host's function. Before the parameters of `function` it takes the signature for
    /// [`super::Primitive::HostFind`].
    pub host_call: FunctionId,
    pub has_fallback: bool,
    pub bindings: Vec<HostBinding>,
}

#[derive(Clone, Debug)]
pub struct HostBinding {
    pub platform: Platform,
    /// The host's name for its function.
    pub target: String,
    /// `FILE:LINE:COLUMN`
    pub place: String,
}

/// The types that one host cannot express.
pub trait HostLimits {
    /// Why no value of this type can cross, whatever its parts are.
    fn obstacle(&self, boundary: &Boundary, ty: &HostType) -> Option<&'static str>;
}

impl HostType {
    pub fn new(kind: HostKind, name: impl Into<String>, place: String) -> Self {
        let (arguments, parts) = Default::default();
        Self { kind, name: name.into(), place, arguments, parts, declaration: None, parent: None }
    }

    /// Whether the host has a type of its name.
    pub fn is_declared(&self) -> bool {
        matches!(self.kind, HostKind::Enum | HostKind::Class | HostKind::Case)
    }

    /// For a function: all parts but the result.
    pub fn parameters(&self) -> &[Part] {
        &self.parts[..self.parts.len() - 1]
    }
}

impl Part {
    /// A part that has no place in the source.
    pub fn new(label: impl Into<String>, ty: HostTypeId) -> Self {
        Self { label: label.into(), place: String::new(), ty }
    }
}

impl Extern {
    pub fn binding(&self, platform: Option<Platform>) -> Option<&HostBinding> {
        self.bindings.iter().find(|binding| Some(binding.platform) == platform)
    }
}

impl Platform {
    pub fn named(name: &str) -> Option<Self> {
        [("jvm", Self::Jvm), ("beam", Self::Beam)].iter().find(|known| known.0 == name).map(|known| known.1)
    }
}

impl Boundary {
    /// The types that the host must know in order to call a function, less that of the function itself.
    pub fn reached_from(&self, function: HostTypeId) -> impl Iterator<Item = &HostType> {
        let (mut pending, mut seen) = (self.types[function].arguments.clone(), FxHashSet::default());
        std::iter::from_fn(move || {
            let ty = &self.types[std::iter::from_fn(|| pending.pop()).find(|&id| seen.insert(id))?];
            pending.extend(ty.declaration.iter().chain(&ty.parent).chain(&ty.arguments));
            pending.extend(ty.parts.iter().map(|part| part.ty));
            Some(ty)
        })
    }

    /// Why the parameters or the result of a function cannot cross to a host, if they cannot.
    pub fn obstacle(&self, function: HostTypeId, limits: &dyn HostLimits) -> Option<&'static str> {
        self.reached_from(function).find_map(|ty| limits.obstacle(self, ty))
    }
}
