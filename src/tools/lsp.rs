//! A server of the Language Server Protocol, on standard input and output.

mod places;
mod requests;

use super::overlay::{Overlay, real_path};
use crate::driver::Error;
use crate::frontend::{self, Request};
use crate::source::{Diagnostic, Sources};
use lsp_server::{Connection, ErrorCode, Message, Notification, Response};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

#[derive(Default)]
struct Server {
    files: Overlay,
    /// The editor's own name for each open file.
    uris: BTreeMap<PathBuf, String>,
    roots: Vec<PathBuf>,
}

/// Gives the exit status.
pub fn serve() -> Result<u8, Error> {
    // A crash fails one request, and the server goes on.
    std::panic::set_hook(Box::new(|_| {}));
    let broken = |cause: &dyn std::fmt::Display| Error::Other(format!("the connection to the editor broke: {cause}"));
    let (connection, threads) = Connection::stdio();
    let parameters = connection.initialize(capabilities()).map_err(|error| broken(&error))?;
    let folders = parameters["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
    let roots = folders.chain([&parameters["rootUri"]]).filter_map(|uri| uri.as_str().map(places::path)).collect();
    let (mut server, mut is_stale, mut status) = (Server { roots, ..Default::default() }, false, 1);
    for message in &connection.receiver {
        let mut replies: Vec<Message> = Vec::new();
        match message {
            Message::Request(request) if request.method == "shutdown" => {
                status = 0;
                replies.push(Response::new_ok(request.id, ()).into());
            }
            Message::Request(request) => replies.push(server.answer(request).into()),
            Message::Notification(notification) if notification.method == "exit" => break,
            Message::Notification(notification) => {
                is_stale |= notification.method.starts_with("textDocument/did");
                replies.extend(server.note(&notification));
            }
            Message::Response(_) => {}
        }
        // While the user types faster than we check, only the last text is checked.
        if connection.receiver.is_empty() && std::mem::take(&mut is_stale) {
            replies.extend(server.uris.iter().map(|(path, uri)| publish(uri, server.diagnostics(path))));
        }
        replies.into_iter().try_for_each(|reply| connection.sender.send(reply)).map_err(|error| broken(&error))?;
    }
    drop(connection);
    threads.join().map_err(|error| broken(&error))?;
    Ok(status)
}

fn capabilities() -> Value {
    json!({
        "textDocumentSync": { "openClose": true, "change": 1, "save": true },
        "hoverProvider": true,
        "definitionProvider": true,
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
    fn answer(&self, request: lsp_server::Request) -> Response {
        let outcome = catch_unwind(AssertUnwindSafe(|| self.handle(&request.method, &request.params)));
        match outcome.unwrap_or_else(|_| Err((ErrorCode::InternalError, "internal compiler error".into()))) {
            Ok(result) => Response::new_ok(request.id, result),
            Err((code, message)) => Response::new_err(request.id, code as i32, message),
        }
    }

    fn note(&mut self, Notification { method, params }: &Notification) -> Option<Message> {
        let uri = params["textDocument"]["uri"].as_str()?;
        let path = places::path(uri);
        match method.as_str() {
            "textDocument/didOpen" => {
                self.files.texts.insert(path.clone(), params["textDocument"]["text"].as_str()?.into());
                self.uris.insert(path, uri.into());
            }
            "textDocument/didChange" => {
                let text = self.files.texts.get_mut(&path)?;
                for change in params["contentChanges"].as_array()? {
                    let [start, end] = ["start", "end"].map(|side| places::offset(text, &change["range"][side]));
                    let replaced = if change["range"].is_null() { 0..text.len() } else { start..end.max(start) };
                    text.replace_range(replaced, change["text"].as_str()?);
                }
            }
            "textDocument/didClose" => {
                self.files.texts.remove(&path);
                return self.uris.remove(&path).map(|uri| publish(&uri, Vec::new()));
            }
            _ => {}
        }
        None
    }

    fn diagnostics(&self, path: &Path) -> Vec<Value> {
        let mut sources = Sources::default();
        let check =
            AssertUnwindSafe(|| frontend::lower(&Request::new(path, &[], &self.files), &mut sources).diagnostics);
        let found = catch_unwind(check).unwrap_or_else(|_| vec![Diagnostic::error("internal compiler error")]);
        let is_here =
            |diagnostic: &Diagnostic| diagnostic.span().is_some_and(|span| real_path(&sources[span.file].path) == path);
        let shown = found.iter().filter(|diagnostic| diagnostic.is_error() || is_here(diagnostic));
        shown.map(|diagnostic| self.diagnostic(diagnostic, is_here(diagnostic), &sources)).collect()
    }

    /// A fault in an imported file stands at the start of this one, and links to its place.
    fn diagnostic(&self, diagnostic: &Diagnostic, is_here: bool, sources: &Sources) -> Value {
        let own = diagnostic.labels.first().filter(|_| is_here);
        let start = json!({ "line": 0, "character": 0 });
        let lines = [Some(&diagnostic.message), own.map(|(_, words)| words), diagnostic.help.as_ref()];
        let message =
            lines.into_iter().flatten().filter(|line| !line.is_empty()).cloned().collect::<Vec<_>>().join("\n");
        let related = diagnostic.labels.iter().skip(usize::from(is_here));
        json!({
            "range": own.map_or(json!({ "start": start, "end": start }), |(span, _)| places::range(*span, sources)),
            "severity": if diagnostic.is_error() { 1 } else { 2 },
            "source": "ted",
            "message": if is_here || diagnostic.labels.is_empty() { message } else { format!("in an imported file: {message}") },
            "relatedInformation": related.map(|(span, words)| json!({ "location": self.location(*span, sources), "message": words })).collect::<Vec<_>>(),
        })
    }

    fn uri(&self, path: &Path) -> String {
        let path = real_path(path);
        self.uris.get(&path).cloned().unwrap_or_else(|| places::uri(&path))
    }

    fn location(&self, span: crate::source::Span, sources: &Sources) -> Value {
        json!({ "uri": self.uri(&sources[span.file].path), "range": places::range(span, sources) })
    }
}
