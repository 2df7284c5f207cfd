//! What editors and other tools ask about a program, which need not be free of errors.

mod links;
mod outline;

pub use links::Link;
pub use outline::{Symbol, SymbolKind, comment_above, introduction};

use super::ast::*;
use super::names::{CURSOR, Definition};
use super::resolve::Meaning;
use super::typing::{Callee, Declarations, Use};
use super::{Checked, Workspace, library, syntax, verdict};
use crate::frontend::Request;
use crate::source::{Diagnostic, FileId, Sources, Span};

/// One file, checked with all that it imports.
pub struct Analysis<'w> {
    program: &'w Checked,
    /// What is wrong with the imports.
    faults: Vec<Diagnostic>,
}

/// A name, and the name of its definition. A module's is the empty start of its file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Occurrence {
    pub at: Span,
    pub definition: Span,
}

/// The file in the one style, or its syntax errors.
pub fn format(file: FileId, sources: &Sources) -> Result<String, Vec<Diagnostic>> {
    // The library's own forms are accepted, so that its files can be formatted too.
    let mut diagnostics = syntax::parse_file(UnitId::new(0), "", true, file, &sources[file]).diagnostics;
    diagnostics.retain(Diagnostic::is_error);
    if diagnostics.is_empty() { Ok(syntax::format(&sources[file].text)) } else { Err(diagnostics) }
}

/// A text to analyse in place of `text`, for [`Analysis::completions`]. It has a mark in place of the word at `offset`.
pub fn marked_for_completion(text: &str, offset: usize) -> String {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let (before, after) = (text[..offset].trim_end_matches(is_word), text[offset..].trim_start_matches(is_word));
    syntax::repair(&format!("{before}{CURSOR}{after}"), before.len() + CURSOR.len())
}

impl Workspace {
    /// Fails if the file cannot be read.
    pub fn analyse(&mut self, request: &Request, sources: &mut Sources) -> Result<Analysis<'_>, Diagnostic> {
        let faults = self.check_path(request, sources)?;
        Ok(Analysis { program: &self.program, faults })
    }

    /// For the entries of a REPL.
    pub fn analyse_entries(&mut self, entries: &[FileId], request: &Request, sources: &mut Sources) -> Analysis<'_> {
        let faults = self.check_entries(entries, request, sources);
        Analysis { program: &self.program, faults }
    }

    /// Checks the whole library. Gives the modules that a program can use, the prelude first.
    pub fn analyse_library(&mut self, sources: &mut Sources) -> (Analysis<'_>, Vec<(&'static str, FileId)>) {
        self.add_library(library::modules().map(|module| module.name), sources);
        let (program, mut faults, mut public) = (&self.program, Vec::new(), Vec::new());
        for (module, scope) in library::modules().filter_map(|it| Some((it, program.library_scope(it.name)?))) {
            public.extend(module.is_public().then(|| (module.name, program.ast[scope].name.span.file)));
            faults.extend(super::analyse::library_module(program, scope.unit));
        }
        public.sort_by_key(|&(name, _)| (name != "Prelude", name));
        (Analysis { program, faults }, public)
    }
}

impl Analysis<'_> {
    fn unit(&self) -> UnitId {
        self.program.files[0]
    }

    pub fn file(&self) -> FileId {
        self.program.ast[self.unit().first::<ScopeId>()].name.span.file
    }

    /// The scope of a file of the program, or of the library.
    fn scope_of(&self, file: FileId) -> Option<ScopeId> {
        let own = self.program.files.iter().map(|unit| unit.first());
        let mut all = own.chain(library::modules().filter_map(|module| self.program.library_scope(module.name)));
        all.find(|&scope| self.program.ast[scope].name.span.file == file)
    }

    pub fn is_library(&self, file: FileId) -> bool {
        self.scope_of(file).is_some_and(|scope| self.program.is_library(scope.unit))
    }

    pub fn diagnostics(&self, sources: &Sources) -> Vec<Diagnostic> {
        let mut diagnostics = self.faults.clone();
        verdict(self.program, sources, &mut diagnostics);
        diagnostics
    }

    /// How many errors the file has in its own names and types.
    pub fn own_errors(&self) -> usize {
        self.program.diagnostics(self.unit()).filter(|it| it.is_error()).count()
    }

    /// The names that could stand at the mark.
    pub fn completions(&self) -> Vec<String> {
        let lookups = [&self.program.typing(self.unit()).lookups, &self.program.resolution(self.unit()).lookups];
        let mut names = lookups.into_iter().find_map(|it| it.offered.clone()).unwrap_or_default();
        names.sort();
        names.dedup();
        names
    }

    /// Every name in the file, the definitions included.
    pub fn occurrences(&self, sources: &Sources) -> Vec<Occurrence> {
        let (program, unit, file) = (self.program, self.unit(), self.file());
        let (ast, tree, resolution, typing) =
            (&program.ast, program.ast.tree(unit), program.resolution(unit), program.typing(unit));
        let variable = |id: PatternId| ast[resolution.variable(id)].span;
        let is_named = |it: &&(Span, Definition)| {
            it.0.file == file && !(matches!(it.1, Definition::Generic(_)) && &*it.1.name(ast).text == "Self")
        };
        let mentions = typing.lookups.mentions.iter().chain(&resolution.lookups.mentions).filter(is_named);
        let mut found: Vec<(Span, Span)> = mentions.map(|&(at, definition)| (at, definition.name(ast).span)).collect();
        let defined = tree.constants.nodes().map(|it| &it.name).chain(tree.aliases.nodes().map(|it| &it.name));
        let defined = defined
            .chain(tree.data.nodes().filter(|it| it.target.is_none()).map(|it| &it.name))
            .chain(tree.variants.nodes().map(|it| &it.name));
        let defined = defined
            .chain(tree.fields.nodes().map(|it| &it.name))
            .chain(tree.generics.nodes().map(|it| &it.name).filter(|it| &*it.text != "Self"));
        let defined = defined.chain(tree.scopes.nodes().filter(|it| it.parent.is_some()).map(|it| &it.name));
        found.extend(defined.map(|name| (name.span, name.span)));
        let functions = tree.functions.iter().filter(|(_, it)| it.owner != Owner::Expression);
        found.extend(functions.map(|(_, it)| (it.name.span, it.name.span)));
        let variables = tree.patterns.ids().filter(|&id| ast.bound_name(id).is_some_and(|name| &**name != "this"));
        found.extend(variables.map(|id| (ast[id].span, variable(id))));
        for import in &ast[unit.first::<ScopeId>()].imports {
            let module = program.imports(unit).get(&import.name.text).copied().flatten();
            let Some(module) = module.map(|module| ast[module].name.span) else { continue };
            if import.name.span != import.path.name.span {
                // The name after `as` is the importer's own, and can be renamed.
                let is_alias = |at| sources.text(at) == sources.text(import.name.span);
                found.iter_mut().filter(|it| it.1 == module && is_alias(it.0)).for_each(|it| it.1 = import.name.span);
                found.push((import.name.span, import.name.span));
            }
            found.push((import.path.name.span, module));
        }
        for (id, expr) in tree.exprs.iter() {
            match (&expr.kind, resolution.meaning(id), typing.uses.get(&id)) {
                (ExprKind::Name(name), Some(Meaning::Local(local)), _) => found.push((name.span, variable(local))),
                (ExprKind::Member { name, .. }, None, _) => {
                    found.extend(typing.accesses.get(&id).map(|&field| (name.span, ast[field].name.span)))
                }
                (ExprKind::Call { callee, arguments, .. }, _, Some(used)) => {
                    if let (ExprKind::Member { name, .. }, Callee::Function(called) | Callee::Method(called)) =
                        (&ast[*callee].kind, used.callee)
                    {
                        found.push((name.span, ast[called].name.span));
                    }
                    found.extend(arguments.iter().filter_map(|argument| {
                        Some((argument.name.as_ref()?.span, self.parameter(used, argument.value)?))
                    }));
                }
                _ => {}
            }
        }
        let mut found: Vec<Occurrence> =
            found.into_iter().map(|(at, definition)| Occurrence { at, definition }).collect();
        found.sort_by_key(|occurrence| occurrence.at);
        found.dedup_by_key(|occurrence| occurrence.at);
        found
    }

    /// The parameter or the field that an argument is for.
    fn parameter(&self, used: &Use, argument: ExprId) -> Option<Span> {
        let (program, ast) = (self.program, &self.program.ast);
        let position = used.arguments.iter().find(|(other, _)| *other == argument)?.1;
        let function = match used.callee {
            Callee::Variant(variant) => return Some(ast[ast[variant].fields[position]].name.span),
            Callee::Class(class) => return Some(ast[program.all_fields(class)[position]].name.span),
            Callee::Function(function) | Callee::Method(function) => &ast[function],
            Callee::Local(name) => &ast[program.local_function(name)?],
            Callee::Intrinsic(_) | Callee::Value(_) => return None,
        };
        Some(ast[function.parameters.get(position.checked_sub(function.this.iter().len())?)?.pattern].span)
    }

    /// A definition as a line of TedLang, and its doc comment. A method without one has that of its original.
    pub fn describe(&self, definition: Span, sources: &Sources) -> Option<(String, String)> {
        let (program, ast) = (self.program, &self.program.ast);
        let mut symbols = self.outline(definition.file, sources);
        while let Some(symbol) = symbols.pop() {
            if symbol.name_span == definition {
                let inherited = || self.describe(self.inherited_from(definition)?, sources).map(|(_, doc)| doc);
                let doc = Some(symbol.doc).filter(|doc| !doc.is_empty()).or_else(inherited);
                return Some((symbol.signature, doc.unwrap_or_default()));
            }
            symbols.extend(symbol.children);
        }
        let scope = self.scope_of(definition.file)?;
        if ast[scope].name.span == definition {
            return Some((format!("import {};", ast[scope].name.text), introduction(&sources[definition.file].text)));
        }
        if let Some(import) = ast[scope].imports.iter().find(|import| import.name.span == definition) {
            let module = &ast[program.imports(scope.unit).get(&import.name.text).copied()??].name;
            let line = format!("import {} as {};", sources.text(import.path.span()), import.name.text);
            return Some((line, introduction(&sources[module.span.file].text)));
        }
        let mut generics = program.units_of(scope.unit).into_iter().flat_map(|unit| ast.tree(unit).generics.iter());
        if let Some((generic, _)) = generics.find(|(_, generic)| generic.name.span == definition) {
            return Some((self.generic(generic), String::new()));
        }
        let (variable, _) = program
            .units_of(scope.unit)
            .into_iter()
            .flat_map(|unit| ast.tree(unit).patterns.iter())
            .find(|(id, pattern)| pattern.span == definition && ast.bound_name(*id).is_some())?;
        Some(match program.local_function(variable) {
            Some(function) => (self.function_signature(function, sources), String::new()),
            None => (
                format!(
                    "{}{}: {}",
                    if ast[variable].is_var { "var " } else { "" },
                    sources.text(definition),
                    self.show(program.type_of_pattern(variable))
                ),
                String::new(),
            ),
        })
    }
}
