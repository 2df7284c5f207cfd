//! A signal that ends `ted` leaves no process and no draft behind.

use crate::*;
use std::os::unix::process::ExitStatusExt;
use std::process::Child;

/// Starts `ted` with a stand-in for a tool, and gives both once the stand-in is at work.
fn with_stalled_tool(folder: &Folder, tool: &str, mut ted: Command) -> (Child, String) {
    folder.command("mkfifo").arg("started").finish().assert_says(0, "");
    let started = folder.path("started");
    let stall = format!("echo $$ > '{}'; trap '' TERM; exec sleep 1000", started.display());
    let path = folder.shim(tool, &format!("[ \"$1\" = -version ] && exec \"$real\" \"$@\"\n{stall}"));
    let ted = ted.env("PATH", path).env_remove("JAVA_HOME").spawn().expect("it starts");
    (ted, fs::read_to_string(started).expect("the tool writes its number").trim().into())
}

fn signal(folder: &Folder, name: &str, process: &str) -> bool {
    folder.command("sh").args(["-c", &format!("kill -{name} {process}")]).finish().status == Some(0)
}

#[test]
fn the_hosts_end_with_ted() {
    for words in ["test -t jvm", "diff --files"] {
        let folder = Folder::with("fun test_nothing(): NULL endfun");
        let mut ted = folder.ted(&format!("{words} main.ted"));
        fs::create_dir(folder.path("temporary")).unwrap();
        ted.env("TMPDIR", folder.path("temporary"));
        let (ted, java) = with_stalled_tool(&folder, "java", ted);
        // The other signals may be inherited as ignored, from `nohup` or a job in the background.
        assert!(signal(&folder, "TERM", &ted.id().to_string()));
        let ended = ted.wait_with_output().unwrap();
        assert_eq!((ended.status.signal(), &*ended.stdout, &*ended.stderr), (Some(15), &[][..], &[][..]), "{words}");
        assert!(!signal(&folder, "0", &java), "{words}");
        assert_eq!(fs::read_dir(folder.path("temporary")).unwrap().count(), 0, "{words}");
    }
}

#[test]
fn a_build_leaves_no_draft_and_what_is_ignored_stays_so() {
    let folder = Folder::with("print(1)");
    let mut ted = folder.command("nohup");
    ted.args([env!("CARGO_BIN_EXE_ted"), "build", "-t", "jvm", "main.ted"]).env("TED_CACHE", folder.path("cache"));
    let (mut ted, javac) = with_stalled_tool(&folder, "javac", ted);
    let drafts = || {
        let entries = fs::read_dir(folder.path("cache/ted-entries")).unwrap();
        entries.filter(|entry| entry.as_ref().unwrap().file_name().to_string_lossy().starts_with("draft-")).count()
    };
    assert_eq!(drafts(), 1);
    assert!(["HUP", "TERM"].iter().all(|name| signal(&folder, name, &ted.id().to_string())));
    assert_eq!(ted.wait().unwrap().signal(), Some(15));
    assert_eq!((drafts(), signal(&folder, "0", &javac), folder.path("build").exists()), (0, false, false));
}
