//! Snapshots of what `ted check` says about faulty programs.
//!
//! A file in `tests/diagnostics/` holds cases, each after a line `=== name`. A line `--- path` in a case starts a
//! further file. The cases of `NAME.EXT.cases` are in the language of `EXT`.

use std::fs;
use std::path::Path;

fn report(case: &str, extension: &str) -> String {
    let folder = tempfile::tempdir().expect("a folder can be made");
    let entry = format!("main.{extension}");
    let (name, files) = case.split_once('\n').expect("a case has a name");
    for file in format!("{entry}\n{files}").split("\n--- ") {
        let (path, text) = file.split_once('\n').unwrap_or((file, ""));
        fs::write(folder.path().join(path), text).expect("the file is written");
    }
    let check = duct::cmd!(env!("CARGO_BIN_EXE_ted"), "check", entry).dir(folder.path());
    let outcome = check.stdout_null().stderr_capture().unchecked().run().expect("ted starts");
    let said = String::from_utf8_lossy(&outcome.stderr);
    let is_refused = said.lines().any(|line| line.starts_with("error: "));
    assert!(is_refused || said.contains("warning: "), "`{name}` was accepted without a word");
    assert_eq!(outcome.status.code(), Some(if is_refused { 2 } else { 0 }), "`{name}`: {said}");
    format!("=== {}\n\n{}\n\n", case.trim_end(), said.trim_end())
}

#[test]
fn each_kind_of_fault_is_explained() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/diagnostics");
    let paths = fs::read_dir(folder).expect("the cases are there").map(|entry| entry.expect("it is listed").path());
    let topics: Vec<_> = paths.filter(|path| path.extension().is_some_and(|extension| extension == "cases")).collect();
    assert!(!topics.is_empty());
    for path in topics {
        let topic = path.file_stem().unwrap_or_default().to_string_lossy();
        let (_, extension) = topic.rsplit_once('.').expect("the name says the language");
        let cases = format!("\n{}", fs::read_to_string(&path).expect("it is text"));
        let reports: String = cases.split("\n=== ").skip(1).map(|case| report(case, extension)).collect();
        insta::with_settings!({ snapshot_path => "diagnostics", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(&*topic, reports);
        });
    }
}
