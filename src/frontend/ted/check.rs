//! Infers and checks types. Reads the signatures of what a unit imports; leaves its [`Typing`].
//!
//! Types flow up from the leaves, and a type that is expected flows back down into literals and branches
//! (`coerce`). What cannot be decided yet, such as a field of a lambda's parameter, waits for the type
//! it needs (`pending`). A definition whose type is inferred is checked when it is first used (`items`).

mod arguments;
mod assignments;
mod bounds;
mod calls;
mod classes;
mod coerce;
mod control;
mod expressions;
mod externs;
mod interfaces;
mod items;
mod members;
mod numbers;
mod operators;
mod patterns;
mod pending;
mod relate;
mod type_names;
mod variance;

use super::ast::*;
use super::checked::Checked;
use super::library::LibraryType;
use super::names::{Definition, Names, Role};
use super::resolve::Meaning;
use super::types::{Head, Type, Types, VarId};
use super::typing::{Callee, Conformance, Declarations, Implementation, Item, Signatures, Typing, Use};
use crate::source::{Diagnostic, Span};
use coerce::Why;
use index_vec::IndexVec;
use items::Items;
use pending::{Blocked, Pending};
use relate::{Kind, Origin, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

struct Checker<'a> {
    program: &'a Checked,
    ast: &'a Ast,
    names: Names<'a>,
    /// The units being checked. Of all others, only the signatures are read.
    units: &'a [UnitId],
    own_units: FxHashSet<UnitId>,
    types: Types,
    diagnostics: Vec<Diagnostic>,
    typing: Typing,
    variables: IndexVec<VarId, Variable>,
    pending: Pending,
    items: Items,
    /// Where the text being checked stands, and the type parameters that it can name.
    scope: ScopeId,
    generics: Vec<GenericId>,
    /// What `Self` stands for there.
    self_type: Option<Type>,
    /// The places where an interface stands as a type.
    interface_types: Vec<(DataId, Span)>,
    /// The aliases that are being expanded.
    expanding: FxHashSet<AliasId>,
    /// For each type parameter that was asked about, whether a subclass cannot stand for its parent there.
    invariant: std::cell::RefCell<FxHashMap<GenericId, bool>>,
    /// How many errors have set an `int` against a `double`.
    number_clashes: usize,
}

/// Several units are checked together only if one decides a type of another.
pub fn check(program: &Checked, units: &[UnitId]) -> Typing {
    let mut checker = Checker::new(program, units);
    checker.declare_all();
    checker.check_all();
    checker.finish()
}

/// The signatures of a unit, if none has to be inferred.
pub fn written_signatures(program: &Checked, unit: UnitId) -> Option<Signatures> {
    let (tree, units) = (program.ast.tree(unit), [unit]);
    let is_written = tree.functions.nodes().all(|it| it.result.is_some() || it.owner == Owner::Expression)
        && tree.constants.nodes().all(|it| it.annotation.is_some())
        && tree.fields.nodes().all(|it| it.annotation.is_some());
    is_written.then(|| {
        let mut checker = Checker::new(program, &units);
        checker.declare_all();
        checker.finish().signatures
    })
}

impl Declarations for Checker<'_> {
    fn program(&self) -> &Checked {
        self.program
    }

    fn bounds(&self, generic: GenericId) -> &[Type] {
        let found =
            self.typing.local_bounds.get(&generic).or_else(|| self.signatures(generic.unit).bounds.get(&generic));
        found.map_or(&[], Vec::as_slice)
    }

    fn types(&self) -> &Types {
        &self.types
    }

    fn signatures(&self, unit: UnitId) -> &Signatures {
        if self.is_own(unit) { &self.typing.signatures } else { self.program.signatures(unit) }
    }
}

impl<'a> Checker<'a> {
    fn new(program: &'a Checked, units: &'a [UnitId]) -> Self {
        Self {
            program,
            ast: &program.ast,
            names: Names::new(program),
            units,
            own_units: units.iter().copied().collect(),
            types: program.types.for_inference(),
            diagnostics: Vec::new(),
            typing: Typing::default(),
            variables: IndexVec::new(),
            pending: Pending::default(),
            items: Items::default(),
            scope: units[0].first(),
            generics: Vec::new(),
            self_type: None,
            interface_types: Vec::new(),
            expanding: FxHashSet::default(),
            invariant: Default::default(),
            number_clashes: 0,
        }
    }

    fn finish(mut self) -> Typing {
        let mut done = FxHashMap::default();
        self.typing.types_mut().for_each(|ty| *ty = self.types.without_vars(*ty, &mut done));
        Typing { diagnostics: self.diagnostics, lookups: self.names.lookups.take(), ..self.typing }
    }

    fn is_own(&self, unit: UnitId) -> bool {
        self.own_units.contains(&unit)
    }

    fn trees(&self) -> impl Iterator<Item = &'a Tree> + Clone + use<'a> {
        let ast = self.ast;
        self.units.iter().map(move |&unit| ast.tree(unit))
    }

    fn span(&self, expr: ExprId) -> Span {
        self.ast[expr].span
    }

    fn head(&self, ty: Type) -> Head {
        self.types.head(ty)
    }

    fn arguments(&self, ty: Type) -> std::rc::Rc<[Type]> {
        self.types.arguments(ty)
    }

    fn make(&self, head: Head, arguments: &[Type]) -> Type {
        self.types.make(head, arguments)
    }

    /// A type between backticks, for a message.
    fn show(&self, ty: Type) -> String {
        match self.head(ty) {
            Head::Var(var) if self.variables[var].kind != Kind::Any => "`int`".into(),
            _ => format!("`{}`", self.types.show(ty, self.ast)),
        }
    }

    fn refuse(&mut self, diagnostic: Diagnostic) -> Type {
        self.diagnostics.push(diagnostic);
        Type::ERROR
    }

    fn library_type(&self, ty: LibraryType) -> Head {
        Head::Data(self.program.library_type(ty))
    }

    fn is(&self, ty: Type, wanted: LibraryType) -> bool {
        self.program.is_library_type(self.head(ty), wanted)
    }

    /// Works as if standing inside a definition.
    fn within_owner<T>(
        &mut self,
        owner: Owner,
        scope: ScopeId,
        generics: Vec<GenericId>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let self_type = match owner {
            Owner::Data(data) => Some(self.this_type(data)),
            Owner::Expression => self.self_type,
            Owner::Scope => None,
        };
        let outer = (self.scope, std::mem::replace(&mut self.generics, generics), self.self_type);
        (self.scope, self.self_type) = (scope, self_type);
        let outcome = work(self);
        (self.scope, self.generics, self.self_type) = outer;
        outcome
    }

    fn within_data<T>(&mut self, data: DataId, work: impl FnOnce(&mut Self) -> T) -> T {
        self.within_owner(Owner::Data(data), self.ast[data].scope, self.ast[data].method_generics(), work)
    }

    fn within_function<T>(&mut self, id: FunctionId, work: impl FnOnce(&mut Self) -> T) -> T {
        self.within_owner(self.ast[id].owner, self.ast[id].scope, self.ast.all_generics(id), work)
    }

    /// Works as if standing in `scope`, where `generics` can be named.
    fn within<T>(&mut self, scope: ScopeId, generics: Vec<GenericId>, work: impl FnOnce(&mut Self) -> T) -> T {
        self.within_owner(Owner::Scope, scope, generics, work)
    }
}
