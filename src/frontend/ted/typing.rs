//! What the checker learns about a program, in tables beside its syntax.

use super::ast::*;
use super::intrinsics::Intrinsic;
use super::types::{Head, Type, Types};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Typing {
    pub types: Types,
    /// The type of each expression that has a value, before any widening.
    pub exprs: IndexVec<ExprId, Option<Type>>,
    /// The type that a number is expected to have. It is widened if that differs in the end.
    pub widened: FxHashMap<ExprId, Type>,
    /// The type of the value that each pattern meets.
    pub patterns: IndexVec<PatternId, Option<Type>>,
    /// The type that each `pattern: Type` names.
    pub tested: FxHashMap<PatternId, Type>,
    /// For each call, and each function or variant that is named without one.
    pub uses: FxHashMap<ExprId, Use>,
    /// The field that each `object.name` reads.
    pub accesses: FxHashMap<ExprId, FieldId>,
    pub results: IndexVec<FunctionId, Option<Type>>,
    pub constants: IndexVec<ConstantId, Option<Type>>,
    pub fields: IndexVec<FieldId, Option<Type>>,
    /// What each class extends, in terms of its own type parameters.
    pub parents: IndexVec<DataId, Option<Type>>,
    /// For an overriding method, the nearest one that it overrides.
    pub overridden: FxHashMap<FunctionId, FunctionId>,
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

impl Typing {
    pub fn of(&self, expr: ExprId) -> Type {
        self.exprs[expr].unwrap_or(Type::ERROR)
    }

    pub fn of_pattern(&self, pattern: PatternId) -> Type {
        self.patterns[pattern].unwrap_or(Type::ERROR)
    }

    pub fn data_of(&self, ty: Type) -> Option<DataId> {
        if let Head::Data(data) = self.types.head(ty) { Some(data) } else { None }
    }

    /// A class, then its parent, and so on.
    pub fn lineage(&self, class: DataId) -> impl Iterator<Item = DataId> {
        std::iter::successors(Some(class), |&class| self.data_of(self.parents[class]?))
    }

    /// The type of an object, seen as one of its own class's ancestors.
    pub fn lift(&mut self, ast: &Ast, ty: Type, ancestor: DataId) -> Option<Type> {
        self.types.lift(ast, &self.parents, ty, ancestor)
    }

    /// An enum or a class, applied to its own type parameters.
    pub fn own_type(&mut self, ast: &Ast, data: DataId) -> Type {
        let arguments = self.types.generics(&ast.data[data].generics);
        self.types.make(Head::Data(data), arguments)
    }

    /// The fields of a class, the inherited ones first.
    pub fn all_fields(&self, ast: &Ast, class: DataId) -> Vec<FieldId> {
        let lineage: Vec<DataId> = self.lineage(class).collect();
        lineage.iter().rev().flat_map(|&class| &ast.data[class].fields).copied().collect()
    }

    pub fn find_method(&self, ast: &Ast, data: DataId, name: &str) -> Option<FunctionId> {
        let mut methods = self.lineage(data).flat_map(|data| &ast.data[data].methods).copied();
        methods.find(|&method| &*ast.functions[method].name.text == name)
    }

    /// The method that all the overrides of this one go back to.
    pub fn family(&self, mut method: FunctionId) -> FunctionId {
        while let Some(&earlier) = self.overridden.get(&method) {
            method = earlier;
        }
        method
    }
}
