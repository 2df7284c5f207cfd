//! A server of the Language Server Protocol, on standard input and output.

mod bindings;
mod places;
mod references;
mod requests;
mod transport;

use super::overlay::{Overlay, real_path};
use crate::driver::{self, Cache, Error, HostCode, Key};
use crate::frontend::ted::Workspace;
use crate::frontend::ted::editor::Analysis;
use crate::frontend::{self, Request};
use crate::project::{Fetching, Projects};
use crate::source::{Diagnostic, Sources, Span};
use lsp_server::{ErrorCode, Message, Notification, Response};
use serde_json::{Value, json};
use std::collections::{BTreeMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

#[derive(Default)]
struct Server {
    documents: Documents,
    projects: Projects,
    host_code: HostCode,
    workspace: Workspace,
    sources: Sources,
    /// The open files whose diagnostics are out of date, the one last edited first.
    stale: VecDeque<PathBuf>,
    outbox: Vec<Message>,
}

/// The files as the editor has them.
#[derive(Default)]
struct Documents {
    files: Overlay,
    /// The editor's own name for each open file.
    uris: BTreeMap<PathBuf, String>,
    roots: Vec<PathBuf>,
}

/// Gives the exit status.
pub fn serve(host_code: HostCode) -> Result<u8, Error> {
    // A crash fails one request, and the server goes on.
    std::panic::set_hook(Box::new(|_| {}));
    let broken = |cause: std::io::Error| Error::Other(format!("the connection to the editor broke: {cause}"));
    let (inbox, mut server, mut status) = (transport::listen(), Server { host_code, ..Server::default() }, 1);
    loop {
        // What the editor has sent comes first, so while the user types faster than we check, only the last text is checked.
        let received = if server.stale.is_empty() { inbox.recv().ok() } else { inbox.try_recv().ok() };
        match received.transpose().map_err(broken)? {
            Some(Message::Request(request)) if request.method == "shutdown" => {
                status = 0;
                server.outbox.push(Response::new_ok(request.id, ()).into());
            }
            Some(Message::Request(request)) => server.answer(request),
            Some(Message::Notification(notification)) if notification.method == "exit" => return Ok(status),
            Some(Message::Notification(notification)) => _ = server.note(&notification),
            Some(Message::Response(_)) => {}
            None => match server.stale.pop_front() {
                Some(path) => server.publish_diagnostics(&path),
                None => return Ok(status),
            },
        }
        server.outbox.drain(..).try_for_each(|reply| reply.write(&mut std::io::stdout().lock())).map_err(broken)?;
    }
}

fn capabilities() -> Value {
    json!({
        "textDocumentSync": { "openClose": true, "change": 1, "save": true },
        "hoverProvider": true,
        "definitionProvider": true,
        "implementationProvider": true,
        "referencesProvider": true,
        "renameProvider": true,
        "completionProvider": { "triggerCharacters": ["."] },
        "documentSymbolProvider": true,
        "documentFormattingProvider": true,
    })
}

fn publish(uri: &str, diagnostics: Vec<Value>) -> Message {
    Notification::new("textDocument/publishDiagnostics".into(), json!({ "uri": uri, "diagnostics": diagnostics }))
        .into()
}

impl Server {
    fn initialize(&mut self, parameters: &Value) -> Value {
        let folders = parameters["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        self.documents.roots =
            folders.chain([&parameters["rootUri"]]).filter_map(|uri| places::file(uri.as_str()?)).collect();
        json!({ "capabilities": capabilities() })
    }

    /// Runs `work` on the files as they are now. After a crash, nothing that was known is trusted.
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.workspace.refresh();
        let outcome = catch_unwind(AssertUnwindSafe(|| work(self)));
        outcome.map_err(|_| (self.workspace, self.sources) = Default::default()).ok()
    }

    /// Checks a TedLang file, and asks about it.
    fn ask<T>(
        &mut self,
        path: &Path,
        question: impl FnOnce(&Analysis, &Sources, &Documents) -> Option<T>,
    ) -> Option<T> {
        let project = driver::is_tedlang(path).then(|| self.projects.around(path, Fetching::READ_ONLY))?;
        let request = Request::new(path, &[], &self.documents.files).among(&project.packages);
        question(&self.workspace.analyse(&request, &mut self.sources).ok()?, &self.sources, &self.documents)
    }

    /// Runs `work` as if some files held other texts.
    fn supposing<T>(
        &mut self,
        texts: impl IntoIterator<Item = (PathBuf, String)>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let actual = self.documents.files.clone();
        self.documents.files.texts.extend(texts);
        self.workspace.refresh();
        let outcome = catch_unwind(AssertUnwindSafe(|| work(self)));
        self.documents.files = actual;
        outcome.unwrap_or_else(|crash| std::panic::resume_unwind(crash))
    }

    fn answer(&mut self, request: lsp_server::Request) {
        let outcome = self.guarded(|server| server.handle(&request.method, &request.params));
        let response =
            match outcome.unwrap_or_else(|| Err((ErrorCode::InternalError, "internal compiler error".into()))) {
                Ok(result) => Response::new_ok(request.id, result),
                Err((code, message)) => Response::new_err(request.id, code as i32, message),
            };
        self.outbox.push(response.into());
    }

    fn note(&mut self, Notification { method, params }: &Notification) -> Option<()> {
        let uri = params["textDocument"]["uri"].as_str().filter(|_| method.starts_with("textDocument/did"))?;
        let (path, Documents { files, uris, .. }) = (self.documents.path(uri), &mut self.documents);
        match method.as_str() {
            "textDocument/didOpen" => {
                files.texts.insert(path.clone(), params["textDocument"]["text"].as_str()?.into());
                uris.insert(path.clone(), uri.into());
            }
            "textDocument/didChange" => {
                let text = files.texts.get_mut(&path)?;
                for change in params["contentChanges"].as_array()? {
                    let [start, end] = ["start", "end"].map(|side| places::offset(text, &change["range"][side]));
                    let replaced = if change["range"].is_null() { 0..text.len() } else { start..end.max(start) };
                    text.replace_range(replaced, change["text"].as_str()?);
                }
            }
            "textDocument/didClose" => {
                files.texts.remove(&path);
                self.outbox.extend(uris.remove(&path).map(|uri| publish(&uri, Vec::new())));
            }
            _ => {}
        }
        self.stale = uris.keys().cloned().collect();
        self.stale.make_contiguous().sort_by_key(|other| *other != path);
        Some(())
    }

    fn publish_diagnostics(&mut self, path: &Path) {
        let found = self.guarded(|server| {
            let project = server.projects.around(path, Fetching::READ_ONLY);
            if !project.is_sound() {
                return server.documents.shown(path, &project.diagnostics, &project.sources);
            }
            let kept = server
                .ask(path, |it, sources, documents| Some(documents.shown(path, &it.diagnostics(sources), sources)));
            let unbound = bindings::faults(&server.host_code, path, &project, &server.documents);
            kept.map(|kept| [kept, unbound].concat()).unwrap_or_else(|| {
                let mut sources = Sources::default();
                let outcome = frontend::lower(&Request::new(path, &[], &server.documents.files), &mut sources);
                server.documents.shown(path, &outcome.diagnostics, &sources)
            })
        });
        let crash = || self.documents.shown(path, &[Diagnostic::error("internal compiler error")], &self.sources);
        let message = publish(&self.documents.uri(path), found.unwrap_or_else(crash));
        self.outbox.push(message);
    }
}

impl Documents {
    fn path(&self, uri: &str) -> PathBuf {
        places::file(uri).unwrap_or_else(|| places::stand_in(uri, self.roots.first()))
    }

    fn shown(&self, path: &Path, found: &[Diagnostic], sources: &Sources) -> Vec<Value> {
        let is_here =
            |diagnostic: &Diagnostic| diagnostic.span().is_some_and(|span| real_path(&sources[span.file].path) == path);
        let shown = found.iter().filter(|diagnostic| diagnostic.is_error() || is_here(diagnostic));
        shown.map(|diagnostic| self.diagnostic(diagnostic, is_here(diagnostic), sources)).collect()
    }

    /// A fault in an imported file stands at the start of this one, and links to its place.
    fn diagnostic(&self, diagnostic: &Diagnostic, is_here: bool, sources: &Sources) -> Value {
        let own = diagnostic.labels.first().filter(|_| is_here);
        let start = json!({ "line": 0, "character": 0 });
        let lines = [Some(&diagnostic.message), own.map(|(_, words)| words), diagnostic.help.as_ref()];
        let message =
            lines.into_iter().flatten().filter(|line| !line.is_empty()).cloned().collect::<Vec<_>>().join("\n");
        let is_source = diagnostic.span().is_some_and(|span| frontend::is_source(&sources[span.file].path));
        let elsewhere = if is_source { "an imported file" } else { "the project" };
        let related = diagnostic.labels.iter().skip(usize::from(is_here));
        json!({
            "range": own.map_or(json!({ "start": start, "end": start }), |(span, _)| places::range(*span, sources)),
            "severity": if diagnostic.is_error() { 1 } else { 2 },
            "source": "ted",
            "message": if is_here || diagnostic.labels.is_empty() { message } else { format!("in {elsewhere}: {message}") },
            "relatedInformation": related.map(|(span, words)| json!({ "location": self.location(*span, sources), "message": words })).collect::<Vec<_>>(),
        })
    }

    fn uri(&self, path: &Path) -> String {
        let path = real_path(path);
        self.uris.get(&path).cloned().unwrap_or_else(|| places::uri(&path))
    }

    /// The library is inside the compiler, so the editor is given a copy.
    fn readable_location(&self, span: Span, is_library: bool, sources: &Sources) -> Option<Value> {
        let (mut location, source) = (self.location(span, sources), &sources[span.file]);
        if is_library {
            let (name, bytes) = (source.path.file_name()?.to_string_lossy(), source.text.as_bytes());
            let copy = Cache::open().file(Key::new("library").with(bytes), &name, || Ok(bytes.into()));
            location["uri"] = places::uri(&copy.ok()?).into();
        }
        Some(location)
    }

    fn location(&self, span: Span, sources: &Sources) -> Value {
        json!({ "uri": self.uri(&sources[span.file].path), "range": places::range(span, sources) })
    }
}
