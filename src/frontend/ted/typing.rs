//! What the checker learns about a unit, in tables beside its syntax.

mod declarations;

pub use declarations::{Conformance, Declarations};

use super::ast::*;
use super::intrinsics::Intrinsic;
use super::names::Lookups;
use super::types::Type;
use crate::source::{Diagnostic, Span};
use rustc_hash::{FxHashMap, FxHashSet};

/// The types of a unit's definitions, written or inferred. It is all that checking an importer reads of them.
#[derive(Clone, Default, PartialEq)]
pub struct Signatures {
    /// A method's object comes first.
    pub parameters: FxHashMap<FunctionId, Vec<Type>>,
    pub results: FxHashMap<FunctionId, Type>,
    pub constants: FxHashMap<ConstantId, Type>,
    pub fields: FxHashMap<FieldId, Type>,
    pub aliases: FxHashMap<AliasId, Type>,
    /// What each class extends, in terms of its own type parameters.
    pub parents: FxHashMap<DataId, Type>,
    /// For an overriding method, the nearest one that it overrides.
    pub overridden: FxHashMap<FunctionId, FunctionId>,
    /// The interfaces that each type parameter has to implement.
    pub bounds: FxHashMap<GenericId, Vec<Type>>,
    /// The type that each extension is for.
    pub extended: FxHashMap<DataId, Type>,
    /// What each interface extends, directly or not, in terms of its type parameters and `Self`.
    pub supers: FxHashMap<DataId, Vec<Type>>,
    pub implementations: Vec<Implementation>,
    /// For a method that implements one of an interface, that one.
    pub implemented: FxHashMap<FunctionId, FunctionId>,
    /// The functions that give no result, so that a call of one fits any type.
    pub never_return: FxHashSet<FunctionId>,
    /// The definitions that leave a part of their type to their uses, as `const none = []` does.
    pub open: FxHashSet<Item>,
}

/// That a type implements an interface. Both are in terms of the type parameters of the definition that says so.
#[derive(Clone, Copy, PartialEq)]
pub struct Implementation {
    pub holder: DataId,
    pub ty: Type,
    pub interface: Type,
}

/// What is checked as one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Item {
    Function(FunctionId),
    Constant(ConstantId),
    Field(FieldId),
    Program(ExprId, ScopeId),
}

#[derive(Default)]
pub struct Typing {
    pub signatures: Signatures,
    /// The type of each expression that has a value, before any widening.
    pub exprs: FxHashMap<ExprId, Type>,
    /// The type that a value is converted to, if that differs in the end: a wider number, or an interface.
    pub widened: FxHashMap<ExprId, Type>,
    /// The type of the value that each pattern meets.
    pub patterns: FxHashMap<PatternId, Type>,
    /// The type that each `pattern: Type` names.
    pub tested: FxHashMap<PatternId, Type>,
    /// For each call, and each function or variant that is named without one.
    pub uses: FxHashMap<ExprId, Use>,
    /// The field that each `object.name` reads.
    pub accesses: FxHashMap<ExprId, FieldId>,
    /// The variant that each pattern names.
    pub variants: FxHashMap<PatternId, VariantId>,
    /// The method of the prelude that an operator stands for, where that is not built in.
    pub operators: FxHashMap<ExprId, FunctionId>,
    /// The bounds of local functions' type parameters.
    pub local_bounds: FxHashMap<GenericId, Vec<Type>>,
    /// Each generic extension that met a bound, with its type arguments.
    pub extension_uses: Vec<(DataId, Vec<Type>, Span)>,
    /// Each method that implements one of an interface, with that one and with where the type says so.
    pub provided: Vec<(FunctionId, FunctionId, Span)>,
    /// The results of lambdas and local functions.
    pub local_results: FxHashMap<FunctionId, Type>,
    /// The files whose open definitions were used. They have to be checked together with this one.
    pub needs_together: FxHashSet<UnitId>,
    pub diagnostics: Vec<Diagnostic>,
    /// A value whose type nothing tells. Any other error is the likelier cause, and then this is not reported.
    pub unknown_type: Option<Diagnostic>,
    pub lookups: Lookups,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    /// A top-level function, an enum's method, or a method reached through `super`.
    Function(FunctionId),
    /// A method of a class or of an interface, which the object's own type picks.
    Method(FunctionId),
    /// A `let fun`, by the variable that names it.
    Local(PatternId),
    Variant(VariantId),
    Class(DataId),
    Intrinsic(Intrinsic),
    /// The value of an expression.
    Value(ExprId),
}

#[derive(Clone, Debug)]
pub struct Use {
    pub callee: Callee,
    pub type_arguments: Vec<Type>,
    /// The arguments as written, a method's object first, each with the position of its parameter.
    pub arguments: Vec<(ExprId, usize)>,
}

impl Item {
    pub fn unit(self) -> UnitId {
        match self {
            Self::Function(FunctionId { unit, .. })
            | Self::Constant(ConstantId { unit, .. })
            | Self::Field(FieldId { unit, .. })
            | Self::Program(ExprId { unit, .. }, _) => unit,
        }
    }
}

impl Signatures {
    pub fn types_mut(&mut self) -> impl Iterator<Item = &mut Type> {
        let functions = self.parameters.values_mut().flatten().chain(self.results.values_mut());
        let values = self.constants.values_mut().chain(self.fields.values_mut());
        let interfaces =
            self.bounds.values_mut().chain(self.supers.values_mut()).flatten().chain(self.extended.values_mut());
        let implementations = self.implementations.iter_mut().flat_map(|it| [&mut it.ty, &mut it.interface]);
        functions
            .chain(values)
            .chain(self.aliases.values_mut())
            .chain(self.parents.values_mut())
            .chain(interfaces)
            .chain(implementations)
    }
}

impl Typing {
    pub fn of(&self, expr: ExprId) -> Type {
        self.exprs.get(&expr).copied().unwrap_or(Type::ERROR)
    }

    pub fn of_pattern(&self, pattern: PatternId) -> Type {
        self.patterns.get(&pattern).copied().unwrap_or(Type::ERROR)
    }

    pub fn types_mut(&mut self) -> impl Iterator<Item = &mut Type> {
        let exprs = self.exprs.values_mut().chain(self.widened.values_mut());
        let patterns = self.patterns.values_mut().chain(self.tested.values_mut());
        let calls = self.uses.values_mut().flat_map(|used| &mut used.type_arguments);
        let calls = calls.chain(self.extension_uses.iter_mut().flat_map(|it| &mut it.1));
        exprs.chain(patterns).chain(calls).chain(self.local_results.values_mut()).chain(self.signatures.types_mut())
    }
}
