//! `--watch`, and the progress that a terminal shows.

use crate::*;

/// Its standard error joins its output.
fn watching(folder: &Folder, words: &str) -> Running {
    let script = format!("cd app && exec \"$0\" {words} 2>&1");
    Running::start(folder.command("sh").args(["-c", &script, env!("CARGO_BIN_EXE_ted")]))
}

fn await_line(running: &mut Running, wanted: &str) {
    let mut lines = std::iter::repeat_with(|| running.line()).take_while(|line| !line.is_empty());
    assert!(lines.any(|line| line.contains(wanted)), "it ended before {wanted:?}");
}

/// The watcher passes the signal on, so that nothing is left running.
fn stop(folder: &Folder, mut running: Running) {
    folder.command("sh").args(["-c", &format!("kill {}", running.0.id())]).finish().assert_says(0, "");
    while !running.line().is_empty() {}
}

#[test]
fn run_starts_again_when_a_dependency_or_a_manifest_changes() {
    let folder = Folder::with("");
    folder.package("app", "[dependencies]\ntax = { path = \"../tax\" }");
    folder.package("tax", "");
    let main = "import tax.Rates; import Process;\nprint(\"${Rates.vat} ${args()}\");\nProcess.sleep(600000)";
    folder.write("app/src/main.ted", main);
    let mut running = watching(&folder, "run --watch -- --watch");
    await_line(&mut running, "cannot find the module");
    folder.write("tax/src/Rates.ted", "const vat = 21");
    await_line(&mut running, "21 ['--watch']");
    folder.write("tax/src/Rates.ted", "const vat = 7");
    await_line(&mut running, "7 ['--watch']");
    folder.package("app", "oops");
    await_line(&mut running, "this is not TOML");
    await_line(&mut running, "[ended with status 2; waiting for a change]");
    folder.package("app", "[dependencies]\ntax = { path = \"../tax\" }");
    await_line(&mut running, "7 ['--watch']");
    stop(&folder, running);
}

#[test]
fn check_and_test_notice_a_new_file() {
    for (command, text, wanted) in [("check", "oops", "new.ted:1:1"), ("test", "fun test_a(): TRUE endfun", "1 passed")]
    {
        let folder = Folder::with("");
        folder.package("app", "");
        folder.write("app/src/main.ted", "");
        let mut running = watching(&folder, &format!("{command} --watch"));
        await_line(&mut running, "waiting for a change");
        folder.write("app/tests/new.ted", text);
        await_line(&mut running, wanted);
        stop(&folder, running);
    }
}

#[test]
fn a_slow_build_shows_its_progress_only_on_a_terminal() {
    let folder = Folder::with(&format!("print({})", fastrand::u64(..)));
    // erlc waits until the progress has been seen.
    let path = folder.shim("erlc", "until [ -e seen ]; do sleep 0.1; done; exec \"$real\" \"$@\"");
    let mut script = folder.command("script");
    let line = concat!("'", env!("CARGO_BIN_EXE_ted"), "' build -t beam main.ted");
    script.args(if cfg!(target_os = "linux") {
        vec!["-qec", line, "/dev/null"]
    } else {
        vec!["-q", "/dev/null", "sh", "-c", line]
    });
    let mut terminal = Running::start(script.env("PATH", &path).stdin(Stdio::piped()));
    let (mut shown, mut output) = (Vec::new(), terminal.0.stdout.take().unwrap());
    while !String::from_utf8_lossy(&shown).contains("with erlc (") {
        let mut byte = [0];
        std::io::Read::read_exact(&mut output, &mut byte).expect("it goes on until it has shown its progress");
        shown.extend(byte);
    }
    folder.write("seen", "");
    let rest = std::io::read_to_string(output).unwrap();
    assert!(rest.ends_with("  \rbuilt; run it with: escript build/main.escript\r\n"), "{rest:?}");

    folder.write("main.ted", format!("print({})", fastrand::u64(..)));
    let slow = folder.shim("erlc", "sleep 1; exec \"$real\" \"$@\"");
    assert_eq!(folder.ted("build -t beam main.ted").env("PATH", slow).finish().errors, "");
}
