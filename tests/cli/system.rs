//! What a program sees of the system is the same on every target: its variables, its files and its streams.

use crate::*;
use std::os::unix::fs::symlink;

const VARIABLES: [&str; 9] =
    ["PATH", "ROOTDIR", "BINDIR", "PROGNAME", "EMU", "PWD", "ERL_CRASH_DUMP_SECONDS", "ESCRIPT_NAME", "a.b-c"];
const SHOW_VARIABLES: &str = "import Env;\nargs().each(fun(name): print(Env.get(name).unwrap_or('unset')) endfun)";

fn path() -> String {
    std::env::var("PATH").expect("there is a PATH")
}

#[test]
fn the_environment_is_the_one_that_the_program_was_started_in() {
    let folder = Folder::with(SHOW_VARIABLES);
    let others = &VARIABLES[1..];
    for target in TARGETS {
        let mut bare = folder.run(target);
        for name in others {
            bare.env_remove(name);
        }
        let unset = format!("{}\n{}unset\n", path(), "unset\n".repeat(others.len()));
        assert_eq!(bare.args(VARIABLES).arg("TED_SAVED_ENVIRONMENT").finish(), ended(0, &unset, ""), "{target}");

        let mut full = folder.run(target);
        full.envs(others.iter().map(|name| (name, "1=ñ,"))).env("LC_ALL", "C").args(others);
        assert_eq!(full.finish(), ended(0, &"1=ñ,\n".repeat(others.len()), ""), "{target}");
    }
}

#[test]
fn an_escript_does_not_see_what_erl_adds() {
    let folder = Folder::with(SHOW_VARIABLES);
    folder.ted("build -t beam -o . main.ted").finish().assert_says(0, "main.escript");
    let run = folder.command("./main.escript").args(["PATH", "BINDIR", "ESCRIPT_NAME"]).env_remove("BINDIR").finish();
    assert_eq!(run, ended(0, &format!("{}\nunset\nunset\n", path()), ""));
}

#[test]
fn a_command_gets_that_environment_too() {
    let folder = Folder::with("");
    folder.write("main.ulan", "system(\"echo $PATH; echo $ROOTDIR-$BINDIR-$PROGNAME\")\n");
    for target in TARGETS {
        let mut run = folder.ted(&format!("run -t {target} main.ulan"));
        run.env("ROOTDIR", "mine").env_remove("BINDIR").env_remove("PROGNAME");
        assert_eq!(run.finish(), ended(0, &format!("{}\nmine--\n", path()), ""), "{target}");
    }
}

/// The causes are those that Linux's `open` gives.
#[test]
#[cfg(target_os = "linux")]
fn each_cause_of_a_file_error_has_one_message() {
    const MISSING: &str = "no such file or folder";
    const FOLDER: &str = "it is a folder";
    const NOT_FOLDER: &str = "a part of the path is not a folder";
    const OTHER: &str = "the system reported an error";
    let long = "n".repeat(300);
    let cases = [
        ("new/", MISSING, FOLDER),
        ("año/", MISSING, FOLDER),
        ("new//", MISSING, FOLDER),
        ("new/.", MISSING, MISSING),
        ("new/..", MISSING, MISSING),
        ("new/deeper", MISSING, MISSING),
        ("new/deeper/", MISSING, MISSING),
        ("new/../file", MISSING, MISSING),
        ("new/../ñ", MISSING, MISSING),
        ("file/", NOT_FOLDER, FOLDER),
        ("file/.", NOT_FOLDER, NOT_FOLDER),
        ("file/..", NOT_FOLDER, NOT_FOLDER),
        ("file/a", NOT_FOLDER, NOT_FOLDER),
        ("file/ñ/b", NOT_FOLDER, NOT_FOLDER),
        ("file/a/", NOT_FOLDER, NOT_FOLDER),
        ("folder", FOLDER, FOLDER),
        ("folder/", FOLDER, FOLDER),
        ("folder/..", FOLDER, FOLDER),
        (".", FOLDER, FOLDER),
        ("/", FOLDER, FOLDER),
        ("dangling", MISSING, MISSING),
        ("through", NOT_FOLDER, NOT_FOLDER),
        ("loop", OTHER, OTHER),
        (&long, OTHER, OTHER),
    ];
    let folder = Folder::with(
        "import File;
        fun cause<T>(outcome: Result<T, str>) str:
            match outcome with case Ok(_) then 'none' case Err(text) then text.split(': ').last().unwrap() endmatch
        endfun
        args().each(fun(path):
            let writes = [File.write(path, 'y'), File.append(path, 'y'), File.write_bytes(path, [1])].map(cause) in
            print(([path, cause(File.read(path)), cause(File.read_bytes(path))] + writes).join('|'))
        endfun);
        print(cause(File.write('/dev/full', 'y')))",
    );
    folder.write("file", "");
    folder.write("folder/file", "");
    for (link, target) in [("dangling", "new/file"), ("through", "file/a"), ("loop", "loop")] {
        symlink(target, folder.path(link)).unwrap();
    }
    for target in TARGETS {
        let run = folder.run(target).args(cases.map(|case| case.0)).finish();
        let wanted = cases.map(|(path, read, write)| [path, read, read, write, write, write].join("|"));
        let wanted = wanted.iter().map(String::as_str).chain(["the disk is full"]);
        let wrong: Vec<_> = run.output.lines().chain([""]).zip(wanted).filter(|(got, wanted)| got != wanted).collect();
        assert!(wrong.is_empty() && run.status == Some(0), "{target}: {wrong:#?}\n{}", run.errors);
    }
}

#[test]
fn relative_paths_work_in_a_folder_that_the_locale_cannot_spell() {
    let folder = Folder::with(
        "import File;
        ['plain', 'año', '../josé/up'].each(fun(name):
            print((File.write(name, name), File.exists(name), File.read(name) == Ok(name)))
        endfun)",
    );
    let inside = folder.write("josé/note", "").with_file_name("");
    for target in TARGETS {
        let mut run = folder.ted(&format!("run -t {target}"));
        run.arg(folder.path("main.ted")).current_dir(&inside).env("LC_ALL", "C");
        assert_eq!(run.finish(), ended(0, &"(Ok(NULL), TRUE, TRUE)\n".repeat(3), ""), "{target}");
        ["plain", "año", "up"].into_iter().for_each(|name| fs::remove_file(inside.join(name)).unwrap());

        let mut list = folder.ted(&format!("run -t {target}"));
        list.arg(folder.write("list.ulan", "println(files(\".\"))\n")).current_dir(&inside).env("LC_ALL", "C");
        list.finish().assert_says(0, "/josé/note");
    }
}

#[test]
fn arguments_may_come_from_an_argument_file_of_java() {
    let folder = Folder::with("print(args())");
    folder.ted("build -t jvm -o . main.ted").finish().assert_says(0, "main.jar");
    folder.write("words", "-jar main.jar # ó\nñ 'a é'\t\"x\\ty\\\n   ü\" '' é#á\n\"#í\"ú");
    for (java, locale) in [("java".into(), "C"), ("java".into(), "C.UTF-8"), (folder.newer_java(), "C")] {
        let run = folder.command(java).args(["-Xmx1g", "-Dx=y", "@words", "@ç", "z"]).env("LC_ALL", locale).finish();
        assert_eq!(run, ended(0, "['ñ', 'a é', 'x\\tyü', '', '#íú', '@ç', 'z']\n", ""), "{locale}");
    }
}

#[test]
fn the_output_of_a_busy_program_reaches_a_pipe() {
    let folder = Folder::with(
        "import Process;
        fun spin(i: int) int: if i < 0 then 0 else spin((i + 1) % 1000) endfun
        print('started'); Process.sleep(100); write('busy\\n'); print(spin(args().length()))",
    );
    for target in TARGETS {
        let mut running = Running::start(&mut folder.run(target));
        assert_eq!([running.line(), running.line()], ["started\n", "busy\n"], "{target}");
    }
}

#[test]
fn output_keeps_its_place_among_writes_to_the_same_stream() {
    let folder =
        Folder::with("import File;\nList.range(0, 3).each(fun(n): write(n); File.append('/dev/stdout', '.') endfun)");
    for target in TARGETS {
        assert_eq!(folder.run(target).finish(), ended(0, "0.1.2.", ""), "{target}");
    }
}
