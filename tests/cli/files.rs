//! `File` and `Folder` do the same on every target, and give the same cause for each error.

use crate::*;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;

const DONE: &str = "NULL";
const MISSING: &str = "no such file or folder";
const DENIED: &str = "permission denied";
const IS_FOLDER: &str = "it is a folder";
const NO_FOLDER: &str = "it is not a folder";
const THROUGH_FILE: &str = "a part of the path is not a folder";
const TAKEN: &str = "something else has that name";
const UNNAMED: &str = "the path does not end in a name";
const OTHER: &str = "the system reported an error";
const NEW: &str = "Bytes[6e 65 77]";

fn tree() -> Folder {
    let folder = Folder::with(include_str!("files.ted"));
    for name in ["file", "top/b", "top/a-1", "top/a/ñ 🧸%41", "top/.hidden", "outside/kept"] {
        folder.write(name, "old");
    }
    fs::create_dir(folder.path("empty")).expect("it is ours");
    let links =
        [("top/to_file", "../file"), ("top/to_folder", "../outside"), ("top/dangling", "año"), ("loop", "loop")];
    for (link, target) in links {
        symlink(target, folder.path(link)).expect("it is ours");
    }
    folder
}

/// Runs the steps in order, in a locale that can spell nothing but ASCII.
#[track_caller]
fn expect(folder: &Folder, target: &str, steps: &[(&str, &str)]) {
    let mut run = folder.ted_unprivileged(&format!("run -t {target} main.ted"));
    let ended = run.env("LC_ALL", "C").args(steps.iter().map(|step| step.0)).finish();
    let answers = ended.output.lines().chain(std::iter::repeat("nothing"));
    let wrong: Vec<_> = steps.iter().zip(answers).filter(|((_, wanted), got)| got != wanted).collect();
    assert!(wrong.is_empty() && ended.status == Some(0), "{target}: {wrong:#?}\n{}", ended.errors);
}

#[test]
fn folders_are_listed_made_and_removed() {
    let steps = [
        ("list top", "['.hidden', 'a', 'a-1', 'b', 'dangling', 'to_file', 'to_folder']"),
        ("walk top/", "['top/.hidden', 'top/a-1', 'top/a/ñ 🧸%41', 'top/b', 'top/to_file']"),
        ("walk top/to_folder", "['top/to_folder/kept']"),
        ("list empty", "[]"),
        ("list file", NO_FOLDER),
        ("list file/a", THROUGH_FILE),
        ("list lost", MISSING),
        ("list ", "no file can have this name"),
        ("walk loop", OTHER),
        ("make new/año//deep/", DONE),
        ("make new/año", DONE),
        ("make new/x/../y/.", DONE),
        ("list new", "['año', 'x', 'y']"),
        ("make file", TAKEN),
        ("make top/dangling", TAKEN),
        ("make file/a/b", THROUGH_FILE),
        ("rmdir new", "it is not empty"),
        ("rmdir new/x/", DONE),
        ("rmdir new/x", MISSING),
        ("rmdir file", NO_FOLDER),
        ("rmdir empty/.", UNNAMED),
        ("clear top/a/..", UNNAMED),
        ("clear top/to_folder/", NO_FOLDER),
        ("clear top", DONE),
        ("clear new", DONE),
        ("walk .", "['./file', './main.ted', './outside/kept']"),
    ];
    TARGETS.into_iter().for_each(|target| expect(&tree(), target, &steps));
}

#[test]
fn files_are_measured_renamed_and_removed() {
    let steps = [
        ("size top/to_file", "3"),
        ("size top", IS_FOLDER),
        ("size file/", THROUGH_FILE),
        ("size top/dangling", MISSING),
        ("read top", IS_FOLDER),
        ("lines top", IS_FOLDER),
        ("lines lost", MISSING),
        ("rename lost a", MISSING),
        ("rename file lost/a", MISSING),
        ("rename file file/a", THROUGH_FILE),
        ("rename file new/", THROUGH_FILE),
        ("rename file empty", TAKEN),
        ("rename top empty", TAKEN),
        ("rename top file", TAKEN),
        ("rename top top/a/inside", OTHER),
        ("rename . a", UNNAMED),
        ("rename file file", DONE),
        ("rename top/b top/a-1", DONE),
        ("rename top/ año/", DONE),
        ("remove año/to_folder", DONE),
        ("remove año/dangling", DONE),
        ("remove año/to_file", DONE),
        ("remove empty", IS_FOLDER),
        ("remove file/", THROUGH_FILE),
        ("remove lost", MISSING),
        ("list año", "['.hidden', 'a', 'a-1']"),
        ("list .", "['año', 'empty', 'file', 'loop', 'main.ted', 'outside']"),
    ];
    TARGETS.into_iter().for_each(|target| expect(&tree(), target, &steps));
}

#[test]
fn a_replaced_file_is_a_new_one_with_the_old_permissions() {
    let steps = [
        ("replace top/to_file", DONE),
        ("read file", NEW),
        ("read twin", "Bytes[6f 6c 64]"),
        ("replace top/dangling", DONE),
        ("read top/año", NEW),
        ("replace top", IS_FOLDER),
        ("replace new/", IS_FOLDER),
        ("replace lost/a", MISSING),
        ("replace file/a", THROUGH_FILE),
        ("replace loop", OTHER),
        ("replace pipe", "it is not a plain file"),
        ("list .", "['empty', 'file', 'loop', 'main.ted', 'outside', 'pipe', 'top', 'twin']"),
    ];
    for target in TARGETS {
        let folder = tree();
        fs::set_permissions(folder.path("file"), fs::Permissions::from_mode(0o740)).unwrap();
        fs::hard_link(folder.path("file"), folder.path("twin")).unwrap();
        folder.command("mkfifo").arg("pipe").finish().assert_says(0, "");
        expect(&folder, target, &steps);
        assert_eq!(fs::metadata(folder.path("file")).unwrap().permissions().mode() & 0o777, 0o740, "{target}");
        assert!(folder.path("top/to_file").is_symlink(), "{target}");
    }
}

/// A limit on the size of files stands in for a full disk.
#[test]
fn a_replacement_that_fails_midway_leaves_the_old_file_and_nothing_else() {
    let source = "import File; print(File.replace('in/file', 'x'.repeat(20_000_000)))";
    for (target, run) in [("vm", "\"$0\" run main.tbc"), ("jvm", "java -jar main.jar"), ("beam", "./main.escript")] {
        let folder = Folder::with(source);
        let file = folder.write("in/file", "old");
        folder.ted(&format!("build -t {target} -o . main.ted")).finish().assert_says(0, "built");
        let script = format!("trap '' XFSZ; ulimit -f 10000; exec {run}");
        let ended = folder.command("sh").args(["-c", &script, env!("CARGO_BIN_EXE_ted")]).finish();
        ended.assert_says(0, &format!("cannot replace \\'in/file\\': {OTHER}"));
        assert_eq!(fs::read_to_string(file).unwrap(), "old", "{target}");
        assert_eq!(fs::read_dir(folder.path("in")).unwrap().count(), 1, "{target}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_locked_folder_and_a_name_that_is_no_text_are_errors() {
    let steps = [
        ("list top/locked", DENIED),
        ("walk top", DENIED),
        ("size top/locked/a", DENIED),
        ("make top/locked/a", DENIED),
        ("replace top/locked/a", DENIED),
        ("replace outside/kept", DENIED),
        ("remove outside/kept", DENIED),
        ("rename outside/kept a", DENIED),
        ("rename file outside/a", DENIED),
        ("make outside/a", DENIED),
        ("rmdir top/locked", DONE),
        ("list empty", "a name in it is not UTF-8 text"),
        ("rmdir empty", "it is not empty"),
    ];
    for target in TARGETS {
        let folder = tree();
        let _locked = [folder.lock("top/locked"), folder.lock("outside")];
        fs::set_permissions(folder.path("outside"), fs::Permissions::from_mode(0o555)).unwrap();
        fs::write(folder.path("empty").join(OsStr::from_bytes(b"a\xf1o")), "").unwrap();
        expect(&folder, target, &steps);
    }
}

/// A file is read 65,536 bytes at a time.
#[test]
fn lines_are_whole_wherever_a_read_ends() {
    let folder = tree();
    let mut steps = vec![("lines short".to_owned(), "['a', '', 'b\\rc', 'd\\r']")];
    folder.write("short", "a\r\n\nb\rc\nd\r");
    for length in [0, 65_529, 65_530, 65_531, 65_533, 65_535, 65_536, 140_000] {
        folder.write(&format!("{length}"), "x".repeat(length) + "🧸\r\n\nñ\n");
        steps.push((format!("agree {length}"), "TRUE"));
    }
    folder.write("nothing", "");
    folder.write("latin", [&b"a\n"[..], &[b'x'; 70_000], b"\na\xf1o\nb\n"].concat());
    folder.write("cut", b"a\n\xf0\x9f");
    let faults = [
        ("lines nothing", "[]"),
        ("count latin", "line 3 is not UTF-8 text"),
        ("count cut", "line 2 is not UTF-8 text"),
    ];
    let steps: Vec<_> = steps.iter().map(|(command, answer)| (&**command, *answer)).chain(faults).collect();
    TARGETS.into_iter().for_each(|target| expect(&folder, target, &steps));
}

#[test]
fn lines_are_folded_in_less_memory_than_the_file_takes() {
    let folder = tree();
    folder.write("large", ("x".repeat(999) + "\n").repeat(60_000));
    folder.ted("build -t jvm -o . main.ted").finish().assert_says(0, "built");
    let run = folder.command("java").args(["-Xmx16m", "-jar", "main.jar", "count large"]).finish();
    assert_eq!(run, ended(0, "59940000\n", ""));
}

#[test]
#[cfg(target_os = "linux")]
fn an_error_in_a_fold_closes_its_own_file_only_and_keeps_its_place() {
    let folder = Folder::with(
        "import File; import Folder;
        let broken = () => File.fold_lines('lines', 0, (_, line) => 1 / line.length()) in
        let open_files = () => Folder.list('/proc/self/fd').unwrap().length() in
        let before = open_files() in
        print(File.fold_lines('lines', 0, (failures, _) => failures + (if attempt(broken).is_err() then 1 else 0)));
        print(open_files() - before < 10);
        broken()",
    );
    folder.write("lines", "\n".repeat(100));
    for target in ["vm", "jvm", "beam"] {
        let expected = ended(1, "Ok(100)\nTRUE\n", "error: division by zero\n  at main.ted:2\n");
        assert_eq!(folder.run(target).finish(), expected, "{target}");
    }
}
