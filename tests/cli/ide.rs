//! The guards of `ted ide`, at the level of HTTP.

use crate::Folder;
use serde_json::{Value, json};
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Child;

pub struct Ide {
    pub folder: Folder,
    pub address: String,
    server: Child,
}

/// Sends a request to a port of this machine, and gives the status with the rest of the answer unread.
pub fn send(port: &str, head: &str, body: &str) -> (u16, Option<u64>, BufReader<TcpStream>) {
    let mut stream = TcpStream::connect(format!("127.0.0.1:{port}")).expect("it listens");
    write!(stream, "{head}\r\nContent-Length: {}\r\n\r\n{body}", body.len()).expect("it reads");
    let mut reader = BufReader::new(stream);
    let head: Vec<String> = reader.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
    let length = head.iter().find_map(|line| line.to_lowercase().strip_prefix("content-length:")?.trim().parse().ok());
    (head[0][9..12].parse().expect("it is a status"), length, reader)
}

pub fn exchange(port: &str, head: &str, body: &str) -> (u16, String) {
    let ((status, length, reader), mut text) = (send(port, head, body), String::new());
    reader.take(length.unwrap_or(u64::MAX)).read_to_string(&mut text).expect("it is text");
    (status, text)
}

impl Ide {
    /// It serves `work/`, so that there is an outside.
    pub fn start() -> Self {
        Self::start_with("")
    }

    fn start_with(options: &str) -> Self {
        let folder = Folder::with("print('outside')");
        folder.write("work/old.ted", "print('old')");
        let (mut server, mut address) = (
            folder.ted_unprivileged(&format!("ide work --no-open {options}")).spawn().expect("it starts"),
            String::new(),
        );
        BufReader::new(server.stdout.take().expect("it is a pipe"))
            .read_line(&mut address)
            .expect("it prints its address");
        Self { folder, address: address.trim().into(), server }
    }

    fn port(&self) -> &str {
        self.address.split([':', '/']).nth(4).expect("the address has a port")
    }

    fn head(&self, action: &str) -> String {
        let token = self.address.rsplit('=').next().unwrap_or_default();
        format!("POST /api/{action} HTTP/1.1\r\nHost: 127.0.0.1:{}\r\nX-Ted-Token: {token}", self.port())
    }

    fn ask(&self, action: &str, body: Value) -> (u16, String) {
        exchange(self.port(), &self.head(action), &body.to_string())
    }
}

impl Drop for Ide {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

#[test]
fn only_the_owner_of_the_address_is_served() {
    let ide = Ide::start();
    let good = ide.head("files");
    assert!(
        ide.address.starts_with("http://127.0.0.1:")
            && ide.address.rsplit('=').next() != Ide::start().address.rsplit('=').next()
    );
    let status = |head: &str| exchange(ide.port(), head, "{}").0;
    assert_eq!(status(&good), 200);
    assert_eq!(status(&good.replace("Token: ", "Token: 0")), 403);
    assert_eq!(status(&good.replace("X-Ted-Token", "X-Other")), 403);
    assert_eq!(status(&good.replace("127.0.0.1", "elsewhere.test")), 403);
    assert_eq!(status(&format!("{good}\r\nOrigin: http://elsewhere.test")), 403);
    assert_eq!(status(&format!("GET / HTTP/1.1\r\nHost: localhost:{}", ide.port())), 403);
    assert_eq!(status(&format!("{good}\r\nContent-Length: 999999999999999")), 413);
    assert_eq!(status(&format!("{good}\r\nLong: {}", "x".repeat(40_000))), 400);
}

#[test]
fn files_stay_inside_the_folder_and_are_not_overwritten_unseen() {
    let ide = Ide::start();
    let outside = ide.folder.path("main.ted");
    for (link, target) in
        [("link.ted", outside.clone()), ("up", ide.folder.path("")), ("dangling.ted", ide.folder.path("new.ted"))]
    {
        std::os::unix::fs::symlink(target, ide.folder.path("work").join(link)).expect("a link can be made");
    }
    for path in ["../main.ted", "link.ted", "up/main.ted", "up/new.ted", "dangling.ted", &outside.to_string_lossy()] {
        for action in ["open", "save", "picture", "check"] {
            assert_eq!(
                ide.ask(action, json!({ "path": path, "text": "", "overwrite": true })).0,
                403,
                "{action} {path}"
            );
        }
    }
    assert!(ide.ask("files", json!({})).1.contains(r#""files":["old.ted"]"#));
    assert_eq!(ide.ask("save", json!({ "path": "old.ted", "text": "new", "opened": "print('older')" })).0, 409);
    assert_eq!(ide.ask("save", json!({ "path": "old.ted", "text": "new", "opened": "print('old')" })).0, 200);
    assert_eq!(fs::read_to_string(ide.folder.path("work/old.ted")).ok().as_deref(), Some("new"));
}

#[test]
fn a_program_is_ended_by_stop_and_by_too_much_output() {
    let ide = Ide::start();
    let program = |body: &str, target| json!({ "path": "a.ted", "target": target, "text": format!("fun go() void: {body}; go() endfun go()") });
    assert!(ide.ask("run", program("print('x'.repeat(999))", "vm")).1.contains("more than 4 MB"));
    for target in crate::TARGETS {
        let mut events =
            send(ide.port(), &ide.head("run"), &program("NULL", target).to_string()).2.lines().map_while(Result::ok);
        let id = events.find_map(|line| serde_json::from_str::<Value>(&line).ok()?["id"].as_u64()).expect("it starts");
        assert_eq!(ide.ask("stop", json!({ "id": id })).0, 200);
        assert_eq!(events.last().as_deref(), Some(r#"{"stopped":"Stopped."}"#));
        assert!(
            ide.folder
                .command("sh")
                .args(["-c", &format!("kill -0 {id}")])
                .output()
                .is_ok_and(|probe| !probe.status.success())
        );
    }
}

#[test]
fn a_folder_that_cannot_be_read_hides_no_other_file() {
    let ide = Ide::start();
    let _locked = ide.folder.lock("work/locked");
    assert!(ide.ask("files", json!({})).1.contains(r#""files":["old.ted"]"#));
}

#[test]
fn a_connection_that_asks_nothing_is_told_nothing() {
    let (ide, mut answer) = (Ide::start(), String::new());
    let mut idle = TcpStream::connect(format!("127.0.0.1:{}", ide.port())).expect("it listens");
    idle.read_to_string(&mut answer).expect("it is closed in the end");
    assert_eq!(answer, "");
}

#[test]
fn a_run_has_the_dependencies_and_the_host_code() {
    let ide = Ide::start_with("--erl-path ebin");
    ide.folder.package("work", "[dependencies]\ntax = { path = \"../tax\" }");
    ide.folder.package("tax", "");
    ide.folder.write("tax/src/Rates.ted", "extern fun vat() int: beam 'legacy:vat' endfun");
    ide.folder.write("ebin/legacy.erl", "-module(legacy). -export([vat/0]). vat() -> 21.");
    super::host_code::tool(&ide.folder, "erlc -o ebin ebin/legacy.erl").assert_says(0, "");
    let run = json!({ "path": "new.ted", "text": "import tax.Rates;\nprint(Rates.vat())", "target": "beam" });
    let (status, events) = ide.ask("run", run);
    assert!(status == 200 && events.contains(r#"{"output":"21\n"}"#), "{events}");
}
