//! All that is known about a program. Each answer is worked out when it is first asked for, and then kept, so a
//! definition of the library that no program reaches is not even parsed.

use super::analyse::Summary;
use super::ast::*;
use super::library::{self, Kind, LibraryFunction, LibraryType};
use super::names::{Definition, Definitions, Imports, Names, Role};
use super::resolve::{self, Meaning, Resolution};
use super::types::{Head, Type, Types};
use super::typing::{Callee, Declarations, Signatures, Typing, Use};
use super::{check, syntax};
use crate::source::{Diagnostic, Sources};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::path::Path;
use std::rc::Rc;

#[derive(Default)]
pub struct Checked {
    pub ast: Ast,
    pub types: Types,
    /// The user's files that make up the program, its entry first.
    pub files: Vec<UnitId>,
    answers: IndexVec<UnitId, Answers>,
    imports: FxHashMap<UnitId, Imports>,
    library: FxHashMap<&'static str, ScopeId>,
    /// For each module of the library, its definitions.
    library_parts: FxHashMap<UnitId, Vec<(Kind, &'static str, UnitId)>>,
}

#[derive(Default)]
struct Answers {
    is_library: bool,
    definitions: OnceCell<Box<Definitions>>,
    resolution: OnceCell<Box<Resolution>>,
    /// Signatures that are written in full, and so need no look at a body.
    written: OnceCell<Option<Box<Signatures>>>,
    alone: OnceCell<Bodies>,
    /// Stands in for `alone` in a program where an importer decides one of the unit's types.
    together: Option<Bodies>,
}

struct Bodies {
    typing: Rc<Typing>,
    summary: OnceCell<Box<Summary>>,
}

impl Bodies {
    fn new(typing: Rc<Typing>) -> Self {
        Self { typing, summary: OnceCell::new() }
    }
}

/// Changing the inputs.
impl Checked {
    pub fn add_file(&mut self) -> UnitId {
        self.add_unit(false, Tree::new)
    }

    fn add_unit(&mut self, is_library: bool, parse: impl FnOnce(UnitId) -> Tree + 'static) -> UnitId {
        self.answers.push(Answers { is_library, ..Answers::default() });
        self.ast.add(parse)
    }

    /// Forgets all that was known of a file but its syntax.
    pub fn reset(&mut self, unit: UnitId, imports: Imports) {
        self.answers[unit] = Answers::default();
        self.imports.insert(unit, imports);
    }

    pub fn check_together(&mut self, units: &[UnitId]) {
        let typing = Rc::new(check::check(self, units));
        units.iter().for_each(|&unit| self.answers[unit].together = Some(Bodies::new(typing.clone())));
    }

    pub fn separate(&mut self) {
        self.files.iter().for_each(|&unit| self.answers[unit].together = None);
    }

    /// Makes a module of the library known, with those that it imports. Nothing of them is parsed yet.
    pub fn add_library_module(&mut self, module: library::Module, sources: &mut Sources) -> ScopeId {
        if let Some(scope) = self.library_scope(module.name) {
            return scope;
        }
        let file = sources.add(Path::new(module.path), module.text);
        let (imports, definitions): (Vec<_>, Vec<_>) =
            module.outline().into_iter().partition(|it| it.kind == Kind::Import);
        let source = Rc::new(sources[file].clone());
        let home = |scope| syntax::Home { scope, file_scope: scope, is_library: true };
        let (head, lines): (_, Vec<_>) = (source.clone(), imports.iter().map(|it| it.text.clone()).collect());
        let scope: ScopeId = self
            .add_unit(true, move |unit| {
                let mut tree = Tree::new(unit);
                let scope = tree.add_file_scope(module.name, file, true);
                lines.into_iter().for_each(|line| syntax::parse(&mut tree, home(scope), file, &head, line));
                tree
            })
            .first();
        self.library.insert(module.name, scope);
        let mut parts = Vec::new();
        for library::Heading { kind, name, text } in definitions {
            let source = source.clone();
            let parse = move |unit| {
                let mut tree = Tree::new(unit);
                syntax::parse(&mut tree, home(scope), file, &source, text);
                tree
            };
            parts.push((kind, name, self.add_unit(true, parse)));
        }
        self.library_parts.insert(scope.unit, parts);
        let imports = imports
            .iter()
            .map(|it| (it.name.into(), library::find(it.name).map(|it| self.add_library_module(it, sources))));
        let imports = imports.collect();
        self.imports.insert(scope.unit, imports);
        scope
    }
}

/// Questions about a unit.
impl Checked {
    pub fn is_library(&self, unit: UnitId) -> bool {
        self.answers[unit].is_library
    }

    pub fn imports(&self, file: UnitId) -> &Imports {
        &self.imports[&file]
    }

    /// The units that hold a file's definitions.
    pub fn units_of(&self, file: UnitId) -> Vec<UnitId> {
        self.library_parts.get(&file).map_or(vec![file], |parts| parts.iter().map(|part| part.2).collect())
    }

    pub fn library_parts(&self, module: UnitId) -> &[(Kind, &'static str, UnitId)] {
        &self.library_parts[&module]
    }

    pub fn definitions(&self, file: UnitId) -> &Definitions {
        self.answers[file].definitions.get_or_init(|| match self.library_parts.get(&file) {
            Some(parts) => Definitions::of_library_module(&self.ast, file.first(), parts).into(),
            None => Definitions::of_file(&self.ast, file).into(),
        })
    }

    pub fn resolution(&self, unit: UnitId) -> &Resolution {
        self.answers[unit].resolution.get_or_init(|| resolve::resolve(self, unit).into())
    }

    fn bodies(&self, unit: UnitId) -> &Bodies {
        let Answers { together, alone, .. } = &self.answers[unit];
        together.as_ref().unwrap_or_else(|| alone.get_or_init(|| Bodies::new(check::check(self, &[unit]).into())))
    }

    pub fn typing(&self, unit: UnitId) -> &Typing {
        &self.bodies(unit).typing
    }

    pub fn summary(&self, unit: UnitId) -> &Summary {
        self.bodies(unit).summary.get_or_init(|| Summary::of(self, unit).into())
    }

    /// What the phases before the checker have to say.
    pub fn early_diagnostics(&self, unit: UnitId) -> impl Iterator<Item = &Diagnostic> {
        let definitions = (!self.is_library(unit)).then(|| &self.definitions(unit).diagnostics);
        self.ast
            .tree(unit)
            .diagnostics
            .iter()
            .chain(definitions.into_iter().flatten())
            .chain(&self.resolution(unit).diagnostics)
    }

    /// What the phases up to the checker have to say.
    pub fn diagnostics(&self, unit: UnitId) -> impl Iterator<Item = &Diagnostic> {
        self.early_diagnostics(unit).chain(&self.typing(unit).diagnostics)
    }
}

/// Questions about a node.
impl Checked {
    pub fn meaning(&self, expr: ExprId) -> Option<Meaning> {
        self.resolution(expr.unit).meaning(expr)
    }

    pub fn type_of(&self, expr: ExprId) -> Type {
        self.typing(expr.unit).of(expr)
    }

    pub fn widened(&self, expr: ExprId) -> Option<Type> {
        self.typing(expr.unit).widened.get(&expr).copied()
    }

    pub fn type_of_pattern(&self, pattern: PatternId) -> Type {
        self.typing(pattern.unit).of_pattern(pattern)
    }

    pub fn use_at(&self, expr: ExprId) -> Option<&Use> {
        self.typing(expr.unit).uses.get(&expr)
    }

    pub fn variant_at(&self, pattern: PatternId) -> Option<VariantId> {
        self.typing(pattern.unit).variants.get(&pattern).copied()
    }

    /// The type parameters that the type arguments of a use are for.
    pub fn generics_of(&self, callee: Callee) -> Vec<GenericId> {
        match callee {
            Callee::Function(function) | Callee::Method(function) => self.ast.all_generics(function),
            Callee::Local(name) => self.local_function(name).map_or(Vec::new(), |it| self.ast.all_generics(it)),
            Callee::Variant(variant) => self.ast[self.ast[variant].data].generics.clone(),
            Callee::Class(class) => self.ast[class].generics.clone(),
            Callee::Intrinsic(_) | Callee::Value(_) => Vec::new(),
        }
    }

    pub fn local_function(&self, variable: PatternId) -> Option<FunctionId> {
        self.resolution(variable.unit).local_functions.get(&variable).copied()
    }

    /// A method's object comes first.
    pub fn parameter_types(&self, id: FunctionId) -> Vec<Type> {
        match self.ast[id].owner {
            Owner::Expression => self.ast[id].parameters.iter().map(|it| self.type_of_pattern(it.pattern)).collect(),
            _ => self.signatures(id.unit).parameters[&id].clone(),
        }
    }

    pub fn result_type(&self, id: FunctionId) -> Type {
        let results = match self.ast[id].owner {
            Owner::Expression => &self.typing(id.unit).local_results,
            _ => &self.signatures(id.unit).results,
        };
        results.get(&id).copied().unwrap_or(Type::ERROR)
    }

    pub fn constant_type(&self, id: ConstantId) -> Type {
        self.signatures(id.unit).constants.get(&id).copied().unwrap_or(Type::ERROR)
    }

    pub fn field_type(&self, id: FieldId) -> Type {
        self.signatures(id.unit).fields.get(&id).copied().unwrap_or(Type::ERROR)
    }
}

/// Questions about the whole program, and about the library.
impl Checked {
    pub fn trees(&self) -> impl Iterator<Item = &Tree> {
        self.files.iter().map(|&unit| self.ast.tree(unit))
    }

    /// The user's enums and classes. No class of the library has a parent, so all subclasses are among them.
    pub fn own_data(&self) -> impl Iterator<Item = DataId> {
        self.trees().flat_map(|tree| tree.data.ids())
    }

    /// Each of the user's methods that overrides one, with that one.
    pub fn overrides(&self) -> impl Iterator<Item = (FunctionId, FunctionId)> {
        let methods = self
            .own_data()
            .filter(|&class| self.ast[class].parent.is_some())
            .flat_map(|class| &self.ast[class].methods);
        methods.filter_map(|&method| Some((method, self.overridden(method)?)))
    }

    pub fn library_scope(&self, module: &str) -> Option<ScopeId> {
        self.library.get(module).copied()
    }

    /// What a module of the library defines, private or not.
    pub fn in_library(&self, module: &str, role: Role, name: &str) -> Option<Definition> {
        Names::new(self).in_scope(self.library_scope(module)?, role, name)
    }

    pub fn library_function(&self, function: LibraryFunction) -> FunctionId {
        let (module, name) = function.path();
        match self.in_library(module, Role::Value, name) {
            Some(Definition::Function(function)) => function,
            _ => unreachable!("the library defines `{module}.{name}`"),
        }
    }

    /// The string literal that is the one argument, if this is a call of that function.
    pub fn literal_given_to(&self, wanted: LibraryFunction, used: &Use) -> Option<(ExprId, &str)> {
        let (Callee::Function(id), &[(argument, _)]) = (used.callee, &used.arguments[..]) else { return None };
        let ExprKind::Literal(Literal::Str(text)) = &self.ast[argument].kind else { return None };
        self.is_library_function(id, wanted).then_some((argument, text))
    }

    pub fn is_library_function(&self, id: FunctionId, wanted: LibraryFunction) -> bool {
        let ((module, name), function) = (wanted.path(), &self.ast[id]);
        *function.name.text == *name && self.library_scope(module) == Some(function.scope)
    }

    pub fn is_library_type(&self, head: Head, wanted: LibraryType) -> bool {
        let Head::Data(data) = head else { return false };
        self.is_library(data.unit)
            && *self.ast[data].name.text == *wanted.path().1
            && self.library_scope(wanted.path().0) == Some(self.ast[data].scope)
    }

    /// The module of the library whose functions are a type's methods.
    pub fn home(&self, head: Head) -> Option<ScopeId> {
        match head {
            Head::List => self.library_scope("List"),
            Head::Array => self.library_scope("Array"),
            Head::Str => self.library_scope("Str"),
            Head::Bytes => self.library_scope("Bytes"),
            Head::Data(data) => self.is_library(data.unit).then(|| self.ast[data].scope),
            _ => None,
        }
    }

    /// The library extends a type at most once, in that type's module or else in the prelude.
    pub fn library_extension(&self, head: Head) -> Option<UnitId> {
        let (module, name) = match head {
            Head::Data(data) => (self.home(head)?, &*self.ast[data].name.text),
            _ => (self.home(head).or_else(|| self.library_scope("Prelude"))?, head.built_in_name()?),
        };
        self.library_parts[&module.unit]
            .iter()
            .find(|part| part.0 == Kind::Extension && part.1 == name)
            .map(|part| part.2)
    }

    pub fn library_type(&self, ty: LibraryType) -> DataId {
        let (module, name) = ty.path();
        match self.in_library(module, Role::Type, name) {
            Some(Definition::Data(data)) => data,
            _ => unreachable!("the library defines `{module}.{name}`"),
        }
    }
}

impl Declarations for Checked {
    fn program(&self) -> &Checked {
        self
    }

    fn types(&self) -> &Types {
        &self.types
    }

    fn signatures(&self, unit: UnitId) -> &Signatures {
        let answers = &self.answers[unit];
        let written = answers
            .is_library
            .then(|| answers.written.get_or_init(|| check::written_signatures(self, unit).map(Box::new)));
        written.and_then(Option::as_deref).unwrap_or_else(|| &self.typing(unit).signatures)
    }

    fn bounds(&self, generic: GenericId) -> &[Type] {
        self.signatures(generic.unit).bounds.get(&generic).map_or(&[], Vec::as_slice)
    }
}
