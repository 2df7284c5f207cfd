use crate::*;
use serde_json::{Value, json};

/// Runs `ted diff` with a JVM that goes wrong as the script says.
fn with_wrong_java(folder: &Folder, script: &str, words: &str) -> Ended {
    let home = folder.java_home(&format!("[ \"$1\" = -version ] && exec \"$java\" -version\n{script}"));
    folder.ted(words).env("JAVA_HOME", home).finish()
}

#[test]
fn every_run_gets_the_input_and_the_arguments() {
    let folder = Folder::with("import File;\nprint(File.append('log', \"${read_lines()}${args()}\"))");
    folder.write("input", "x\n");
    let run = folder.ted("diff --stdin input main.ted -- -y").finish();
    assert_eq!(run, ended(0, "main.ted: vm, jvm and beam agree\n", ""));
    assert_eq!(fs::read_to_string(folder.path("log")).unwrap(), "['x']['-y']".repeat(4));
}

#[test]
fn a_wrong_backend_is_shown() {
    let folder = Folder::with("print(1); print(2)");
    let report = r#"main.ted: the backends differ
  vm agrees with the reference
  jvm differs in standard output, line 2
    reference  "2\n"
    jvm        "3\n"
  beam agrees with the reference
"#;
    assert_eq!(with_wrong_java(&folder, "\"$java\" \"$@\" | tr 2 3", "diff main.ted"), ended(1, report, ""));
}

#[test]
fn a_hang_is_reported_and_ended() {
    let folder = Folder::with("print(1)");
    let run = with_wrong_java(&folder, "echo $$ > pid; exec sleep 1000", "diff --timeout 5 main.ted");
    run.assert_says(1, "jvm        did not end within 5 s");
    let probe = folder.command("sh").args(["-c", "kill -0 $(cat pid)"]).finish();
    assert_ne!(probe.status, Some(0));

    folder.write("main.ted", "fun spin() void: spin() endfun\nspin()");
    folder.ted("diff --timeout 0.2 main.ted").finish().assert_says(2, "the reference did not end within 0.2 s");
}

#[test]
fn written_files_are_compared_in_folders_of_their_own() {
    let folder = Folder::with("import File;\nprint(File.append('log', 'a'))");
    let run = with_wrong_java(&folder, "\"$java\" \"$@\"; printf b >> log", "diff --files --json main.ted");
    let wrong =
        json!({ "verdict": "differ", "place": "the file \"log\", line 1", "reference": "\"a\"", "actual": "\"ab\"" });
    let targets = json!({ "vm": { "verdict": "agree" }, "jvm": wrong, "beam": { "verdict": "agree" } });
    let object: Value = serde_json::from_str(&run.output).unwrap();
    assert_eq!((run.status, object), (Some(1), json!({ "file": "main.ted", "verdict": "differ", "targets": targets })));
    assert!(!folder.path("log").exists());
}

#[test]
fn a_folder_is_searched_and_trouble_is_never_agreement() {
    let folder = Folder::with("print(1)");
    folder.write("more/wrong.ted", "print(");
    folder.write("empty/notes.txt", "");
    folder.ted("diff .").finish().assert_says(2, "2 programs: 1 agree, 0 differ, 1 in trouble");
    folder.ted("diff empty").finish().assert_says(2, "there is no program in `empty`");
    folder.ted("diff main.ted").env("PATH", "").finish().assert_says(2, "beam could not be run: cannot find");
}

#[test]
fn an_extern_that_cannot_be_bound_is_trouble_and_no_difference() {
    let program =
        |jvm, beam| format!("extern fun f(n: int) int:\njvm '{jvm}'\nbeam '{beam}'\nelse 2\nendfun\nprint(f(-2))");
    let folder = Folder::with(&program("Mine.size", "mine:size"));
    let run = folder.ted("diff main.ted").finish();
    run.assert_says(2, "main.ted: trouble");
    run.assert_says(2, "jvm could not be run: cannot bind `Mine.size`");
    run.assert_says(2, "beam could not be run: cannot bind `mine:size`: there is no function `mine:size/1`");

    folder.write("mine.erl", "-module(mine). -export([size/1]). size(N) -> abs(N).");
    folder.command("erlc").arg("mine.erl").finish().assert_says(0, "");
    fs::create_dir(folder.path("ebin"))
        .and(fs::rename(folder.path("mine.beam"), folder.path("ebin/mine.beam")))
        .unwrap();
    folder.write("main.ted", program("java.lang.Math.abs", "mine:size"));
    folder.ted("diff --erl-path ebin main.ted").finish().assert_says(0, "agree");
    folder.write("main.ted", program("java.lang.Math.abs", "erlang:trunc"));
    folder.ted("diff main.ted").finish().assert_says(1, "beam differs in standard output");
}
