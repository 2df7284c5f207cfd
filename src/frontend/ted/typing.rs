//! What the checker learns about a unit, in tables beside its syntax.

use super::ast::*;
use super::intrinsics::Intrinsic;
use super::names::Lookups;
use super::types::{Head, Type, Types};
use crate::source::Diagnostic;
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
    /// The functions that give no result, so that a call of one fits any type.
    pub never_return: FxHashSet<FunctionId>,
    /// The definitions that leave a part of their type to their uses, as `const none = []` does.
    pub open: FxHashSet<Item>,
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
    /// The type that a number is expected to have. It is widened if that differs in the end.
    pub widened: FxHashMap<ExprId, Type>,
    /// The type of the value that each pattern meets.
    pub patterns: FxHashMap<PatternId, Type>,
    /// The type that each `pattern: Type` names.
    pub tested: FxHashMap<PatternId, Type>,
    /// For each call, and each function or variant that is named without one.
    pub uses: FxHashMap<ExprId, Use>,
    /// The field that each `object.name` reads.
    pub accesses: FxHashMap<ExprId, FieldId>,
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
    /// A class's method, which the object's own class may override.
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
        functions.chain(values).chain(self.aliases.values_mut()).chain(self.parents.values_mut())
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
        exprs.chain(patterns).chain(calls).chain(self.local_results.values_mut()).chain(self.signatures.types_mut())
    }
}

/// Questions about classes, which both the checker and the phases after it ask.
pub trait Declarations {
    fn ast(&self) -> &Ast;
    fn types(&self) -> &Types;
    fn signatures(&self, unit: UnitId) -> &Signatures;

    fn parent(&self, class: DataId) -> Option<Type> {
        self.ast()[class].parent.as_ref()?;
        self.signatures(class.unit).parents.get(&class).copied()
    }

    /// A class, then its parent, and so on.
    fn lineage(&self, class: DataId) -> impl Iterator<Item = DataId> {
        std::iter::successors(Some(class), |&class| self.types().data_of(self.parent(class)?))
    }

    fn root_class(&self, class: DataId) -> DataId {
        self.lineage(class).last().unwrap_or(class)
    }

    /// The type of an object, seen as one of its own class's ancestors.
    fn lift(&self, mut ty: Type, ancestor: DataId) -> Option<Type> {
        let types = self.types();
        loop {
            let class = types.data_of(ty)?;
            if class == ancestor {
                return Some(ty);
            }
            ty = types.substitute(self.parent(class)?, &self.ast()[class].generics, &types.arguments(ty));
        }
    }

    /// An enum or a class, applied to its own type parameters.
    fn own_type(&self, data: DataId) -> Type {
        self.types().make(Head::Data(data), self.types().generics(&self.ast()[data].generics))
    }

    /// The fields of a class, the inherited ones first.
    fn all_fields(&self, class: DataId) -> Vec<FieldId> {
        let lineage: Vec<DataId> = self.lineage(class).collect();
        lineage.iter().rev().flat_map(|&class| &self.ast()[class].fields).copied().collect()
    }

    fn method_named(&self, data: DataId, name: &str) -> Option<FunctionId> {
        let mut methods = self.lineage(data).flat_map(|data| &self.ast()[data].methods).copied();
        methods.find(|&method| &*self.ast()[method].name.text == name)
    }

    fn overridden(&self, method: FunctionId) -> Option<FunctionId> {
        self.ast()[method].this?;
        self.signatures(method.unit).overridden.get(&method).copied()
    }

    /// The method that all the overrides of this one go back to.
    fn family(&self, method: FunctionId) -> FunctionId {
        std::iter::successors(Some(method), |&method| self.overridden(method)).last().unwrap_or(method)
    }
}
