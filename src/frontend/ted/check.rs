//! Infers and checks types. Expects resolved names; leaves a [`Typing`].
//!
//! Types flow up from the leaves, and a type that is expected flows back down into literals and branches
//! (`coerce`). What cannot be decided yet, such as a field of a lambda's parameter, waits for the type
//! it needs (`pending`). A definition whose type is inferred is checked when it is first used (`items`).

mod calls;
mod classes;
mod coerce;
mod expressions;
mod items;
mod members;
mod operators;
mod patterns;
mod pending;
mod relate;
mod type_names;

use super::ast::*;
use super::names::{Definition, Names, Role};
use super::resolve::{Meaning, Resolution};
use super::types::{Head, Type, VarId};
use super::typing::{Callee, Typing, Use};
use crate::source::{Diagnostic, Span};
use coerce::Why;
use index_vec::{IndexVec, index_vec};
use items::{Item, Items};
use pending::{Blocked, Pending};
use relate::{Kind, Origin, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

struct Checker<'a> {
    ast: &'a Ast,
    names: &'a Names,
    resolution: &'a Resolution,
    diagnostics: &'a mut Vec<Diagnostic>,
    typing: Typing,
    variables: IndexVec<VarId, Variable>,
    pending: Pending,
    items: Items,
    /// Where the text being checked stands, and the type parameters that it can name.
    scope: ScopeId,
    generics: Vec<GenericId>,
    /// Nothing, while an alias is being expanded.
    aliases: FxHashMap<AliasId, Option<Type>>,
    /// The type parameters in which a subclass cannot stand for its parent.
    invariant: FxHashSet<GenericId>,
    /// The functions that give no result, so that a call of one fits any type.
    never_return: FxHashSet<FunctionId>,
    /// How many errors have set an `int` against a `double`.
    number_clashes: usize,
}

pub fn check(ast: &Ast, names: &Names, resolution: &Resolution, diagnostics: &mut Vec<Diagnostic>) -> Typing {
    let typing = Typing {
        exprs: index_vec![None; ast.exprs.len()],
        patterns: index_vec![None; ast.patterns.len()],
        results: index_vec![None; ast.functions.len()],
        constants: index_vec![None; ast.constants.len()],
        fields: index_vec![None; ast.fields.len()],
        parents: index_vec![None; ast.data.len()],
        ..Default::default()
    };
    let mut checker = Checker {
        ast,
        names,
        resolution,
        diagnostics,
        typing,
        variables: IndexVec::new(),
        pending: Pending::default(),
        items: Items::default(),
        scope: ScopeId::new(0),
        generics: Vec::new(),
        aliases: FxHashMap::default(),
        invariant: FxHashSet::default(),
        never_return: FxHashSet::default(),
        number_clashes: 0,
    };
    checker.declare_all();
    checker.check_all();
    checker.typing
}

impl Checker<'_> {
    fn span(&self, expr: ExprId) -> Span {
        self.ast.exprs[expr].span
    }

    fn head(&self, ty: Type) -> Head {
        self.typing.types.head(ty)
    }

    fn arguments(&self, ty: Type) -> std::rc::Rc<[Type]> {
        self.typing.types.arguments(ty)
    }

    fn make(&mut self, head: Head, arguments: &[Type]) -> Type {
        self.typing.types.make(head, arguments)
    }

    /// A type between backticks, for a message.
    fn show(&self, ty: Type) -> String {
        match self.head(ty) {
            Head::Var(var) if self.variables[var].kind != Kind::Any => "`int`".into(),
            _ => format!("`{}`", self.typing.types.show(ty, self.ast)),
        }
    }

    fn refuse(&mut self, diagnostic: Diagnostic) -> Type {
        self.diagnostics.push(diagnostic);
        Type::ERROR
    }

    fn library_type(&self, name: &str) -> Head {
        match self.names.in_library(name, Role::Type, name) {
            Some(Definition::Data(data)) => Head::Data(data),
            _ => Head::Error,
        }
    }

    /// Works as if standing in `scope`, where `generics` can be named.
    fn within<T>(&mut self, scope: ScopeId, generics: Vec<GenericId>, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (std::mem::replace(&mut self.scope, scope), std::mem::replace(&mut self.generics, generics));
        let outcome = work(self);
        (self.scope, self.generics) = outer;
        outcome
    }
}
