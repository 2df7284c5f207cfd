//! Where a program meets host code: the functions that it takes from the host, and those that it gives.
//!
//! A value crosses in two steps. Code in the IR takes it to a [term](super::Type::HostTerm). The host's runtime then
//! follows a [`HostType`], and makes of the term what a programmer of that host expects. The [`Native`] interface has
//! code generated from the same types instead. Names here are those of the source: each host spells them in its own
//! way, and states its own limits.

mod native;

pub use native::*;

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
    /// A library with the native interface has this in place of `exports`.
    pub native: Option<Native>,
    pub entries: IndexVec<EntryId, FunctionId>,
    /// For the stack traces of a library.
    pub function_lines: Vec<FunctionLines>,
}

/// The interface that a library offers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum)]
pub enum Api {
    /// Static functions over generated data types, the same on every host
    #[default]
    Plain,
    /// What a programmer of the host would write: its own types, methods and docs
    Native,
}

#[derive(Clone, Debug)]
pub struct FunctionLines {
    pub name: String,
    pub arity: usize,
    pub file: String,
    pub lines: std::ops::RangeInclusive<u32>,
}

/// The types of the standard library that a host has a form of its own for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    Decimal,
    Date,
    Instant,
    Uuid,
    Result,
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
    /// Empty for a type that is known by its structure. In the plain interface it is unique among the others.
    pub name: String,
    /// The modules around its definition, the outermost first. The entry file has none.
    pub module: Vec<String>,
    pub doc: String,
    pub standard: Option<Standard>,
    /// For a host object, the hosts that have it. A `target` is the name of a Java class, or empty.
    pub bindings: Vec<HostBinding>,
    /// For a host object, whether other targets have a stand-in. For an `Option` or a function, whether its payload or
    /// its result was written as a type parameter, so that its form must not depend on what that stands for.
    pub is_open: bool,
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
    pub doc: String,
    pub ty: HostTypeId,
    /// Whether the definition that it is inherited from has a type parameter here.
    pub is_generic: bool,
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
    /// In the native interface, an enum or a class with private parts. It has none to the host.
    Handle,
    /// Its parts are the types that its methods mention.
    Interface,
    /// An `extern type`.
    Foreign,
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
    /// The word that the source has for the host.
    pub word: String,
    /// The host's name for its function.
    pub target: String,
    /// `FILE:LINE:COLUMN`
    pub place: String,
}

/// The types that one host cannot express.
pub trait HostLimits {
    /// Why no value of this type can cross, whatever its parts are.
    fn obstacle(&self, boundary: &Boundary, ty: &HostType) -> Option<&'static str>;

    fn api(&self) -> Api {
        Api::Plain
    }
}

impl HostType {
    pub fn new(kind: HostKind, name: impl Into<String>, place: String) -> Self {
        let (module, doc, standard, bindings, is_open, arguments, parts, declaration, parent) = Default::default();
        let name = name.into();
        Self { kind, name, module, doc, standard, bindings, is_open, place, arguments, parts, declaration, parent }
    }

    /// Whether the host has a type of its name.
    pub fn is_declared(&self) -> bool {
        matches!(self.kind, HostKind::Enum | HostKind::Class | HostKind::Case | HostKind::Handle | HostKind::Interface)
    }

    pub fn binding(&self, platform: Platform) -> Option<&HostBinding> {
        self.bindings.iter().find(|binding| binding.platform == platform)
    }

    /// For a function: its last part.
    pub fn result(&self) -> &Part {
        &self.parts[self.parts.len() - 1]
    }

    /// For a function: all parts but the result.
    pub fn parameters(&self) -> &[Part] {
        &self.parts[..self.parts.len() - 1]
    }
}

impl Part {
    /// A part that has no place in the source.
    pub fn new(label: impl Into<String>, ty: HostTypeId) -> Self {
        Self { label: label.into(), place: String::new(), doc: String::new(), ty, is_generic: false }
    }
}

impl Extern {
    pub fn binding(&self, platform: Option<Platform>) -> Option<&HostBinding> {
        self.bindings.iter().find(|binding| Some(binding.platform) == platform)
    }
}

impl Platform {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "jvm" => Some(Self::Jvm),
            "beam" | "erlang" | "elixir" => Some(Self::Beam),
            _ => None,
        }
    }
}

impl Boundary {
    pub fn is_library(&self) -> bool {
        !self.exports.is_empty() || self.native.is_some()
    }

    /// Whether it is an enum without fields.
    pub fn is_enumeration(&self, ty: &HostType) -> bool {
        ty.kind == HostKind::Enum && ty.parts.iter().all(|case| self.types[case.ty].parts.is_empty())
    }

    /// The types that the host must know in order to call a function, less that of the function itself.
    pub fn reached_from(&self, function: HostTypeId) -> impl Iterator<Item = &HostType> {
        self.within(self.types[function].arguments.clone())
    }

    /// These types, and all that they mention.
    pub fn within(&self, mut pending: Vec<HostTypeId>) -> impl Iterator<Item = &HostType> {
        let mut seen = FxHashSet::default();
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
