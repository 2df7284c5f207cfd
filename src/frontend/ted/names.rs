//! What each file and `Mod` defines, and what a name means when it is used there.
//!
//! Values, types and qualifiers (what may stand before a dot) do not clash, so an enum may share its
//! name with one of its variants and with its file.

use super::ast::*;
use super::habits::advice_for_name;
use super::library;
use super::modules::Modules;
use crate::source::{Diagnostic, Span};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Definition {
    Function(FunctionId),
    Constant(ConstantId),
    Variant(VariantId),
    Data(DataId),
    Alias(AliasId),
    Module(ScopeId),
}

/// What a use of a name is looking for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// A function, a constant or a class; failing those, a variant.
    Value,
    Variant,
    Type,
    Qualifier,
}

/// A failed lookup. It has no diagnostic when an earlier one accounts for it.
pub type Unknown = Option<Diagnostic>;

/// Stands where an editor asks which names could follow.
pub const CURSOR: &str = "cursor_\u{1D465}";

type Table = FxHashMap<Arc<str>, Vec<Definition>>;

pub struct Names {
    pub modules: Modules,
    /// For each scope and role, what is defined directly in it.
    own: IndexVec<ScopeId, [Table; 4]>,
    /// For each file and role, what its `Mod`s define.
    nested: IndexVec<ScopeId, [Table; 4]>,
    /// For editors: each name that was looked up, with the name of its definition.
    pub mentions: RefCell<Vec<(Span, Span)>>,
    /// For editors: the names that were known where [`CURSOR`] was not.
    pub offered: RefCell<Option<Vec<String>>>,
}

impl Definition {
    pub fn name(self, ast: &Ast) -> &Name {
        match self {
            Self::Function(id) => &ast.functions[id].name,
            Self::Constant(id) => &ast.constants[id].name,
            Self::Variant(id) => &ast.variants[id].name,
            Self::Data(id) => &ast.data[id].name,
            Self::Alias(id) => &ast.aliases[id].name,
            Self::Module(id) => &ast.scopes[id].name,
        }
    }
}

pub fn defined_twice(name: &Name, earlier: Span) -> Diagnostic {
    Diagnostic::error(format!("`{}` is defined twice", name.text))
        .label(name.span, "rename this one")
        .label(earlier, "it was first defined here")
}

/// Reports each name that an earlier one in the list already has.
pub fn refuse_repeats<'a>(names: impl IntoIterator<Item = &'a Name>, diagnostics: &mut Vec<Diagnostic>) {
    let mut seen = FxHashMap::default();
    for name in names.into_iter().filter(|name| &*name.text != "_") {
        diagnostics.extend(seen.insert(&name.text, name.span).map(|earlier| defined_twice(name, earlier)));
    }
}

impl Names {
    pub fn collect(ast: &Ast, modules: Modules, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let tables = || ast.scopes.iter().map(|_| Default::default()).collect();
        let mut names = Self {
            modules,
            own: tables(),
            nested: tables(),
            mentions: RefCell::default(),
            offered: RefCell::default(),
        };
        let mut define = |scope: ScopeId, role: Role, definition: Definition| {
            let name = definition.name(ast);
            let same = names.own[scope][role as usize].entry(name.text.clone()).or_default();
            if let (Some(earlier), Role::Value | Role::Type | Role::Qualifier) = (same.first(), role) {
                let refusal = defined_twice(name, earlier.name(ast).span);
                return diagnostics.extend(Some(refusal).filter(|refusal| diagnostics.last() != Some(refusal)));
            }
            same.push(definition);
            if ast.scopes[scope].parent.is_some() {
                names.nested[ast.file_scope(scope)][role as usize]
                    .entry(name.text.clone())
                    .or_default()
                    .push(definition);
            }
        };
        for (id, function) in ast.functions.iter_enumerated().filter(|(_, function)| function.owner == Owner::Scope) {
            define(function.scope, Role::Value, Definition::Function(id));
        }
        for (id, constant) in ast.constants.iter_enumerated() {
            define(constant.scope, Role::Value, Definition::Constant(id));
        }
        for (id, alias) in ast.aliases.iter_enumerated() {
            define(alias.scope, Role::Type, Definition::Alias(id));
        }
        for (id, data) in ast.data.iter_enumerated() {
            define(data.scope, Role::Type, Definition::Data(id));
            if data.is_class {
                define(data.scope, Role::Value, Definition::Data(id));
            }
            data.variants.iter().for_each(|&variant| define(data.scope, Role::Variant, Definition::Variant(variant)));
        }
        for (id, scope) in ast.scopes.iter_enumerated() {
            scope.parent.into_iter().for_each(|parent| define(parent, Role::Qualifier, Definition::Module(id)));
        }
        names
    }

    fn mention(&self, ast: &Ast, name: &Name, definition: Definition) -> Definition {
        self.mentions.borrow_mut().push((name.span, definition.name(ast).span));
        definition
    }

    /// Points at a name that is not among `known`, and offers the nearest that is.
    pub fn suggest<'k>(
        &self,
        refusal: Diagnostic,
        name: &Name,
        known: impl IntoIterator<Item = &'k str>,
    ) -> Diagnostic {
        let known: Vec<&str> = known.into_iter().collect();
        if &*name.text == CURSOR {
            self.offered.replace(Some(known.iter().map(|name| name.to_string()).collect()));
        }
        refusal.suggest(name.span, &name.text, known)
    }

    fn pick<'a>(tables: &'a [Table; 4], role: Role, name: &str) -> Option<&'a [Definition]> {
        let found = tables[role as usize].get(name).map(Vec::as_slice);
        found.or_else(|| (role == Role::Value).then(|| Self::pick(tables, Role::Variant, name)).flatten())
    }

    /// What a module of the library defines, private or not.
    pub fn in_library(&self, module: &str, role: Role, name: &str) -> Option<Definition> {
        self.in_scope(*self.modules.library.get(module)?, role, name)
    }

    pub fn in_scope(&self, scope: ScopeId, role: Role, name: &str) -> Option<Definition> {
        Self::pick(&self.own[scope], role, name).map(|found| found[0])
    }

    pub fn values_in(&self, scope: ScopeId) -> impl Iterator<Item = &str> {
        self.own[scope][Role::Value as usize].keys().map(|name| &**name).filter(|name| !name.starts_with('_'))
    }

    /// The tables that a plain name is looked for in, nearest first, without the library's.
    fn around<'a>(&'a self, ast: &'a Ast, scope: ScopeId) -> impl Iterator<Item = &'a [Table; 4]> {
        ast.enclosing(scope).map(|scope| &self.own[scope]).chain([&self.nested[ast.file_scope(scope)]])
    }

    fn imports(&self, ast: &Ast, scope: ScopeId) -> &FxHashMap<Arc<str>, Option<ScopeId>> {
        &self.modules.imports[&ast.file_scope(scope)]
    }

    /// A name without a qualifier.
    pub fn plain(&self, ast: &Ast, scope: ScopeId, role: Role, name: &Name) -> Option<Result<Definition, Unknown>> {
        if let Some(found) = self.around(ast, scope).find_map(|tables| Self::pick(tables, role, &name.text)) {
            return Some(Self::single(ast, name, found).map(|found| self.mention(ast, name, found)));
        }
        let imported = |module: &str| self.imports(ast, scope).get(module).copied().flatten();
        let process = imported("Process").filter(|_| matches!(&*name.text, "Pid" | "Inbox" | "Task"));
        // A module lends its name to its own type of that name.
        let namesake = imported(&name.text);
        let home = match (role, &*name.text) {
            (Role::Type, "Option" | "Result" | "Dict" | "Set") => &name.text,
            (_, "Some" | "None") => "Option",
            (_, "Ok" | "Err") => "Result",
            _ => "Prelude",
        };
        let homes = process.into_iter().chain(namesake).chain(self.modules.library.get(home).copied());
        let mut found = homes.filter_map(|home| self.in_scope(home, role, &name.text));
        found.find(|_| !name.text.starts_with('_')).map(|found| Ok(self.mention(ast, name, found)))
    }

    fn single(ast: &Ast, name: &Name, found: &[Definition]) -> Result<Definition, Unknown> {
        let [first, second, ..] = *found else { return Ok(found[0]) };
        let home = |definition| match definition {
            Definition::Variant(id) => &ast.data[ast.variants[id].data].name.text,
            Definition::Function(id) => &ast.scopes[ast.functions[id].scope].name.text,
            Definition::Constant(id) => &ast.scopes[ast.constants[id].scope].name.text,
            Definition::Data(id) => &ast.scopes[ast.data[id].scope].name.text,
            Definition::Alias(id) => &ast.scopes[ast.aliases[id].scope].name.text,
            Definition::Module(id) => &ast.scopes[ast.scopes[id].parent.unwrap_or(id)].name.text,
        };
        let help = format!("say which: `{1}.{0}` or `{2}.{0}`", name.text, home(first), home(second));
        Err(Some(Diagnostic::error(format!("`{}` could mean more than one thing", name.text)).at(name.span).help(help)))
    }

    /// All that a name before a dot may be, nearest first. Nothing, if its import failed.
    pub fn qualifiers(&self, ast: &Ast, scope: ScopeId, name: &Name) -> Option<Vec<Definition>> {
        let mut found: Vec<Definition> =
            self.around(ast, scope).flat_map(|tables| Self::qualifiers_in(ast, tables, name)).collect();
        if let Some(import) = self.imports(ast, scope).get(&name.text) {
            found.push(Definition::Module((*import)?));
        }
        let always = self.modules.library.get(&*name.text).filter(|_| library::ALWAYS_IN_SCOPE.contains(&&*name.text));
        found.extend(always.map(|&module| Definition::Module(module)));
        found.iter().take(1).for_each(|&nearest| _ = self.mention(ast, name, nearest));
        Some(found)
    }

    fn qualifiers_in(ast: &Ast, tables: &[Table; 4], name: &Name) -> Vec<Definition> {
        let found =
            [Role::Qualifier, Role::Type].into_iter().flat_map(|role| Self::pick(tables, role, &name.text)).flatten();
        let qualifies = |definition: &&Definition| match definition {
            Definition::Data(data) => !ast.data[*data].is_class,
            other => matches!(other, Definition::Module(_)),
        };
        found.filter(qualifies).copied().collect()
    }

    /// The scopes whose definitions a qualifier reaches: a file may wrap them in a `Mod` of its own name.
    fn reached(&self, ast: &Ast, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        let wrapper = match self.in_scope(scope, Role::Qualifier, &ast.scopes[scope].name.text) {
            Some(Definition::Module(wrapper)) => Some(wrapper),
            _ => None,
        };
        std::iter::once(scope).chain(wrapper)
    }

    pub fn inner_qualifiers(&self, ast: &Ast, outer: &[Definition], name: &Name) -> Vec<Definition> {
        let scopes =
            outer.iter().filter_map(|outer| if let Definition::Module(scope) = outer { Some(*scope) } else { None });
        let found = scopes
            .flat_map(|scope| self.reached(ast, scope))
            .flat_map(|scope| Self::qualifiers_in(ast, &self.own[scope], name));
        found
            .filter(|found| name.is_visible_from(found.name(ast).span.file))
            .map(|found| self.mention(ast, name, found))
            .collect()
    }

    /// A name after a dot.
    pub fn member(&self, ast: &Ast, qualifiers: &[Definition], role: Role, name: &Name) -> Result<Definition, Unknown> {
        let mut known: Vec<&str> = Vec::new();
        for &qualifier in qualifiers {
            let found = match qualifier {
                Definition::Module(scope) => {
                    let found =
                        self.reached(ast, scope).find_map(|scope| Self::pick(&self.own[scope], role, &name.text));
                    if found.is_none() {
                        if ast.scopes[ast.file_scope(scope)].unread_words.contains(&name.text) {
                            return Err(None);
                        }
                        known.extend(
                            self.reached(ast, scope)
                                .flat_map(|scope| &self.own[scope])
                                .flat_map(Table::keys)
                                .map(|key| &**key),
                        );
                    }
                    found.map(|found| Self::single(ast, name, found)).transpose()?
                }
                Definition::Data(data) if role != Role::Type => {
                    let variants = ast.data[data].variants.iter();
                    let found = variants.clone().find(|&&variant| ast.variants[variant].name.text == name.text);
                    if found.is_none() {
                        known.extend(variants.map(|&variant| &*ast.variants[variant].name.text));
                    }
                    found.map(|&variant| Definition::Variant(variant))
                }
                _ => None,
            };
            if let Some(found) = found {
                return if name.is_visible_from(found.name(ast).span.file) {
                    Ok(self.mention(ast, name, found))
                } else {
                    Err(Some(private(name)))
                };
            }
        }
        let what = if role == Role::Type { "type " } else { "" };
        let refusal = Diagnostic::error(format!("`{}` has no {what}`{}`", qualifiers[0].name(ast).text, name.text));
        Err(Some(self.suggest(refusal, name, known.into_iter().filter(|known| !known.starts_with('_')))))
    }

    pub fn path(
        &self,
        ast: &Ast,
        scope: ScopeId,
        role: Role,
        path: &Path,
        nearby: &[&str],
    ) -> Result<Definition, Unknown> {
        let Some((first, inner)) = path.qualifiers.split_first() else {
            let found = self.plain(ast, scope, role, &path.name);
            return found.unwrap_or_else(|| Err(self.unknown(ast, scope, role, &path.name, nearby)));
        };
        let mut qualifiers = self.qualifiers(ast, scope, first).ok_or(None)?;
        if qualifiers.is_empty() {
            return Err(self.unknown(ast, scope, Role::Qualifier, first, &[]));
        }
        for name in inner {
            let found = self.inner_qualifiers(ast, &qualifiers, name);
            if found.is_empty() {
                return self.member(ast, &qualifiers, Role::Qualifier, name);
            }
            qualifiers = found;
        }
        self.member(ast, &qualifiers, role, &path.name)
    }

    /// Says that a plain name is not defined, and guesses why. `nearby` are further names in scope.
    pub fn unknown(&self, ast: &Ast, scope: ScopeId, role: Role, name: &Name, nearby: &[&str]) -> Unknown {
        let text = &*name.text;
        if ast.scopes[ast.file_scope(scope)].unread_words.contains(text) && text != CURSOR {
            return None;
        }
        let refusal = Diagnostic::error(match role {
            Role::Value => format!("`{text}` is not defined"),
            Role::Variant => format!("there is no variant `{text}`"),
            Role::Type => format!("there is no type `{text}`"),
            Role::Qualifier => format!("there is no module `{text}` in scope"),
        });
        if let Some(help) = self.likely_cause(ast, scope, role, text) {
            return Some(refusal.at(name.span).help(help));
        }
        let prelude = self.modules.library.get("Prelude").map(|&prelude| &self.own[prelude]);
        let defined = self
            .around(ast, scope)
            .chain(prelude)
            .flatten()
            .flat_map(Table::keys)
            .chain(self.imports(ast, scope).keys());
        let modules = library::ALWAYS_IN_SCOPE.iter().chain(&["Some", "None", "Ok", "Err"]).chain(nearby).copied();
        let refusal = self.suggest(
            refusal,
            name,
            defined.map(|name| &**name).filter(|name| !name.starts_with('_')).chain(modules),
        );
        Some(match role {
            Role::Variant => refusal.help("in a pattern, a name with a capital is a variant, and any other name binds"),
            _ => refusal,
        })
    }

    fn likely_cause(&self, ast: &Ast, scope: ScopeId, role: Role, name: &str) -> Option<String> {
        let imports = self.imports(ast, scope);
        let has = |module: ScopeId| self.reached(ast, module).any(|scope| self.in_scope(scope, role, name).is_some());
        if let Some(module) = imports.iter().filter(|(_, scope)| scope.is_some_and(has)).map(|(module, _)| module).min()
        {
            return Some(format!("write `{module}.{name}`"));
        }
        if let Some(advice) = advice_for_name(name).filter(|_| role != Role::Qualifier || name == "System") {
            return Some(advice.into());
        }
        let is_missing =
            |module: &library::Module| module.is_public() && !library::ALWAYS_IN_SCOPE.contains(&module.name);
        let module = library::find(if matches!(name, "Pid" | "Inbox" | "Task") { "Process" } else { name });
        if let Some(module) = module.filter(|module| is_missing(module) && !imports.contains_key(module.name)) {
            return Some(format!("add `import {};` at the top of the file", module.name));
        }
        if role == Role::Value && self.around(ast, scope).any(|tables| Self::pick(tables, Role::Type, name).is_some()) {
            return Some(format!("`{name}` is a type; the values of an enum are made by its variants"));
        }
        let homes = library::modules().filter(|module| {
            role == Role::Value && name.len() > 1 && module.is_public() && module.seems_to_define(name)
        });
        let home = homes.min_by_key(|module| (module.name != "List", !module.is_reserved()))?;
        let import = if is_missing(&home) { format!(", after `import {};`", home.name) } else { String::new() };
        Some(format!("the library has `{}.{name}`{import}", home.name))
    }
}

pub fn private(name: &Name) -> Diagnostic {
    Diagnostic::error(format!("`{}` is private to its file", name.text))
        .at(name.span)
        .help("a name that starts with `_` can be used only in the file that defines it")
}
