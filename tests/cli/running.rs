use crate::*;
use std::io::{BufRead, BufReader, Write};

const ENDLESS: &str = "fun count(n: int) void: print(n) & count(n + 1) endfun\ncount(0)";

#[test]
fn arguments_arrive_whole() {
    let folder = Folder::with("print(args())");
    for target in TARGETS {
        let run =
            folder.run(target).args(["--", "-s", "-extra", "--", "", "a b", "@x", "*", "+P", "-noshell"]).finish();
        assert_eq!(run, ended(0, "['-s', '-extra', '--', '', 'a b', '@x', '*', '+P', '-noshell']\n", ""), "{target}");
    }
}

#[test]
fn output_is_utf8_in_any_locale() {
    let folder = Folder::with("print('ñ🧸');\nfail('é')");
    for target in TARGETS {
        let run = folder.run(target).env("LC_ALL", "C").finish();
        assert_eq!(run, ended(1, "ñ🧸\n", "error: é\n  at main.ted:2\n"), "{target}");
    }
}

#[test]
fn ill_formed_input_is_replaced_as_unicode_advises() {
    let folder = Folder::with("read_lines().each(fun(line): print(line.codes()) endfun)");
    let input = folder.write("input", b"a\xff\r\n\xe2\x82z\n\xed\xa0\x80\n\xf0\x9f");
    for target in TARGETS {
        let run = folder.run(target).stdin(fs::File::open(&input).unwrap()).finish();
        assert_eq!(run, ended(0, "[97, 65533]\n[65533, 122]\n[65533, 65533, 65533]\n[65533]\n", ""), "{target}");
    }
}

#[test]
fn a_prompt_shows_before_the_program_waits() {
    let folder = Folder::with("print('name?');\nprint(read_line())");
    for target in TARGETS {
        let mut child = folder.run(target).stdin(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        assert_eq!(lines.next().unwrap(), "name?");
        child.stdin.take().unwrap().write_all(b"Ada\n").unwrap();
        assert_eq!(lines.next().unwrap(), "Some('Ada')");
        assert!(child.wait().unwrap().success(), "{target}");
    }
}

#[test]
fn waiting_for_input_stalls_no_other_process_and_is_no_deadlock() {
    let folder = Folder::with(
        "import Process;\nlet line = Process.async(read_line) in\nProcess.sleep(50); print('awake'); print(line.await())",
    );
    for target in TARGETS {
        let mut child = folder.run(target).stdin(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        assert_eq!(lines.next().unwrap(), "awake");
        drop(child.stdin.take());
        assert_eq!(lines.next().unwrap(), "None");
        assert!(child.wait().unwrap().success(), "{target}");
    }
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let folder = Folder::with(ENDLESS);
    for target in TARGETS {
        let mut child = folder.run(target).spawn().unwrap();
        assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap().unwrap(), "0");
        assert_eq!(Ended::from(child.wait_with_output().unwrap()), ended(141, "", ""), "{target}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    for folder in ["print(1)", "print(1); exit(0)", ENDLESS].map(Folder::with) {
        for target in TARGETS {
            let run = folder.run(target).stdout(fs::File::create("/dev/full").unwrap()).finish();
            assert_eq!(run, ended(1, "", "error: cannot write to standard output\n"), "{target}");
        }
    }
}

#[test]
fn a_trace_names_the_users_calls() {
    let folder = Folder::with(
        "fun inner(n: int) int:\n    1 / n\nendfun\nfun outer(n: int) int:\n    1 + inner(n)\nendfun\nprint(outer(0))",
    );
    for target in TARGETS {
        let trace = "error: division by zero\n  at main.ted:2\n  in inner (main.ted:2)\n  in outer (main.ted:5)\n";
        folder.run(target).env("TED_TRACE", "1").finish().assert_says(1, trace);
    }
}

#[test]
fn debug_shows_the_state_of_the_vm() {
    let folder = Folder::with("fun look(apples: int) int:\n    debug();\n    apples + 1\nendfun\nprint(look(41))");
    let run = folder.ted("run -O0 main.ted").finish();
    for text in ["apples", "=> ", "r0 = 41", "call stack:\n  look\n", "(main.ted:5)"] {
        run.assert_says(0, text);
    }
    assert_eq!(run.output, "42\n");
}

#[test]
fn a_program_that_outgrows_the_vms_memory_says_so() {
    let folder = Folder::with("print(attempt(fun(): Array.make(1_000_000_000, args()).length() endfun))");
    assert_eq!(folder.ted("run -O0 main.ted").finish(), ended(1, "", "error: out of memory\n"));
}

#[test]
fn a_wrong_command_line_is_trouble() {
    let folder = Folder::with("print(1)");
    folder.write("main.tbc", "");
    for (words, text) in [
        ("", "Usage"),
        ("run", "name a file"),
        ("run -t wasm main.ted", "vm, jvm, beam"),
        ("run missing.ted", "missing.ted"),
        ("run missing.tbc", "cannot read `missing.tbc`"),
        ("run -t jvm main.tbc", "only on the VM"),
        ("diff --timeout 0 main.ted", "above zero"),
    ] {
        folder.ted(words).finish().assert_says(2, text);
    }
}

#[test]
fn a_missing_or_old_tool_comes_with_the_way_to_install_it() {
    let folder = Folder::with("print(1)");
    let bare = |words| folder.ted(words).env("PATH", "").env_remove("JAVA_HOME").finish();
    assert_eq!(bare("run main.ted"), ended(0, "1\n", ""));
    bare("run -t jvm main.ted").assert_says(2, "apt install default-jdk-headless");
    bare("run -t beam main.ted").assert_says(2, "apt install erlang-base");
    bare("doctor").assert_says(1, "cannot find `erlc`");
    let old = folder.java_home("echo 'openjdk version \"11.0.2\"'");
    folder.run("jvm").env("JAVA_HOME", old).finish().assert_says(2, "is version 11, but 17 or later is needed");
}

#[test]
fn exit_is_not_caught_and_waits_for_more_output_than_a_pipe_holds() {
    let folder = Folder::with(
        "List.range(0, 15000).each(fun(i): print(i) endfun); write('no line end');
        let _: Result<void, str> = attempt(fun(): exit(3) endfun) in print('not reached')",
    );
    let output = (0..15_000).map(|i| format!("{i}\n")).collect::<String>() + "no line end";
    for target in TARGETS {
        assert!(folder.run(target).finish() == ended(3, &output, ""), "{target}");
    }
}
