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

impl Analysis {
    /// The `///` lines that open a file, if no definition follows them directly.
    pub fn introduction(text: &str) -> String {
        let mut lines = text.lines().skip_while(|line| line.starts_with("#!"));
        let doc = doc_lines(lines.clone());
        let is_apart = lines.nth(doc.len()).is_none_or(|next| next.trim().is_empty() || next.starts_with("import "));
        if is_apart { doc.join("\n") } else { String::new() }
    }

    pub fn outline(&self, file: FileId, sources: &Sources) -> Vec<Symbol> {
        let scope = self.checked.ast.scopes.position(|scope| scope.parent.is_none() && scope.name.span.file == file);
        scope.map_or_else(Vec::new, |scope| self.symbols(scope, sources))
    }

    pub(super) fn show(&self, ty: Option<Type>) -> String {
        self.checked.typing.types.show(ty.unwrap_or(Type::ERROR), &self.checked.ast)
    }

    fn generics(&self, generics: &[GenericId]) -> String {
        let generic = |&id: &GenericId| {
            let Generic { name, is_number } = &self.checked.ast.generics[id];
            format!("{}{}", name.text, if *is_number { ": Number" } else { "" })
        };
        if generics.is_empty() {
            String::new()
        } else {
            format!("<{}>", generics.iter().map(generic).collect::<Vec<_>>().join(", "))
        }
    }

    pub(super) fn function_signature(&self, id: FunctionId) -> String {
        let Checked { ast, typing, .. } = &self.checked;
        let parameter = |it: &Parameter| {
            format!(
                "{}: {}",
                ast.bound_name(it.pattern).map_or("_", |name| name),
                self.show(typing.patterns[it.pattern])
            )
        };
        let Function { name, generics, parameters, .. } = &ast.functions[id];
        let parameters: Vec<String> = parameters.iter().map(parameter).collect();
        format!(
            "fun {}{}({}) {}",
            name.text,
            self.generics(generics),
            parameters.join(", "),
            self.show(typing.results[id])
        )
    }

    fn symbols(&self, scope: ScopeId, sources: &Sources) -> Vec<Symbol> {
        let Checked { ast, typing, .. } = &self.checked;
        let symbol = |name: &Name, kind, signature, mut children: Vec<Symbol>| {
            let source = &sources[name.span.file];
            let mut doc =
                doc_lines(source.text[..source.line_start(source.line(name.span.start)) as usize].lines().rev());
            doc.reverse();
            children
                .iter_mut()
                .filter(|child| source.line(child.name_span.start) == source.line(name.span.start))
                .for_each(|child| child.doc.clear());
            children.sort_by_key(|child| child.name_span);
            Symbol { name: name.text.to_string(), kind, name_span: name.span, signature, doc: doc.join("\n"), children }
        };
        let function =
            |id: FunctionId, kind| symbol(&ast.functions[id].name, kind, self.function_signature(id), Vec::new());
        let field = |&id: &FieldId| format!("{}: {}", ast.fields[id].name.text, self.show(typing.fields[id]));

        let functions = ast.functions.iter_enumerated().filter(|(_, it)| it.scope == scope && it.owner == Owner::Scope);
        let mut symbols: Vec<Symbol> = functions.map(|(id, _)| function(id, SymbolKind::Function)).collect();
        for (id, Constant { name, .. }) in ast.constants.iter_enumerated().filter(|(_, it)| it.scope == scope) {
            symbols.push(symbol(
                name,
                SymbolKind::Constant,
                format!("const {}: {}", name.text, self.show(typing.constants[id])),
                Vec::new(),
            ));
        }
        for Alias { name, generics, target, .. } in ast.aliases.iter().filter(|it| it.scope == scope) {
            let signature =
                format!("type {}{} = {}", name.text, self.generics(generics), sources.text(target.span).trim());
            symbols.push(symbol(name, SymbolKind::Alias, signature, Vec::new()));
        }
        for (id, data) in ast.data.iter_enumerated().filter(|(_, it)| it.scope == scope) {
            let variants = data.variants.iter().map(|&variant| {
                let Variant { name, fields, .. } = &ast.variants[variant];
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
                .map(|id| symbol(&ast.fields[*id].name, SymbolKind::Field, format!("let {}", field(id)), Vec::new()));
            let members = variants
                .chain(fields)
                .chain(data.methods.iter().map(|&method| function(method, SymbolKind::Method)))
                .collect();
            let (kind, keyword) = if data.is_class { (SymbolKind::Class, "Class") } else { (SymbolKind::Enum, "Enum") };
            let parent =
                typing.parents[id].map_or(String::new(), |parent| format!(" extends {}", self.show(Some(parent))));
            symbols.push(symbol(
                &data.name,
                kind,
                format!("{keyword} {}{}{parent}", data.name.text, self.generics(&data.generics)),
                members,
            ));
        }
        for (id, Scope { name, .. }) in ast.scopes.iter_enumerated().filter(|(_, it)| it.parent == Some(scope)) {
            symbols.push(symbol(name, SymbolKind::Module, format!("Mod {}", name.text), self.symbols(id, sources)));
        }
        symbols.sort_by_key(|symbol| symbol.name_span);
        symbols
    }
}
