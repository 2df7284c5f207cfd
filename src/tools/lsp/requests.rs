//! Answers what an editor asks about a TedLang file.

use super::*;
use crate::frontend::ted::editor::{self, Occurrence, Symbol, SymbolKind};
use crate::source::{FileId, Span};

type Refusal = (ErrorCode, String);

impl Server {
    pub(super) fn handle(&mut self, method: &str, parameters: &Value) -> Result<Value, Refusal> {
        let uri = parameters["textDocument"]["uri"].as_str();
        let named =
            uri.map(|uri| self.documents.path(uri)).ok_or((ErrorCode::InvalidParams, "no document is named".into()));
        let position = &parameters["position"];
        let answer = match method {
            "initialize" => Some(self.initialize(parameters)),
            "textDocument/hover" => self.ask(&named?, |it, sources, _| hover(it, sources, position)),
            "textDocument/definition" => self.ask(&named?, |it, sources, all| definition(it, sources, all, position)),
            "textDocument/implementation" => self.implementations(&named?, position),
            "textDocument/references" => self.references(&named?, parameters),
            "textDocument/rename" => {
                Some(self.rename(&named?, parameters).map_err(|why| (ErrorCode::RequestFailed, why))?)
            }
            "textDocument/completion" => self.completion(&named?, position),
            "textDocument/documentSymbol" => {
                self.ask(&named?, |it, sources, _| Some(symbols(&it.outline(it.file(), sources), sources)))
            }
            "textDocument/formatting" => self.ask(&named?, |it, sources, _| formatting(it.file(), sources)),
            _ => return Err((ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
        };
        Ok(answer.unwrap_or(Value::Null))
    }

    fn completion(&mut self, path: &Path, position: &Value) -> Option<Value> {
        let mut sources = Sources::default();
        let file = sources.load(&self.documents.files, path).ok().filter(|_| driver::is_tedlang(path))?;
        let text = &sources[file].text;
        let names = crate::tools::complete(text, places::offset(text, position), |marked| {
            let offered = |server: &mut Self| server.ask(path, |analysis, _, _| Some(analysis.completions()));
            self.supposing([(path.to_owned(), marked)], offered).unwrap_or_default()
        });
        Some(names.into_iter().map(|name| json!({ "label": name })).collect())
    }
}

pub fn name_at(analysis: &Analysis, sources: &Sources, position: &Value) -> Option<Occurrence> {
    let offset = places::offset(&sources[analysis.file()].text, position) as u32;
    analysis.occurrences(sources).into_iter().rfind(|it| (it.at.start..=it.at.end).contains(&offset))
}

fn definition(analysis: &Analysis, sources: &Sources, documents: &Documents, position: &Value) -> Option<Value> {
    let definition = name_at(analysis, sources, position)?.definition;
    documents.readable_location(definition, analysis.is_library(definition.file), sources)
}

fn hover(analysis: &Analysis, sources: &Sources, position: &Value) -> Option<Value> {
    let found = name_at(analysis, sources, position)?;
    let (signature, doc) = analysis.describe(found.definition, sources)?;
    let text = format!("```ted\n{signature}\n```\n\n{doc}");
    Some(
        json!({ "contents": { "kind": "markdown", "value": text.trim_end() }, "range": places::range(found.at, sources) }),
    )
}

fn symbols(outline: &[Symbol], sources: &Sources) -> Value {
    let symbol = |symbol: &Symbol| {
        let kind = match symbol.kind {
            SymbolKind::Module => 2,
            SymbolKind::Class | SymbolKind::Extension => 5,
            SymbolKind::Interface => 11,
            SymbolKind::Method => 6,
            SymbolKind::Field => 8,
            SymbolKind::Enum => 10,
            SymbolKind::Function => 12,
            SymbolKind::Constant => 14,
            SymbolKind::Variant => 22,
            SymbolKind::Alias => 26,
        };
        let last = std::iter::successors(Some(symbol), |symbol| symbol.children.last()).last().unwrap_or(symbol);
        json!({
            "name": symbol.name,
            "detail": symbol.signature,
            "kind": kind,
            "range": places::range(symbol.name_span.to(last.name_span), sources),
            "selectionRange": places::range(symbol.name_span, sources),
            "children": symbols(&symbol.children, sources),
        })
    };
    outline.iter().map(symbol).collect()
}

fn formatting(file: FileId, sources: &Sources) -> Option<Value> {
    let (old, new) = (&sources[file].text, editor::format(file, sources).ok()?);
    let edit = json!({ "range": places::range(Span::new(file, 0, old.len()), sources), "newText": new });
    Some(if **old == new { json!([]) } else { json!([edit]) })
}
