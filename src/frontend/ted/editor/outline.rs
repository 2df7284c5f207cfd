//! The definitions of a file, with their types and their `///` comments.

use super::*;
use crate::frontend::ted::types::Type;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SymbolKind {
    Module,
    Function,
    Constant,
    Alias,
    Enum,
    Variant,
    Class,
    Interface,
    Extension,
    Field,
    Method,
}

pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    pub name_span: Span,
    pub signature: String,
    pub doc: String,
    pub children: Vec<Symbol>,
}

fn doc_lines<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    lines
        .map_while(|line| line.trim_start().strip_prefix("///"))
        .map(|line| line.strip_prefix(' ').unwrap_or(line))
        .collect()
}

/// The `///` lines above the line of a name.
pub fn comment_above(source: &crate::source::SourceFile, name: Span) -> String {
    let mut doc = doc_lines(source.text[..source.line_start(source.line(name.start)) as usize].lines().rev());
    doc.reverse();
    doc.join("\n")
}

/// The `///` lines that open a file, if no definition follows them directly.
pub fn introduction(text: &str) -> String {
    let mut lines = text.lines().skip_while(|line| line.starts_with("#!"));
    let doc = doc_lines(lines.clone());
    let stands_alone = lines.nth(doc.len()).is_none_or(|next| next.trim().is_empty() || next.starts_with("import "));
    if stands_alone { doc.join("\n") } else { String::new() }
}

impl Analysis<'_> {
    pub fn outline(&self, file: FileId, sources: &Sources) -> Vec<Symbol> {
        self.scope_of(file).map_or_else(Vec::new, |scope| self.symbols(scope, sources))
    }

    pub(super) fn show(&self, ty: Type) -> String {
        self.program.types.show(ty, &self.program.ast)
    }

    /// A type parameter with its bounds.
    pub(super) fn generic(&self, id: GenericId) -> String {
        let bounds: Vec<String> = self.program.bounds(id).iter().map(|&bound| self.show(bound)).collect();
        format!("{}{}{}", self.program.ast[id].name.text, if bounds.is_empty() { "" } else { ": " }, bounds.join(" + "))
    }

    fn generics(&self, generics: &[GenericId]) -> String {
        let shown: Vec<String> = generics.iter().map(|&id| self.generic(id)).collect();
        if shown.is_empty() { String::new() } else { format!("<{}>", shown.join(", ")) }
    }

    pub(super) fn function_signature(&self, id: FunctionId, sources: &Sources) -> String {
        let (program, ast) = (self.program, &self.program.ast);
        let parameter = |(it, ty): (&Parameter, Type)| {
            let written = it.default.map(|default| sources.text(ast[default].span).trim());
            let default =
                written.map_or(String::new(), |it| format!(" = {}", if it.contains('\n') { "…" } else { it }));
            format!("{}: {}{default}", ast.bound_name(it.pattern).map_or("_", |name| name), self.show(ty))
        };
        let Function { name, generics, parameters, this, .. } = &ast[id];
        let parameters: Vec<String> =
            parameters.iter().zip(program.parameter_types(id).split_off(this.iter().len())).map(parameter).collect();
        format!(
            "{}fun {}{}({}) {}{}",
            if ast[id].is_var { "var " } else { "" },
            name.text,
            self.generics(generics),
            parameters.join(", "),
            self.show(program.result_type(id)),
            // So that a default can be told from a method that has to be written.
            if ast.interface_of(id).is_some() && ast[id].body.is_some() { ": …" } else { "" }
        )
    }

    fn symbols(&self, scope: ScopeId, sources: &Sources) -> Vec<Symbol> {
        let (program, ast) = (self.program, &self.program.ast);
        let symbol = |name: &Name, kind, signature, mut children: Vec<Symbol>| {
            let source = &sources[name.span.file];
            let doc = comment_above(source, name.span);
            children
                .iter_mut()
                .filter(|child| source.line(child.name_span.start) == source.line(name.span.start))
                .for_each(|child| child.doc.clear());
            children.sort_by_key(|child| child.name_span);
            Symbol { name: name.text.to_string(), kind, name_span: name.span, signature, doc, children }
        };
        let function =
            |id: FunctionId, kind| symbol(&ast[id].name, kind, self.function_signature(id, sources), Vec::new());
        let field = |&id: &FieldId| format!("{}: {}", ast[id].name.text, self.show(program.field_type(id)));

        let trees = || program.units_of(scope.unit).into_iter().map(|unit| ast.tree(unit));
        let functions = trees()
            .flat_map(|tree| tree.functions.iter())
            .filter(|(_, it)| it.scope == scope && it.owner == Owner::Scope);
        let mut symbols: Vec<Symbol> = functions.map(|(id, _)| function(id, SymbolKind::Function)).collect();
        for (id, Constant { name, .. }) in
            trees().flat_map(|tree| tree.constants.iter()).filter(|(_, it)| it.scope == scope)
        {
            symbols.push(symbol(
                name,
                SymbolKind::Constant,
                format!("const {}: {}", name.text, self.show(program.constant_type(id))),
                Vec::new(),
            ));
        }
        for Alias { name, generics, target, .. } in
            trees().flat_map(|tree| tree.aliases.nodes()).filter(|it| it.scope == scope)
        {
            let signature =
                format!("type {}{} = {}", name.text, self.generics(generics), sources.text(target.span).trim());
            symbols.push(symbol(name, SymbolKind::Alias, signature, Vec::new()));
        }
        for (id, data) in trees().flat_map(|tree| tree.data.iter()).filter(|(_, it)| it.scope == scope) {
            let variants = data.variants.iter().map(|&variant| {
                let Variant { name, fields, .. } = &ast[variant];
                let fields = if fields.is_empty() {
                    String::new()
                } else {
                    format!("({})", fields.iter().map(field).collect::<Vec<_>>().join(", "))
                };
                symbol(name, SymbolKind::Variant, format!("{}{fields}", name.text), Vec::new())
            });
            let fields = data
                .fields
                .iter()
                .filter(|_| data.is_class())
                .map(|id| symbol(&ast[*id].name, SymbolKind::Field, format!("let {}", field(id)), Vec::new()));
            let members = variants
                .chain(fields)
                .chain(data.methods.iter().map(|&method| function(method, SymbolKind::Method)))
                .collect();
            let (kind, keyword) = match data.kind {
                DataKind::Class => (SymbolKind::Class, "Class"),
                DataKind::Enum => (SymbolKind::Enum, "Enum"),
                DataKind::Interface => (SymbolKind::Interface, "Interface"),
                DataKind::Extension => (SymbolKind::Extension, "Extend"),
                DataKind::Host => (SymbolKind::Class, "extern type"),
            };
            // Those of the library's internal modules are the compiler's business.
            let listed: Vec<&str> = data
                .interfaces
                .iter()
                .map(|it| sources.text(it.span).trim())
                .filter(|it| !(program.is_library(id.unit) && it.contains('.')))
                .collect();
            let word = if data.is_interface() { "extends" } else { "implements" };
            let interfaces = if listed.is_empty() { String::new() } else { format!(" {word} {}", listed.join(", ")) };
            if kind == SymbolKind::Extension && listed.is_empty() {
                continue;
            }
            let parent = program.parent(id).map_or(String::new(), |parent| format!(" extends {}", self.show(parent)));
            symbols.push(symbol(
                &data.name,
                kind,
                format!("{keyword} {}{}{parent}{interfaces}", data.name.text, self.generics(&data.generics)),
                members,
            ));
        }
        for (id, Scope { name, .. }) in
            trees().flat_map(|tree| tree.scopes.iter()).filter(|(_, it)| it.parent == Some(scope))
        {
            symbols.push(symbol(name, SymbolKind::Module, format!("Mod {}", name.text), self.symbols(id, sources)));
        }
        symbols.sort_by_key(|symbol| symbol.name_span);
        symbols
    }
}
