//! What editors and other tools ask about a program, which need not be free of errors.

mod outline;

pub use outline::{Symbol, SymbolKind};

use super::ast::*;
use super::modules::Extent;
use super::names::CURSOR;
use super::resolve::Meaning;
use super::typing::{Callee, Use};
use super::{Checked, analyse, check_file, modules, syntax};
use crate::frontend::Request;
use crate::source::{Diagnostic, FileId, Sources, Span};

pub struct Analysis {
    checked: Checked,
    scope: ScopeId,
    pub diagnostics: Vec<Diagnostic>,
}

/// A name, and the name of its definition. A module's is the empty start of its file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Occurrence {
    pub at: Span,
    pub definition: Span,
}

/// The file in the one style, or its syntax errors.
pub fn format(file: FileId, sources: &Sources) -> Result<String, Vec<Diagnostic>> {
    let (mut ast, mut diagnostics) = (Ast::default(), Vec::new());
    // The library's own forms are accepted, so that its files can be formatted too.
    let scope = ast.scopes.push(Scope::new(Name { text: "".into(), span: Span::new(file, 0, 0) }, None, true));
    syntax::parse(&mut ast, scope, &sources[file], 0..sources[file].text.len(), &mut diagnostics);
    diagnostics.retain(Diagnostic::is_error);
    if diagnostics.is_empty() { Ok(syntax::format(&sources[file].text)) } else { Err(diagnostics) }
}

/// Texts to analyse in place of `text`, until one has [`Analysis::completions`]. Each has a mark in place of the word
/// at `offset`, and closes what may be half typed there.
pub fn marked_for_completion(text: &str, offset: usize) -> impl Iterator<Item = String> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let (before, after) = (text[..offset].trim_end_matches(is_word), text[offset..].trim_start_matches(is_word));
    let endings = [
        "",
        ";",
        ")",
        ");",
        " in NULL",
        " in",
        "))",
        "]",
        "}\"",
        " endfun",
        ") endfun",
        " endfun)",
        " then NULL else NULL",
        "): NULL endfun",
    ];
    endings.into_iter().map(move |ending| format!("{before}{CURSOR}{ending}{after}"))
}

impl Analysis {
    pub fn of(file: FileId, request: &Request, sources: &mut Sources) -> Self {
        let mut diagnostics = Vec::new();
        let (checked, scope) = check_file(file, request, Extent::Whole, sources, &mut diagnostics);
        analyse::analyse(&checked, &mut diagnostics);
        Self { checked, scope, diagnostics }
    }

    /// For the last entry of a REPL.
    pub fn of_entries(entries: &[FileId], request: &Request, sources: &mut Sources) -> Self {
        let mut diagnostics = Vec::new();
        let (checked, scopes) = super::conversation::check(entries, request, sources, &mut diagnostics);
        Self { checked, scope: scopes[0], diagnostics }
    }

    /// The modules of the library that a program can use, the prelude first.
    pub fn of_library(sources: &mut Sources) -> (Self, Vec<(&'static str, FileId)>) {
        let mut diagnostics = Vec::new();
        let mut loader = modules::Loader::new(sources, &mut diagnostics);
        let public = super::library::modules().filter(|module| module.is_public());
        let mut scopes: Vec<_> = public.map(|module| (module.name, loader.library_module(module))).collect();
        scopes.sort_by_key(|&(name, _)| (name != "Prelude", name));
        let files = scopes.iter().map(|&(name, scope)| (name, loader.ast.scopes[scope].name.span.file)).collect();
        let checked = Checked::new(loader.finish(Extent::Whole), &mut diagnostics);
        (Self { checked, scope: scopes[0].1, diagnostics }, files)
    }

    pub fn is_library(&self, file: FileId) -> bool {
        self.checked.ast.scopes.iter().any(|scope| scope.is_library && scope.name.span.file == file)
    }

    /// The names that could stand at the mark.
    pub fn completions(&self) -> Option<Vec<String>> {
        let mut names = self.checked.names.offered.take()?;
        names.sort();
        names.dedup();
        Some(names)
    }

    /// Every name, the definitions included. All the overrides of a method are one definition.
    pub fn occurrences(&self) -> Vec<Occurrence> {
        let Checked { ast, names, resolution, typing } = &self.checked;
        let method = |id: FunctionId| ast.functions[typing.family(id)].name.span;
        let variable = |id: PatternId| ast.patterns[resolution.variable(id)].span;
        let mut found: Vec<(Span, Span)> = names.mentions.borrow().clone();
        let defined = ast
            .constants
            .iter()
            .map(|it| &it.name)
            .chain(ast.aliases.iter().map(|it| &it.name))
            .chain(ast.data.iter().map(|it| &it.name));
        let defined = defined.chain(ast.variants.iter().map(|it| &it.name)).chain(ast.fields.iter().map(|it| &it.name));
        let defined = defined
            .chain(ast.generics.iter().map(|it| &it.name))
            .chain(ast.scopes.iter().filter(|it| it.parent.is_some()).map(|it| &it.name));
        found.extend(defined.map(|name| (name.span, name.span)));
        found.extend(
            ast.functions
                .iter_enumerated()
                .filter(|(_, it)| it.owner != Owner::Expression)
                .map(|(id, it)| (it.name.span, method(id))),
        );
        let variables = ast.patterns.indices().filter(|&id| ast.bound_name(id).is_some_and(|name| &**name != "this"));
        found.extend(variables.map(|id| (ast.patterns[id].span, variable(id))));
        for import in &ast.scopes[self.scope].imports {
            let module = names.modules.imports[&self.scope].get(&import.name.text).copied().flatten();
            found.extend(module.map(|module| (import.name.span, ast.scopes[module].name.span)));
        }
        for (id, expr) in ast.exprs.iter_enumerated() {
            match (&expr.kind, resolution.meanings[id], typing.uses.get(&id)) {
                (ExprKind::Name(name), Some(Meaning::Local(local)), _) => found.push((name.span, variable(local))),
                (ExprKind::Member { name, .. }, None, _) => {
                    found.extend(typing.accesses.get(&id).map(|&field| (name.span, ast.fields[field].name.span)))
                }
                (ExprKind::Call { callee, arguments }, _, Some(used)) => {
                    if let (ExprKind::Member { name, .. }, Callee::Function(called) | Callee::Method(called)) =
                        (&ast.exprs[*callee].kind, used.callee)
                    {
                        found.push((name.span, method(called)));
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
        found.sort();
        found.dedup_by_key(|occurrence| occurrence.at);
        found
    }

    /// The parameter or the field that an argument is for.
    fn parameter(&self, used: &Use, argument: ExprId) -> Option<Span> {
        let Checked { ast, resolution, typing, .. } = &self.checked;
        let position = used.arguments.iter().find(|(other, _)| *other == argument)?.1;
        let function = match used.callee {
            Callee::Variant(variant) => return Some(ast.fields[ast.variants[variant].fields[position]].name.span),
            Callee::Class(class) => return Some(ast.fields[typing.all_fields(ast, class)[position]].name.span),
            Callee::Function(function) | Callee::Method(function) => &ast.functions[function],
            Callee::Local(name) => &ast.functions[resolution.local_functions[&name]],
            Callee::Intrinsic(_) | Callee::Value(_) => return None,
        };
        Some(ast.patterns[function.parameters.get(position.checked_sub(function.this.iter().len())?)?.pattern].span)
    }

    /// A definition as a line of TedLang, and its doc comment.
    pub fn describe(&self, definition: Span, sources: &Sources) -> Option<(String, String)> {
        let Checked { ast, resolution, typing, .. } = &self.checked;
        let mut symbols = self.outline(definition.file, sources);
        while let Some(symbol) = symbols.pop() {
            if symbol.name_span == definition {
                return Some((symbol.signature, symbol.doc));
            }
            symbols.extend(symbol.children);
        }
        if let Some(scope) = ast.scopes.iter().find(|scope| scope.name.span == definition) {
            return Some((format!("import {};", scope.name.text), Self::introduction(&sources[definition.file].text)));
        }
        let (variable, _) = ast
            .patterns
            .iter_enumerated()
            .find(|(id, pattern)| pattern.span == definition && ast.bound_name(*id).is_some())?;
        Some(match resolution.local_functions.get(&variable) {
            Some(&function) => (self.function_signature(function), String::new()),
            None => (format!("{}: {}", sources.text(definition), self.show(typing.patterns[variable])), String::new()),
        })
    }
}
