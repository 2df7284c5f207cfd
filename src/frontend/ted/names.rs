//! What each file and `Mod` defines, and what a name means when it is used there.
//!
//! Values, types and qualifiers (what may stand before a dot) do not clash, so an enum may share its
//! name with one of its variants and with its file.

mod definitions;

pub use definitions::Definitions;

use super::ast::*;
use super::checked::Checked;
use super::foreign_words::advice_for_name;
use super::library;
use crate::source::{Diagnostic, Span};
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
    Generic(GenericId),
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

/// For each role, the definitions under each name.
type Tables = [Table; 4];

/// For each import of a file, by its name, the file that it names. One that could not be loaded has none.
pub type Imports = FxHashMap<Arc<str>, Option<ScopeId>>;

/// Looks names up, and notes what it found.
pub struct Names<'a> {
    program: &'a Checked,
    ast: &'a Ast,
    pub lookups: RefCell<Lookups>,
}

/// What editors want to know of the names that were looked up.
#[derive(Default)]
pub struct Lookups {
    pub mentions: Vec<(Span, Definition)>,
    /// The names that were known where [`CURSOR`] was not.
    pub offered: Option<Vec<String>>,
}

impl Definition {
    pub fn name(self, ast: &Ast) -> &Name {
        match self {
            Self::Function(id) => &ast[id].name,
            Self::Constant(id) => &ast[id].name,
            Self::Variant(id) => &ast[id].name,
            Self::Data(id) => &ast[id].name,
            Self::Alias(id) => &ast[id].name,
            Self::Module(id) => &ast[id].name,
            Self::Generic(id) => &ast[id].name,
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

impl<'a> Names<'a> {
    pub fn new(program: &'a Checked) -> Self {
        Self { program, ast: &program.ast, lookups: RefCell::default() }
    }

    pub fn mention(&self, name: &Name, definition: Definition) -> Definition {
        self.lookups.borrow_mut().mentions.push((name.span, definition));
        definition
    }

    fn own(&self, scope: ScopeId) -> &'a Tables {
        self.program.definitions(scope.unit).own(scope)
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
            self.lookups.borrow_mut().offered = Some(known.iter().map(|name| name.to_string()).collect());
        }
        refusal.suggest(name.span, &name.text, known)
    }

    pub fn in_scope(&self, scope: ScopeId, role: Role, name: &str) -> Option<Definition> {
        pick(self.own(scope), role, name).map(|found| found[0])
    }

    pub fn values_in(&self, scope: ScopeId) -> impl Iterator<Item = &'a str> + use<'a> {
        self.own(scope)[Role::Value as usize].keys().map(|name| &**name).filter(|name| !name.starts_with('_'))
    }

    /// The tables that a plain name is looked for in, nearest first, without the library's.
    fn around(&self, scope: ScopeId) -> impl Iterator<Item = &'a Tables> {
        self.ast.enclosing(scope).map(|scope| self.own(scope)).chain([&self.program.definitions(scope.unit).nested])
    }

    fn imports(&self, scope: ScopeId) -> &'a Imports {
        self.program.imports(scope.unit)
    }

    /// A name without a qualifier.
    pub fn plain(&self, scope: ScopeId, role: Role, name: &Name) -> Option<Result<Definition, Unknown>> {
        if let Some(found) = self.around(scope).find_map(|tables| pick(tables, role, &name.text)) {
            return Some(self.single(name, found).map(|found| self.mention(name, found)));
        }
        if let Some(found) = self.brought_in(scope, role, name) {
            return Some(found.map(|found| self.mention(name, found)));
        }
        let imports = self.imports(scope);
        let is_imported = |module: &ScopeId| imports.values().any(|it| *it == Some(*module));
        let is_of_process = matches!(&*name.text, "Pid" | "Inbox" | "Task");
        let process = is_of_process.then(|| self.program.library_scope("Process").filter(is_imported)).flatten();
        // A module lends its name to its own type of that name.
        let written = self.written_imports(scope).iter().find(|import| import.path.name.text == name.text);
        let namesake = imports.get(written.map_or(&name.text, |import| &import.name.text)).copied().flatten();
        let home = match (role, &*name.text) {
            (Role::Type, "Option" | "Result" | "Dict" | "Set" | "Decimal") => &name.text,
            (_, "Some" | "None") => "Option",
            (_, "Ok" | "Err") => "Result",
            _ => "Prelude",
        };
        let homes = process.into_iter().chain(namesake).chain(self.program.library_scope(home));
        let mut found = homes.filter_map(|home| self.in_scope(home, role, &name.text));
        found.find(|_| !name.text.starts_with('_')).map(|found| Ok(self.mention(name, found)))
    }

    fn written_imports(&self, scope: ScopeId) -> &'a [Import] {
        &self.ast[scope.unit.first::<ScopeId>()].imports
    }

    /// What a name after `with` means in the module that is imported.
    pub fn imported_member(&self, module: ScopeId, role: Role, name: &Name) -> Option<Definition> {
        self.reached(module)
            .find_map(|scope| self.in_scope(scope, role, &name.text))
            .filter(|&it| self.is_visible(name, it))
    }

    /// A name that `import … with` lists, or a variant of an enum that it lists.
    fn brought_in(&self, scope: ScopeId, role: Role, name: &Name) -> Option<Result<Definition, Unknown>> {
        let mut found = Vec::new();
        for import in self.written_imports(scope).iter().filter(|import| !import.names.is_empty()) {
            let is_listed = import.names.iter().any(|listed| listed.text == name.text);
            let Some(&Some(module)) = self.imports(scope).get(&import.name.text) else {
                if is_listed { return Some(Err(None)) } else { continue }
            };
            found.extend(self.imported_member(module, role, name).filter(|_| is_listed));
            for listed in
                import.names.iter().filter(|_| matches!(role, Role::Value | Role::Variant) && name.is_capital())
            {
                if let Some(Definition::Data(data)) = self.imported_member(module, Role::Type, listed) {
                    let variants = self.ast[data].variants.iter().filter(|&&it| self.ast[it].name.text == name.text);
                    found.extend(variants.map(|&it| Definition::Variant(it)).filter(|&it| self.is_visible(name, it)));
                }
            }
        }
        found.dedup();
        (!found.is_empty()).then(|| self.single(name, &found))
    }

    fn single(&self, name: &Name, found: &[Definition]) -> Result<Definition, Unknown> {
        let [first, second, ..] = *found else { return Ok(found[0]) };
        let home = |definition| match definition {
            Definition::Variant(id) => &self.ast[self.ast[id].data].name.text,
            Definition::Function(id) => &self.ast[self.ast[id].scope].name.text,
            Definition::Constant(id) => &self.ast[self.ast[id].scope].name.text,
            Definition::Data(id) => &self.ast[self.ast[id].scope].name.text,
            Definition::Alias(id) => &self.ast[self.ast[id].scope].name.text,
            Definition::Generic(id) => &self.ast[id].name.text,
            Definition::Module(id) => &self.ast[self.ast[id].parent.unwrap_or(id)].name.text,
        };
        let help = format!("say which: `{1}.{0}` or `{2}.{0}`", name.text, home(first), home(second));
        Err(Some(Diagnostic::error(format!("`{}` could mean more than one thing", name.text)).at(name.span).help(help)))
    }

    /// All that a name before a dot may be, nearest first. Nothing, if its import failed.
    pub fn qualifiers(&self, scope: ScopeId, name: &Name) -> Option<Vec<Definition>> {
        let mut found: Vec<Definition> =
            self.around(scope).flat_map(|tables| self.qualifiers_in(tables, name)).collect();
        if let Some(import) = self.imports(scope).get(&name.text) {
            found.push(Definition::Module((*import)?));
        }
        let types = self.brought_in(scope, Role::Type, name).and_then(Result::ok);
        let types =
            types.or_else(|| self.program.in_library("Prelude", Role::Type, &name.text).filter(|_| found.is_empty()));
        found.extend(types.filter(|&it| matches!(it, Definition::Data(data) if !self.ast[data].is_class())));
        let always = self.program.library_scope(&name.text).filter(|_| library::ALWAYS_IN_SCOPE.contains(&&*name.text));
        found.extend(always.map(Definition::Module));
        found.iter().take(1).for_each(|&nearest| _ = self.mention(name, nearest));
        Some(found)
    }

    fn qualifiers_in(&self, tables: &Tables, name: &Name) -> Vec<Definition> {
        let found = [Role::Qualifier, Role::Type].into_iter().flat_map(|role| pick(tables, role, &name.text)).flatten();
        let qualifies = |definition: &&Definition| match definition {
            Definition::Data(data) => !self.ast[*data].is_class(),
            other => matches!(other, Definition::Module(_)),
        };
        found.filter(qualifies).copied().collect()
    }

    /// The scopes whose definitions a qualifier reaches: a file may wrap them in a `Mod` of its own name.
    fn reached(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        let wrapper = match self.in_scope(scope, Role::Qualifier, &self.ast[scope].name.text) {
            Some(Definition::Module(wrapper)) => Some(wrapper),
            _ => None,
        };
        std::iter::once(scope).chain(wrapper)
    }

    pub fn inner_qualifiers(&self, outer: &[Definition], name: &Name) -> Vec<Definition> {
        let scopes =
            outer.iter().filter_map(|outer| if let Definition::Module(scope) = outer { Some(*scope) } else { None });
        let found =
            scopes.flat_map(|scope| self.reached(scope)).flat_map(|scope| self.qualifiers_in(self.own(scope), name));
        found.filter(|found| self.is_visible(name, *found)).map(|found| self.mention(name, found)).collect()
    }

    fn is_visible(&self, name: &Name, definition: Definition) -> bool {
        !name.text.starts_with('_') || name.is_visible_from(definition.name(self.ast).span.file)
    }

    /// A name after a dot.
    pub fn member(&self, qualifiers: &[Definition], role: Role, name: &Name) -> Result<Definition, Unknown> {
        let mut known: Vec<&str> = Vec::new();
        for &qualifier in qualifiers {
            let found = match qualifier {
                Definition::Module(scope) => {
                    let found = self.reached(scope).find_map(|scope| pick(self.own(scope), role, &name.text));
                    if found.is_none() {
                        if self.ast[self.ast.file_scope(scope)].unread_words.contains(&name.text) {
                            return Err(None);
                        }
                        known.extend(
                            self.reached(scope)
                                .flat_map(|scope| self.own(scope))
                                .flat_map(Table::keys)
                                .map(|key| &**key),
                        );
                    }
                    found.map(|found| self.single(name, found)).transpose()?
                }
                Definition::Data(data) if self.ast[data].is_interface() && role == Role::Value => {
                    known.extend(self.ast[data].methods.iter().map(|&method| &*self.ast[method].name.text));
                    self.ast.own_method(data, &name.text).map(Definition::Function)
                }
                Definition::Data(data) if role != Role::Type => {
                    let variants = self.ast[data].variants.iter();
                    let found = variants.clone().find(|&&variant| self.ast[variant].name.text == name.text);
                    if found.is_none() {
                        known.extend(variants.map(|&variant| &*self.ast[variant].name.text));
                    }
                    found.map(|&variant| Definition::Variant(variant))
                }
                _ => None,
            };
            if let Some(found) = found {
                return if self.is_visible(name, found) {
                    Ok(self.mention(name, found))
                } else {
                    Err(Some(private(name)))
                };
            }
        }
        let what = if role == Role::Type { "type " } else { "" };
        let refusal =
            Diagnostic::error(format!("`{}` has no {what}`{}`", qualifiers[0].name(self.ast).text, name.text));
        Err(Some(self.suggest(refusal, name, known.into_iter().filter(|known| !known.starts_with('_')))))
    }

    pub fn path(&self, scope: ScopeId, role: Role, path: &Path, nearby: &[&str]) -> Result<Definition, Unknown> {
        let Some((first, inner)) = path.qualifiers.split_first() else {
            let found = self.plain(scope, role, &path.name);
            return found.unwrap_or_else(|| Err(self.unknown(scope, role, &path.name, nearby)));
        };
        let mut qualifiers = self.qualifiers(scope, first).ok_or(None)?;
        if qualifiers.is_empty() {
            return Err(self.unknown(scope, Role::Qualifier, first, &[]));
        }
        for name in inner {
            let found = self.inner_qualifiers(&qualifiers, name);
            if found.is_empty() {
                return self.member(&qualifiers, Role::Qualifier, name);
            }
            qualifiers = found;
        }
        self.member(&qualifiers, role, &path.name)
    }

    /// Says that a plain name is not defined, and guesses why. `nearby` are further names in scope.
    pub fn unknown(&self, scope: ScopeId, role: Role, name: &Name, nearby: &[&str]) -> Unknown {
        let text = &*name.text;
        if self.ast[self.ast.file_scope(scope)].unread_words.contains(text) && text != CURSOR {
            return None;
        }
        let refusal = Diagnostic::error(match role {
            Role::Value => format!("`{text}` is not defined"),
            Role::Variant => format!("there is no variant `{text}`"),
            Role::Type => format!("there is no type `{text}`"),
            Role::Qualifier => format!("there is no module `{text}` in scope"),
        });
        if let Some(help) = self.likely_cause(scope, role, text) {
            return Some(refusal.at(name.span).help(help));
        }
        let prelude = self.program.library_scope("Prelude").map(|prelude| self.own(prelude));
        let defined = self
            .around(scope)
            .chain(prelude)
            .flatten()
            .flat_map(Table::keys)
            .chain(self.imports(scope).keys())
            .chain(self.written_imports(scope).iter().flat_map(|it| &it.names).map(|it| &it.text));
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

    fn likely_cause(&self, scope: ScopeId, role: Role, name: &str) -> Option<String> {
        let imports = self.imports(scope);
        let has = |module: ScopeId| self.reached(module).any(|scope| self.in_scope(scope, role, name).is_some());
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
        if role == Role::Value && self.around(scope).any(|tables| pick(tables, Role::Type, name).is_some()) {
            let mut types = self.around(scope).filter_map(|tables| pick(tables, Role::Type, name)).flatten();
            return Some(
                match types.any(|it| matches!(*it, Definition::Data(data) if self.ast[data].is_interface())) {
                    true => format!("`{name}` is an interface; make a value of a type that implements it"),
                    false => format!("`{name}` is a type; the values of an enum are made by its variants"),
                },
            );
        }
        let homes = library::modules()
            .filter(|module| role == Role::Value && name.len() > 1 && module.is_public() && module.defines_value(name));
        let home = homes.min_by_key(|module| (module.name != "List", !module.is_reserved()))?;
        let import = if is_missing(&home) { format!(", after `import {};`", home.name) } else { String::new() };
        Some(format!("the library has `{}.{name}`{import}", home.name))
    }
}

fn pick<'t>(tables: &'t Tables, role: Role, name: &str) -> Option<&'t [Definition]> {
    let found = tables[role as usize].get(name).map(Vec::as_slice);
    found.or_else(|| (role == Role::Value).then(|| pick(tables, Role::Variant, name)).flatten())
}

pub fn private(name: &Name) -> Diagnostic {
    Diagnostic::error(format!("`{}` is private to its file", name.text))
        .at(name.span)
        .help("a name that starts with `_` can be used only in the file that defines it")
}
