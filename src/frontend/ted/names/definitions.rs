//! Collects what a file and its `Mod`s define.

use super::*;
use crate::frontend::ted::library::Kind;

#[derive(Default)]
pub struct Definitions {
    /// What is defined directly in each scope.
    own: FxHashMap<ScopeId, Tables>,
    /// What the `Mod`s define.
    pub(super) nested: Tables,
    pub diagnostics: Vec<Diagnostic>,
}

impl Definitions {
    pub fn of_file(ast: &Ast, unit: UnitId) -> Self {
        let tree = ast.tree(unit);
        let mut all =
            Self { own: tree.scopes.ids().map(|scope| (scope, Tables::default())).collect(), ..Self::default() };
        let mut define =
            |scope, role, definition: Definition| all.define(ast, scope, role, &definition.name(ast).text, definition);
        for (id, function) in tree.functions.iter().filter(|(_, function)| function.owner == Owner::Scope) {
            define(function.scope, Role::Value, Definition::Function(id));
        }
        for (id, constant) in tree.constants.iter() {
            define(constant.scope, Role::Value, Definition::Constant(id));
        }
        for (id, alias) in tree.aliases.iter() {
            define(alias.scope, Role::Type, Definition::Alias(id));
        }
        for (id, data) in tree.data.iter().filter(|(_, data)| data.kind != DataKind::Extension) {
            define(data.scope, Role::Type, Definition::Data(id));
            if data.is_class() {
                define(data.scope, Role::Value, Definition::Data(id));
            }
            data.variants.iter().for_each(|&variant| define(data.scope, Role::Variant, Definition::Variant(variant)));
        }
        for (id, scope) in tree.scopes.iter() {
            scope.parent.into_iter().for_each(|parent| define(parent, Role::Qualifier, Definition::Module(id)));
        }
        all
    }

    /// Only the enums are parsed for this, to learn their variants.
    pub fn of_library_module(ast: &Ast, scope: ScopeId, parts: &[(Kind, &str, UnitId)]) -> Self {
        let mut all = Self { own: [(scope, Tables::default())].into_iter().collect(), ..Self::default() };
        for &(kind, name, unit) in parts {
            let mut define = |role, definition| all.define(ast, scope, role, &name.into(), definition);
            match kind {
                Kind::Import | Kind::Extension => {}
                Kind::Function => define(Role::Value, Definition::Function(unit.first())),
                Kind::Constant => define(Role::Value, Definition::Constant(unit.first())),
                Kind::Interface => define(Role::Type, Definition::Data(unit.first())),
                Kind::Alias => define(Role::Type, Definition::Alias(unit.first())),
                Kind::Class => {
                    [Role::Type, Role::Value].into_iter().for_each(|role| define(role, Definition::Data(unit.first())))
                }
                Kind::Enum => {
                    define(Role::Type, Definition::Data(unit.first()));
                    for (id, variant) in ast.tree(unit).variants.iter() {
                        all.define(ast, scope, Role::Variant, &variant.name.text, Definition::Variant(id));
                    }
                }
            }
        }
        all
    }

    fn define(&mut self, ast: &Ast, scope: ScopeId, role: Role, name: &Arc<str>, definition: Definition) {
        let same = self.own.entry(scope).or_default()[role as usize].entry(name.clone()).or_default();
        if let (Some(earlier), Role::Value | Role::Type | Role::Qualifier) = (same.first(), role) {
            let refusal = defined_twice(definition.name(ast), earlier.name(ast).span);
            return self.diagnostics.extend(Some(refusal).filter(|refusal| self.diagnostics.last() != Some(refusal)));
        }
        same.push(definition);
        if ast[scope].parent.is_some() {
            self.nested[role as usize].entry(name.clone()).or_default().push(definition);
        }
    }

    pub(super) fn own(&self, scope: ScopeId) -> &Tables {
        &self.own[&scope]
    }
}
