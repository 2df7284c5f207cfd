//! Answers what an editor asks about a TedLang file.

use super::*;
use crate::driver::{self, Cache, Key};
use crate::frontend::ted::editor::{self, Analysis, Occurrence, Symbol, SymbolKind};
use crate::source::{FileId, Span};
use std::collections::BTreeSet;

/// The search for references reads no more files than this.
const MOST_FILES: usize = 2000;

type Refusal = (ErrorCode, String);

/// One file, checked with all that it imports.
struct Document {
    sources: Sources,
    file: FileId,
    analysis: Analysis,
}

impl Document {
    fn open(path: &Path, files: &Overlay) -> Option<Self> {
        path.extension().filter(|extension| extension.eq_ignore_ascii_case("ted"))?;
        let mut sources = Sources::default();
        let file = sources.load(files, path).ok()?;
        let analysis = Analysis::of(file, &Request::new(path, &[], files), &mut sources);
        Some(Self { sources, file, analysis })
    }

    fn offset(&self, position: &Value) -> usize {
        places::offset(&self.sources[self.file].text, position)
    }

    fn at(&self, position: &Value) -> Option<Occurrence> {
        let offset = self.offset(position) as u32;
        self.analysis
            .occurrences()
            .into_iter()
            .rfind(|it| it.at.file == self.file && (it.at.start..=it.at.end).contains(&offset))
    }

    /// The same for a definition, from whichever file it is seen.
    fn identity(&self, definition: Span) -> (PathBuf, u32, u32) {
        (real_path(&self.sources[definition.file].path), definition.start, definition.end)
    }

    fn errors(&self) -> usize {
        self.analysis.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count()
    }

    /// For each name in the file, the number of its definition. Renaming must leave this as it is.
    fn bindings(&self) -> Vec<Option<usize>> {
        let all = self.analysis.occurrences();
        all.iter()
            .filter(|it| it.at.file == self.file)
            .map(|it| all.binary_search_by_key(&it.definition, |other| other.at).ok())
            .collect()
    }
}

impl Server {
    pub(super) fn handle(&self, method: &str, parameters: &Value) -> Result<Value, Refusal> {
        let answer: fn(&Self, &Document, &Value) -> Option<Result<Value, String>> = match method {
            "textDocument/hover" => |_, document, parameters| hover(document, &parameters["position"]).map(Ok),
            "textDocument/definition" => {
                |server, document, parameters| server.definition(document, &parameters["position"]).map(Ok)
            }
            "textDocument/references" => |server, document, parameters| server.references(document, parameters).map(Ok),
            "textDocument/rename" => |server, document, parameters| Some(server.rename(document, parameters)),
            "textDocument/completion" => {
                |server, document, parameters| Some(Ok(server.completion(document, &parameters["position"])))
            }
            "textDocument/documentSymbol" => {
                |_, it, _| Some(Ok(symbols(&it.analysis.outline(it.file, &it.sources), &it.sources)))
            }
            "textDocument/formatting" => |_, document, _| formatting(document).map(Ok),
            _ => return Err((ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
        };
        let uri = parameters["textDocument"]["uri"]
            .as_str()
            .ok_or((ErrorCode::InvalidParams, "no document is named".into()))?;
        let answered =
            Document::open(&places::path(uri), &self.files).and_then(|document| answer(self, &document, parameters));
        answered.unwrap_or(Ok(Value::Null)).map_err(|why| (ErrorCode::RequestFailed, why))
    }

    fn definition(&self, document: &Document, position: &Value) -> Option<Value> {
        let definition = document.at(position)?.definition;
        let mut location = self.location(definition, &document.sources);
        if document.analysis.is_library(definition.file) {
            // The library is inside the compiler, so the editor is given a copy.
            let source = &document.sources[definition.file];
            let name = source.path.file_name()?.to_string_lossy();
            let copy = Cache::open()
                .file(Key::new("library").with(source.text.as_bytes()), &name, || Ok(source.text.as_bytes().into()));
            location["uri"] = places::uri(&copy.ok()?).into();
        }
        Some(location)
    }

    /// Each file of the workspace that names a definition, with the places.
    fn uses(&self, home: &Document, definition: Span) -> Vec<(Document, Vec<Occurrence>)> {
        let (wanted, name) = (home.identity(definition), home.sources.text(definition));
        let own = &home.sources[home.file].path;
        let roots = if self.roots.is_empty() {
            own.parent().map(Path::to_owned).into_iter().collect()
        } else {
            self.roots.clone()
        };
        let on_disk = roots
            .iter()
            .flat_map(|root| driver::programs_in(root).unwrap_or_default())
            .take(MOST_FILES)
            .map(|path| real_path(&path));
        let mut paths: BTreeSet<PathBuf> = on_disk.chain(self.uris.keys().cloned()).chain([own.clone()]).collect();
        paths.extend((!home.analysis.is_library(definition.file)).then(|| wanted.0.clone()));
        let mentions = |path: &PathBuf| {
            let mut sources = Sources::default();
            sources.load(&self.files, path).is_ok_and(|file| !name.is_ascii() || sources[file].text.contains(name))
        };
        let documents = paths.into_iter().filter(mentions).filter_map(|path| Document::open(&path, &self.files));
        let with_places = documents.map(|document| {
            let mut found = document.analysis.occurrences();
            found.retain(|it| {
                it.at.file == document.file
                    && it.definition.start == wanted.1
                    && document.identity(it.definition) == wanted
            });
            (document, found)
        });
        with_places.filter(|(_, found)| !found.is_empty()).collect()
    }

    fn references(&self, home: &Document, parameters: &Value) -> Option<Value> {
        let wants_definition = parameters["context"]["includeDeclaration"].as_bool().unwrap_or(true);
        let mut locations = Vec::new();
        for (document, found) in self.uses(home, home.at(&parameters["position"])?.definition) {
            locations.extend(
                found
                    .iter()
                    .filter(|it| wants_definition || it.at != it.definition)
                    .map(|it| self.location(it.at, &document.sources)),
            );
        }
        Some(locations.into())
    }

    fn rename(&self, home: &Document, parameters: &Value) -> Result<Value, String> {
        let definition = home.at(&parameters["position"]).ok_or("there is no name here")?.definition;
        let name = parameters["newName"].as_str().unwrap_or_default();
        if home.analysis.is_library(definition.file) || definition.start == definition.end {
            return Err("a file, and a name of the library, cannot be renamed".into());
        }
        if !frontend::ted::is_name(name) {
            return Err(format!("`{name}` is not a name"));
        }
        let (uses, mut renamed, mut changes) =
            (self.uses(home, definition), self.files.clone(), serde_json::Map::new());
        for (document, found) in &uses {
            let source = &document.sources[document.file];
            let mut text = source.text.to_string();
            found.iter().rev().for_each(|it| text.replace_range(it.at.range(), name));
            renamed.texts.insert(source.path.clone(), text);
            changes.insert(
                self.uri(&source.path),
                found
                    .iter()
                    .map(|it| json!({ "range": places::range(it.at, &document.sources), "newText": name }))
                    .collect(),
            );
        }
        let is_unharmed = |(before, _): &(Document, _)| {
            let after = Document::open(&before.sources[before.file].path, &renamed);
            after.is_some_and(|after| after.errors() <= before.errors() && after.bindings() == before.bindings())
        };
        if uses.iter().all(is_unharmed) {
            Ok(json!({ "changes": changes }))
        } else {
            Err(format!("`{name}` would clash with another name, or cannot stand here"))
        }
    }

    fn completion(&self, document: &Document, position: &Value) -> Value {
        let source = &document.sources[document.file];
        let names = crate::tools::complete(&source.path, &source.text, document.offset(position), &self.files);
        names.into_iter().map(|name| json!({ "label": name })).collect()
    }
}

fn hover(document: &Document, position: &Value) -> Option<Value> {
    let found = document.at(position)?;
    let (signature, doc) = document.analysis.describe(found.definition, &document.sources)?;
    let text = format!("```ted\n{signature}\n```\n\n{doc}");
    Some(
        json!({ "contents": { "kind": "markdown", "value": text.trim_end() }, "range": places::range(found.at, &document.sources) }),
    )
}

fn symbols(outline: &[Symbol], sources: &Sources) -> Value {
    let symbol = |symbol: &Symbol| {
        let kind = match symbol.kind {
            SymbolKind::Module => 2,
            SymbolKind::Class => 5,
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

fn formatting(Document { sources, file, .. }: &Document) -> Option<Value> {
    let (old, new) = (&sources[*file].text, editor::format(*file, sources).ok()?);
    let edit = json!({ "range": places::range(Span::new(*file, 0, old.len()), sources), "newText": new });
    Some(if **old == new { json!([]) } else { json!([edit]) })
}
