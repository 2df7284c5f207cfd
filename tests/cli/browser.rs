//! The IDE as a user meets it, in headless Chromium. With `TED_SCREENSHOTS=DIR`, it also saves what it sees.

use super::ide::{Ide, exchange};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

const CONTROL: char = '\u{E009}';
const ENTER: char = '\u{E007}';
/// Only so that a fault fails the test, rather than stopping it for good.
const PATIENCE: Duration = Duration::from_secs(180);

struct Browser {
    driver: Child,
    /// Kept open, since the driver goes on writing to it.
    _log: BufReader<ChildStdout>,
    port: String,
    session: String,
}

impl Browser {
    fn open(address: &str) -> Self {
        let mut driver = Command::new("chromedriver")
            .arg("--port=0")
            .stdout(Stdio::piped())
            .spawn()
            .expect("`ci/setup --test` installs it");
        let mut log = BufReader::new(driver.stdout.take().expect("it is a pipe"));
        let port = (&mut log)
            .lines()
            .map_while(Result::ok)
            .find_map(|line| Some(line.split_once("successfully on port ")?.1.replace('.', "")));
        let mut browser = Self { driver, _log: log, port: port.expect("it says its port"), session: "/session".into() };
        let options = json!({ "args": ["--headless", "--no-sandbox", "--disable-dev-shm-usage", "--disable-background-networking", "--window-size=1400,900"] });
        let session =
            browser.call("POST", "", json!({ "capabilities": { "alwaysMatch": { "goog:chromeOptions": options } } }));
        browser.session += &format!("/{}", session["sessionId"].as_str().expect("a browser starts"));
        browser.call("POST", "/url", json!({ "url": address }));
        browser
    }

    fn call(&self, method: &str, path: &str, body: Value) -> Value {
        let head = format!("{method} {}{path} HTTP/1.1\r\nHost: 127.0.0.1:{}", self.session, self.port);
        let (status, answer) =
            exchange(&self.port, &head, &if body.is_null() { String::new() } else { body.to_string() });
        assert!(status == 200 || std::thread::panicking(), "{path}: {answer}");
        serde_json::from_str::<Value>(&answer).unwrap_or_default()["value"].take()
    }

    fn act(&self, selector: &str, action: &str, body: Value) {
        let found = self.call("POST", "/element", json!({ "using": "css selector", "value": selector }));
        let id = found.as_object().and_then(|found| found.values().next()?.as_str()).expect("it is an element");
        self.call("POST", &format!("/element/{id}/{action}"), body);
    }

    fn click(&self, selector: &str) {
        self.act(selector, "click", json!({}));
    }

    fn press(&self, selector: &str, keys: &str) {
        self.act(selector, "value", json!({ "text": keys }));
    }

    fn replace(&self, selector: &str, text: &str) {
        self.press(selector, &format!("{CONTROL}a"));
        self.press(selector, text);
    }

    #[track_caller]
    fn wait_for(&self, selector: &str, text: &str) {
        let script =
            json!({ "script": "return document.querySelector(arguments[0])?.textContent", "args": [selector] });
        let started = Instant::now();
        while let shown = self.call("POST", "/execute/sync", script.clone())
            && !shown.as_str().is_some_and(|shown| shown.contains(text))
        {
            assert!(started.elapsed() < PATIENCE, "{selector} shows {shown}, not {text:?}");
            std::thread::sleep(Duration::from_millis(100));
        }
    }

    fn screenshot(&self, name: &str) {
        if let Some(folder) = std::env::var_os("TED_SCREENSHOTS") {
            let encoded = self.call("GET", "/screenshot", Value::Null);
            let decode = duct::cmd!("base64", "-d").stdin_bytes(encoded.as_str().unwrap_or_default());
            decode.stdout_path(std::path::Path::new(&folder).join(format!("{name}.png"))).run().expect("it is saved");
        }
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        self.call("DELETE", "", Value::Null);
        let _ = self.driver.kill().and_then(|()| self.driver.wait());
    }
}

#[test]
fn a_program_is_edited_run_compared_and_saved() {
    let ide = Ide::start();
    let page = Browser::open(&ide.address);
    page.wait_for("#painted .keyword", "fun");
    page.replace("#text", "print('<b>name?</b>');\nprint(read_lin())");
    page.wait_for("#problems", "did you mean `read_line`?");
    page.wait_for("#painted .marked-error", "read_lin");
    page.click("#problems button");
    page.screenshot("error");
    page.press("#text", "read_line");
    page.press("#text", &format!("{CONTROL}{ENTER}"));
    page.wait_for("#output", "<b>name?</b>");
    page.press("#input", &format!("Ñandú{ENTER}"));
    page.wait_for("#output", "Some('Ñandú')");
    page.wait_for("#state", "status 0");

    page.click("#compare");
    page.wait_for("#verdict", "All three agree");
    page.wait_for("#columns > :last-child", "Some('Ñandú')");
    page.screenshot("compare");
    for (tab, text) in [("ir", "write_line"), ("vm", "r0"), ("jvm", "invokestatic"), ("beam", "module")] {
        page.click(&format!("#tab-{tab}"));
        page.wait_for("#listing", text);
    }

    page.replace("#text", "fun spin() void: spin() endfun spin()");
    page.click("#run");
    page.wait_for("#state", "Running");
    page.click("#stop");
    page.wait_for("#state", "Stopped");
    page.press("#text", &format!("{CONTROL}s"));
    page.wait_for("#files", "main.ted");
    assert!(std::fs::read_to_string(ide.folder.path("work/main.ted")).is_ok_and(|text| text.starts_with("fun spin")));
    page.click("#files option[value='old.ted']");
    page.wait_for("#painted", "print('old')");
    page.click("#examples option[value='examples/shapes.ted']");
    page.wait_for("#painted", "garden");

    for language in ["flp", "ulan", "mat"] {
        page.click(&format!("#new option[value={language}]"));
        page.click("#run");
        page.wait_for("#state", "status 0");
    }
    page.wait_for("#gallery", ".svg");
    page.wait_for("#stage:has(img)", "");
    page.click("#theme");
    page.press("#stage", "+0");
    page.wait_for("html.dark #coordinates", "x = ");
    page.screenshot("graph");
}

#[test]
fn the_documentation_is_searched_from_a_folder() {
    let folder = crate::Folder::with("");
    folder.package("shop", "description = \"Sells <i>things</i>.\"");
    folder.write("shop/src/Data/Money.ted", "/// An amount.\nClass Money as let cents: int in endclass");
    let doc = "/// Adds **VAT** to <script>document.body.remove()</script>. See [this](javascript:alert(1)).";
    folder.write(
        "shop/src/index.ted",
        format!("import Data.Money with Money;\n{doc}\nfun gross(net: Money) Money: net endfun\nconst _key = 1"),
    );
    folder.ted_in("shop/src", "doc --html").assert_says(0, "wrote ../build/doc/index.html");
    assert!(!folder.read("shop/build/doc/index-2.html").contains("javascript:"));

    let page = Browser::open(&format!("file://{}", folder.path("shop/build/doc/index.html").display()));
    page.wait_for("#page", "shop 1.2.0\nSells <i>things</i>.");
    page.replace("#search", "_key");
    page.wait_for("#results", "Nothing found");
    page.replace("#search", &format!("vat money{ENTER}"));
    page.wait_for("#gross", "Adds VAT to <script>document.body.remove()</script>.");
    page.screenshot("documentation");
    page.click("#gross pre a:not(.name)");
    page.wait_for(":target", "An amount.");
}
