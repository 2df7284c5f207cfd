//! Serves the IDE of `ide/` as a local web page.
//!
//! The page can run code, so only its owner may reach it: the server listens on loopback, every request but those for
//! the page's own scripts needs the token of the printed address, and a foreign `Host` or `Origin` is refused.

mod examples;
mod folder;
mod http;
mod runs;

use super::overlay::Overlay;
use crate::driver::{self, Cache, Emitted, Error, HostCode, Target};
use crate::frontend::{self, Request};
use crate::ir::Program;
use crate::passes::Level;
use crate::project::{Fetching, Projects};
use crate::source::Sources;
use examples::EXAMPLES;
use folder::Folder;
use http::{Exchange, Refusal};
use runs::Runs;
use serde_json::{Value, json};
use std::net::{Ipv4Addr, TcpListener};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

const PAGE: &str = include_str!("../../ide/index.html");
const ASSETS: &[(&str, &str, &str)] = &[
    ("/style.css", "text/css", include_str!("../../ide/style.css")),
    ("/app.js", "text/javascript", include_str!("../../ide/app.js")),
    ("/console.js", "text/javascript", include_str!("../../ide/console.js")),
    ("/dom.js", "text/javascript", include_str!("../../ide/dom.js")),
    ("/editor.js", "text/javascript", include_str!("../../ide/editor.js")),
    ("/highlight.js", "text/javascript", include_str!("../../ide/highlight.js")),
    ("/pictures.js", "text/javascript", include_str!("../../ide/pictures.js")),
    ("/server.js", "text/javascript", include_str!("../../ide/server.js")),
];
const MOST_CONNECTIONS: usize = 64;
const LONGEST_LISTING: usize = 2 << 20;

pub struct Ide {
    listener: TcpListener,
    port: u16,
    token: String,
    folder: Folder,
    runs: Runs,
    cache: Cache,
    projects: Projects,
    host_code: HostCode,
    connections: AtomicUsize,
}

impl Ide {
    /// Port 0 is any that is free.
    pub fn new(folder: &Path, port: u16, host_code: HostCode) -> Result<Arc<Self>, Error> {
        let (folder, mut secret) = (Folder::open(folder)?, [0; 16]);
        getrandom::fill(&mut secret).map_err(|error| Error::Other(format!("cannot make a token: {error}")))?;
        let bound = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
            .and_then(|listener| Ok((listener.local_addr()?.port(), listener)));
        let (port, listener) = bound.map_err(Error::io("listen on port", Path::new(&port.to_string())))?;
        let token = format!("{:032x}", u128::from_le_bytes(secret));
        Ok(Arc::new(Self {
            listener,
            port,
            token,
            folder,
            runs: Runs::default(),
            cache: Cache::open(),
            projects: Projects::default(),
            host_code,
            connections: AtomicUsize::new(0),
        }))
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/?token={}", self.port, self.token)
    }

    pub fn stop_programs(&self) {
        self.runs.stop_all();
    }

    pub fn serve(self: &Arc<Self>) {
        for stream in self.listener.incoming().flatten() {
            if self.connections.load(Ordering::Relaxed) >= MOST_CONNECTIONS {
                continue;
            }
            let ide = self.clone();
            let _ = std::thread::Builder::new().spawn(move || {
                ide.connections.fetch_add(1, Ordering::Relaxed);
                let mut exchange = Exchange::new(stream);
                let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                    driver::on_big_stack(|| ide.respond(&mut exchange))
                }));
                if let Err(refusal) = outcome.unwrap_or_else(|_| Err(Refusal::new(500, "internal compiler error"))) {
                    exchange.refuse(&refusal);
                }
                ide.connections.fetch_sub(1, Ordering::Relaxed);
            });
        }
    }

    fn is_token(&self, given: &str) -> bool {
        // Every byte is looked at, so the time taken tells nothing.
        given.len() == self.token.len()
            && given.bytes().zip(self.token.bytes()).fold(0, |differ, (a, b)| differ | (a ^ b)) == 0
    }

    fn respond(&self, exchange: &mut Exchange) -> Result<(), Refusal> {
        if !exchange.is_asked() {
            return Ok(());
        }
        let head = exchange.head()?;
        let is_ours =
            |host: &str| ["127.0.0.1", "localhost"].iter().any(|name| host == format!("{name}:{}", self.port));
        let is_own_origin = |origin: &str| origin.strip_prefix("http://").is_some_and(is_ours);
        if !head.header("host").is_some_and(is_ours) || !head.header("origin").is_none_or(is_own_origin) {
            return Err(Refusal::new(403, "this request comes from another site"));
        }
        if let Some((_, kind, text)) = ASSETS.iter().find(|(path, ..)| *path == head.target) {
            return exchange.send(200, &format!("{kind}; charset=utf-8"), text.as_bytes());
        }
        let page_token = head.target.strip_prefix("/?token=");
        if !page_token.or(head.header("x-ted-token")).is_some_and(|token| self.is_token(token)) {
            return Err(Refusal::new(403, "open the whole address that `ted ide` printed, with its token"));
        }
        if page_token.is_some() {
            return exchange.send(200, "text/html; charset=utf-8", PAGE.as_bytes());
        }
        let action = head.target.strip_prefix("/api/").filter(|_| head.method == "POST").unwrap_or_default();
        let body: Value = serde_json::from_slice(&exchange.body(&head)?).unwrap_or_default();
        let field = |name: &str| body[name].as_str().ok_or_else(|| Refusal::new(400, &format!("`{name}` is missing")));
        let answer = match action {
            "files" => {
                json!({ "folder": self.folder.name(), "files": self.folder.programs(), "examples": EXAMPLES.iter().map(|it| it.0).collect::<Vec<_>>() })
            }
            "example" => {
                json!({ "text": EXAMPLES.iter().find(|it| Some(it.0) == body["path"].as_str()).ok_or(Refusal::new(404, "there is no such example"))?.1 })
            }
            "open" => json!({ "text": self.folder.read(field("path")?)? }),
            "save" => self
                .folder
                .save(field("path")?, field("text")?, body["opened"].as_str(), body["overwrite"] == true)
                .map(|()| json!({}))?,
            "picture" => return exchange.send(200, "application/octet-stream", &self.folder.picture(field("path")?)?),
            "check" => json!({ "diagnostics": self.check(field("path")?, field("text")?)?.1 }),
            "emit" => json!({ "text": self.listing(field("path")?, field("text")?, field("form")?)? }),
            "run" => return self.run(exchange, field("path")?, field("text")?, field("target")?),
            "input" => self.runs.input(body["id"].as_u64(), body["text"].as_str()).map(|()| json!({}))?,
            "stop" => self.runs.stop(body["id"].as_u64()).map(|()| json!({}))?,
            _ => return Err(Refusal::new(404, "there is no such page")),
        };
        exchange.send(200, "application/json", answer.to_string().as_bytes())
    }

    /// The working folder is the IDE's, so places are named as the user names their files.
    fn check(&self, path: &str, text: &str) -> Result<(Option<Program>, Vec<Value>), Refusal> {
        let mut files = Overlay::default();
        // An example can import those beside it.
        let examples = EXAMPLES
            .iter()
            .filter(|_| path.starts_with("examples/"))
            .filter_map(|(path, text)| Some((self.folder.inside(path).ok()?, text.to_string())));
        files
            .texts
            .extend(examples.filter(|(path, _)| !path.exists()).chain([(self.folder.inside(path)?, text.to_owned())]));
        let (project, mut sources) = (self.projects.around(Path::new(path), Fetching::default()), Sources::default());
        if !project.is_sound() {
            return Ok((None, project.diagnostics.iter().map(|fault| fault.to_json(&project.sources)).collect()));
        }
        let outcome =
            frontend::lower(&Request::new(Path::new(path), &[], &files).among(&project.packages), &mut sources);
        Ok((
            outcome.program,
            outcome.diagnostics.iter().take(100).map(|diagnostic| diagnostic.to_json(&sources)).collect(),
        ))
    }

    fn listing(&self, path: &str, text: &str, form: &str) -> Result<String, Refusal> {
        let program = self.check(path, text)?.0.ok_or(Refusal::new(422, "The program does not compile."))?;
        let mut listing = match form {
            "ir" => driver::prepare(program, Target::Vm, Level::Optimised).to_string(),
            _ => driver::listing(program, target(form)?, Level::Optimised)?,
        };
        if listing.len() > LONGEST_LISTING {
            listing.truncate(listing.floor_char_boundary(LONGEST_LISTING));
            listing += "\n… `ted emit` shows the rest.";
        }
        Ok(listing)
    }

    fn run(&self, exchange: &mut Exchange, path: &str, text: &str, name: &str) -> Result<(), Refusal> {
        let (target, (program, diagnostics)) = (target(name)?, self.check(path, text)?);
        let host_code = self.host_code.and(&self.projects.around(Path::new(path), Fetching::default()).host);
        let command = |program| {
            let Emitted { units, host_code } = host_code.emit(program, target, Level::Optimised, &self.cache)?;
            target.host().command(&units, &host_code, &[], &self.cache)
        };
        let command = program.map(command).transpose()?;
        exchange.start_stream()?;
        exchange.event(&json!({ "diagnostics": diagnostics }))?;
        match command {
            Some(command) => self.runs.follow(command, &self.folder, exchange),
            None => exchange.event(&json!({ "status": 2 })),
        }
    }
}

fn target(name: &str) -> Result<Target, Refusal> {
    Target::ALL.into_iter().find(|target| target.name() == name).ok_or(Refusal::new(400, "there is no such target"))
}
