//! `ted lsp`, through the real protocol.

mod interfaces;

use crate::Folder;
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use std::io::{BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};

const MAIN: &str = "import Tienda;\nlet cesta = Tienda.Cesta(piezas = 2) in\nprint(('🧸', cesta.total()));\nprint([cesta.piezas].sum())\n";
const SHOP: &str =
    "Class Cesta as\n    let piezas: int in\n    /// In cents.\n    fun total(): this.piezas * 150 endfun\nendclass\n";

struct Editor {
    folder: Folder,
    server: Child,
    replies: BufReader<ChildStdout>,
}

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } })
}

impl Editor {
    fn start() -> Self {
        let folder = Folder::with(MAIN);
        folder.write("Tienda.ted", SHOP);
        let mut server = folder.ted_unprivileged("lsp").stdin(Stdio::piped()).spawn().expect("it starts");
        let mut editor = Self { replies: BufReader::new(server.stdout.take().expect("it is a pipe")), server, folder };
        assert_eq!(
            editor.request("initialize", json!({ "rootUri": editor.uri(""), "capabilities": {} }))["result"]["capabilities"]
                ["hoverProvider"],
            true
        );
        editor.send(Notification::new("initialized".into(), json!({})).into());
        editor
    }

    fn uri(&self, name: &str) -> String {
        format!("file://{}/{name}", self.folder.path("").canonicalize().expect("it is there").display())
    }

    fn send(&mut self, message: Message) {
        message.write(self.server.stdin.as_mut().expect("it is a pipe")).expect("the server listens");
    }

    fn receive(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        let mut messages = std::iter::from_fn(|| Message::read(&mut self.replies).expect("it is a message"));
        messages.by_ref().map(|message| json!(message)).find(is_wanted).expect("the server answers")
    }

    fn request(&mut self, method: &str, parameters: Value) -> Value {
        self.send(Request::new(1.into(), method.into(), parameters).into());
        self.receive(|message| message["id"] == 1)
    }

    /// Gives the diagnostics.
    fn open(&mut self, name: &str, text: &str) -> Value {
        self.open_uri(&self.uri(name), text)
    }

    fn open_uri(&mut self, uri: &str, text: &str) -> Value {
        self.send(
            Notification::new("textDocument/didOpen".into(), json!({ "textDocument": { "uri": uri, "text": text } }))
                .into(),
        );
        self.receive(|message| message["params"]["uri"] == *uri)["params"]["diagnostics"].take()
    }

    fn ask(&mut self, what: &str, line: usize, character: usize, new_name: &str) -> Value {
        let position = json!({ "line": line, "character": character });
        self.request(
            &format!("textDocument/{what}"),
            json!({ "textDocument": { "uri": self.uri("main.ted") }, "position": position, "newName": new_name }),
        )
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

#[test]
fn names_lead_to_their_definitions_in_other_files() {
    let mut editor = Editor::start();
    assert_eq!(editor.open("main.ted", MAIN), json!([]));
    let hover = editor.ask("hover", 2, 20, "")["result"].take();
    assert_eq!(
        hover,
        json!({ "contents": { "kind": "markdown", "value": "```ted\nfun total() int\n```\n\nIn cents." }, "range": range(2, 19, 24) })
    );
    assert_eq!(editor.ask("hover", 1, 5, "")["result"]["contents"]["value"], "```ted\ncesta: Cesta\n```");
    assert_eq!(
        editor.ask("definition", 2, 20, "")["result"],
        json!({ "uri": editor.uri("Tienda.ted"), "range": range(3, 8, 13) })
    );
    assert!(
        editor.ask("definition", 3, 22, "")["result"]["uri"].as_str().is_some_and(|uri| uri.ends_with("/List.ted"))
    );
    assert_eq!(editor.ask("references", 3, 14, "")["result"].as_array().map(Vec::len), Some(4));

    let changes = editor.ask("rename", 3, 14, "número")["result"]["changes"].take();
    assert_eq!(
        changes[editor.uri("main.ted")],
        json!([{ "range": range(1, 25, 31), "newText": "número" }, { "range": range(3, 13, 19), "newText": "número" }])
    );
    assert_eq!(changes[editor.uri("Tienda.ted")].as_array().map(Vec::len), Some(2));
    for (line, character, name) in [(3, 14, "total"), (1, 5, "print"), (1, 5, "if"), (3, 22, "suma")] {
        assert!(editor.ask("rename", line, character, name)["error"].is_object(), "{name}");
    }
    assert_eq!(editor.request("shutdown", Value::Null)["result"], Value::Null);
    editor.send(Notification::new("exit".into(), Value::Null).into());
    assert!(editor.server.wait().is_ok_and(|status| status.success()));
}

#[test]
fn diagnostics_symbols_and_formatting_follow_the_unsaved_text() {
    let mut editor = Editor::start();
    assert_eq!(editor.open("main.ted", "print(('🧸', año))")[0]["range"], range(0, 13, 16));
    editor.open("main.ted", "Enum Luz as Roja endenum\nfun  apaga():Roja endfun");
    let symbols = editor.ask("documentSymbol", 0, 0, "")["result"].take();
    assert_eq!(
        (&symbols[0]["children"][0]["name"], &symbols[1]["detail"]),
        (&json!("Roja"), &json!("fun apaga() Luz"))
    );
    assert_eq!(
        editor.ask("formatting", 0, 0, "")["result"][0]["newText"],
        "Enum Luz as Roja endenum\nfun apaga(): Roja endfun\n"
    );
    for name in ["a.mat", "a.flp", "a.ulan"] {
        assert_eq!(editor.open(name, "\n)")[0]["range"]["start"]["line"], 1, "{name}");
    }
}

#[test]
fn half_typed_code_is_completed_and_never_fatal() {
    let mut editor = Editor::start();
    for (last_line, wanted) in
        [("print(cesta.", "total"), ("'a'.up", "upper"), ("Tienda.", "Cesta"), ("fun f(ancho: int): 1 + an", "ancho")]
    {
        editor.open("main.ted", &format!("import Tienda;\nlet cesta = Tienda.Cesta(1) in\n{last_line}"));
        let offered = editor.ask("completion", 2, 99, "")["result"].take();
        assert!(
            offered.as_array().is_some_and(|items| items.contains(&json!({ "label": wanted }))),
            "{last_line}: {offered}"
        );
    }
    for (length, _) in MAIN.char_indices().step_by(9) {
        editor.open("main.ted", &MAIN[..length]);
        for what in ["hover", "documentSymbol", "formatting"] {
            assert!(editor.ask(what, 1, length % 30, "")["error"].is_null());
        }
    }
}

#[test]
fn members_are_offered_in_the_middle_of_an_expression() {
    let mut editor = Editor::start();
    let around = |line| {
        format!(
            "Class Till as\n    fun ring(events: List<int>) int:\n{line}\n    endfun\n    fun later(): 1 endfun\nendclass\n"
        )
    };
    for (line, wanted) in [
        ("if events.| events.length() > 2 then 1 else 2", "sum"),
        ("let n = [max(events.| in n", "sum"),
        ("match (1, \"${events.|", "sum"),
        ("events.map(fun(e): str(e).| 3", "upper"),
        ("print(this.|", "later"),
    ] {
        editor.open("main.ted", &around(line.replace('|', "")));
        let offered = editor.ask("completion", 2, line.find('|').unwrap_or(0), "")["result"].take();
        assert!(
            offered.as_array().is_some_and(|items| items.contains(&json!({ "label": wanted }))),
            "{line}: {offered}"
        );
    }
}

#[test]
fn documents_that_are_no_files_are_checked_with_their_imports() {
    let mut editor = Editor::start();
    let file = editor.uri("main.ted");
    for uri in [
        "untitled:Untitled-1".into(),
        file.replace("file://", "git:") + "?%7B%22ref%22%7D",
        file.replace("file://", "file://localhost"),
    ] {
        assert_eq!(editor.open_uri(&uri, MAIN), json!([]), "{uri}");
        assert_eq!(editor.open_uri(&uri, "print(x)")[0]["range"], range(0, 6, 7), "{uri}");
    }
}

#[test]
fn half_a_surrogate_pair_is_one_character() {
    let mut editor = Editor::start();
    let parameters =
        json!({ "textDocument": { "uri": editor.uri("main.ted"), "text": "print(('HALF', '\\\\ud83e', x))" } });
    let body = json!({ "method": "textDocument/didOpen", "params": parameters }).to_string().replace("HALF", "\\ud83e");
    write!(editor.server.stdin.as_mut().expect("it is a pipe"), "Content-Length: {}\r\n\r\n{body}", body.len())
        .expect("it listens");
    assert_eq!(editor.receive(|_| true)["params"]["diagnostics"][0]["range"], range(0, 23, 24));
}

#[test]
fn of_keys_that_queue_up_not_each_is_checked() {
    let (mut editor, mut keys) = (Editor::start(), Vec::new());
    let body = "fun f(n: int) int: [n].map(fun(x): x + 1 endfun).sum() endfun\n";
    let large: String = (0..2000).map(|n| body.replace("fun f", &format!("fun f{n}"))).collect();
    editor.open("main.ted", &large);
    for _ in 0..50 {
        let change = json!({ "textDocument": { "uri": editor.uri("main.ted") }, "contentChanges": [{ "range": range(2000, 9, 9), "text": "x" }] });
        Message::from(Notification::new("textDocument/didChange".into(), change))
            .write(&mut keys)
            .expect("it is memory");
    }
    editor.server.stdin.as_mut().expect("it is a pipe").write_all(&keys).expect("it listens");
    let mut checks = std::iter::repeat_with(|| editor.receive(|_| true)["params"]["diagnostics"][0]["range"].take());
    assert!(checks.position(|found| found == range(2000, 0, 50)) < Some(25));
}

#[test]
fn a_folder_that_cannot_be_read_hides_only_itself_from_rename() {
    let mut editor = Editor::start();
    editor.folder.write("more/Other.ted", "import Deep;\nprint(Deep.rate)");
    editor.folder.write("more/Deep.ted", "const rate = 1");
    editor.folder.write("more/Third.ted", "import Deep;\nprint(Deep.rate)");
    let _locked = editor.folder.lock("locked");
    let place = json!({ "textDocument": { "uri": editor.uri("more/Other.ted") }, "position": { "line": 1, "character": 12 }, "newName": "tax" });
    editor.send(Request::new(1.into(), "textDocument/rename".into(), place).into());
    assert!(editor.receive(|_| true)["params"]["message"].as_str().is_some_and(|text| text.contains("locked")));
    assert_eq!(editor.receive(|_| true)["result"]["changes"].as_object().map(|files| files.len()), Some(3));
}

#[test]
fn a_package_is_seen_with_its_dependencies_and_its_host_code() {
    let mut editor = Editor::start();
    let manifest = |rest: &str| format!("[package]\nname = \"shop\"\n{rest}");
    editor.folder.write("ted.toml", manifest("[dependencies]\ntax = { git = \"tax\" }"));
    let main = "import tax.Rates;\nprint(Rates.vat)\nextern fun f() int: beam 'absent:f' else 1 endfun\n";
    let message = editor.open("main.ted", main)[0]["message"].take();
    assert_eq!(message, "in the project: `tax` has not been fetched\nrun `ted check` to fetch it");

    editor.folder.package("tax", "");
    editor.folder.write("tax/src/Rates.ted", "const vat = 21");
    editor.folder.write("ted.toml", manifest("[dependencies]\ntax = { path = \"tax\" }\n[host]\nerl-path = [\".\"]"));
    assert_eq!(editor.open("main.ted", main), json!([]));
    assert_eq!(editor.ask("definition", 1, 13, "")["result"]["uri"], editor.uri("tax/src/Rates.ted"));
    editor.folder.write("main.ted", main);
    let unbound = editor.open("main.ted", main)[0].take();
    assert!(unbound["message"].as_str().is_some_and(|it| it.contains("no function `absent:f/0`")), "{unbound}");
    assert_eq!(unbound["range"]["start"], json!({ "line": 2, "character": 25 }));
}
