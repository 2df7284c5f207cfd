//! `ted new`, `test`, `fmt`, `doc`, `fuzz` and `completions`.

use crate::{Finish, Folder, ended};
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[test]
fn a_new_project_runs_and_passes_its_test() {
    let folder = Folder::with("");
    folder.ted("new garden").finish().assert_says(0, "cd garden");
    let inside = |words| folder.ted(words).current_dir(folder.path("garden")).finish();
    assert_eq!(inside("run src/main.ted Ana"), ended(0, "Hello, Ana!\n", ""));
    inside("test -t all").assert_says(0, "3 passed, 0 failed");
    assert_eq!(inside("fmt --check ."), ended(0, "", ""));
    folder.ted("new garden").finish().assert_says(2, "already exists");
}

#[test]
fn a_failing_test_shows_both_values_and_its_line() {
    let folder = Folder::with(
        "print('the program');\nfun test_sum(): assert_eq(1 + 1, 3) endfun\nfun test_deep() int: 1 + test_deep() endfun\n\
         fun test_fine(): print('unseen') endfun\nfun test_helper(n: int): fail('not a test') endfun",
    );
    let run = folder.ted("test").finish();
    run.assert_says(
        1,
        "FAILED  main.ted: test_sum (vm)\n    error: assertion failed: got 2, wanted 3\n      at ./main.ted:2",
    );
    run.assert_says(1, "error: stack overflow\nok      main.ted: test_fine (vm)\n1 passed, 2 failed");
    assert!(!run.output.contains("the program") && !run.output.contains("unseen"));
    Folder::with("print(1)").ted("test").finish().assert_says(1, "no tests were found");
    Folder::with("fun test_a(): oops endfun").ted("test").finish().assert_says(2, "main.ted:1:15");
    Folder::with("fun test_a() void: test_a() endfun").ted("test --timeout 0.2").finish().assert_says(1, "did not end");
}

#[test]
fn fmt_rewrites_what_parses_and_leaves_the_rest() {
    let untidy = "class P as let x:int in endclass\n\n\n\nfun f(int n):if n>0 then true// yes\nelse let m=-n in m>1 endfun;print( f(1,) );";
    let tidy = "Class P as\n    let x: int in\nendclass\n\nfun f(n: int):\n    if n > 0 then TRUE  // yes\n    else\n        \
                let m = -n in\n        m > 1\nendfun\nprint(f(1))\n";
    let folder = Folder::with(untidy);
    let read = |name| fs::read_to_string(folder.path(name)).expect("it is there");
    folder.ted("fmt --check .").finish().assert_says(1, "main.ted is not formatted");
    assert_eq!(read("main.ted"), untidy);
    folder.write("broken.ted", "print( (1 )");
    folder.ted("fmt .").finish().assert_says(2, "broken.ted:1:6");
    assert_eq!((read("main.ted"), read("broken.ted")), (tidy.into(), "print( (1 )".into()));
}

#[test]
fn doc_lists_what_is_public() {
    let folder = Folder::with(
        "/// Money.\n\n/// Twice as much.\nfun twice(n: int): 2 * n endfun\n// Not a doc.\nconst fee = 0.5\nconst _key = 1",
    );
    let page = "# main\n\nMoney.\n\n- `twice(n: int) int`\\\n  Twice as much.\n- `const fee: double`\n";
    assert_eq!(folder.ted("doc main.ted").finish(), ended(0, page, ""));
}

#[test]
fn doc_shows_interfaces_bounds_and_defaults() {
    let folder = Folder::with(
        "Interface Sized extends Show as\n/// Adds some.\nvar fun grow(by: int = 1) void\n\
         fun twin(other: Self) bool: TRUE endfun\nendinterface\n\
         /// Lists too.\nExtend List<T: Sized> implements Sized as fun grow(by: int): NULL endfun endextend\n\
         fun pad<T: Show + Add>(x: T, fill: str = '`', width: int = [1,\n2].sum()): x endfun",
    );
    let page = "# main\n\n- `Interface Sized extends Show`\n  - `var fun grow(by: int = 1) void`\\\n    Adds some.\n  \
                - `fun twin(other: Self) bool: …`\n- `Extend List<T: Sized> implements Sized`\\\n  Lists too.\n  \
                - `fun grow(by: int) void`\n- ``pad<T: Show + Add>(x: T, fill: str = '`', width: int = …) T``\n";
    assert_eq!(folder.ted("doc main.ted").finish(), ended(0, page, ""));
}

#[test]
fn the_benchmark_of_forms_gets_the_same_results_from_both_sides() {
    let folder = Folder::with(include_str!("../../benches/forms.ted"));
    folder.ted("run main.ted 0").finish().assert_says(0, "| a method under a bound | a direct call |");
}

#[test]
fn the_library_reference_is_current() {
    let pages = |docs: &Path| {
        let modules = fs::read_dir(docs.join("library")).expect("it is there").flatten().map(|entry| entry.path());
        let read = |path: PathBuf| (path.file_name().map(ToOwned::to_owned), fs::read(&path).expect("it is there"));
        modules.chain([docs.join("library.md")]).map(read).collect::<BTreeMap<_, _>>()
    };
    let folder = Folder::with("");
    assert_eq!(folder.ted("doc --library -o docs").finish(), ended(0, "", ""));
    assert!(pages(&folder.path("docs")) == pages(&Path::new(ROOT).join("docs")), "run `ted doc --library -o docs`");
}

#[test]
fn completions_name_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        Folder::with("").ted(&format!("completions {shell}")).finish().assert_says(0, "doctor");
    }
}

#[test]
fn a_short_fuzz_agrees_and_saves_its_programs() {
    let folder = Folder::with("");
    folder.ted("fuzz --seed 7 --count 60 --save kept").finish().assert_says(0, "60 agree, 0 do not");
    assert_eq!(fs::read_dir(folder.path("kept")).expect("it was made").count(), 60);
    folder.ted("fuzz --count 1").env("PATH", "").env_remove("JAVA_HOME").finish().assert_says(2, "cannot find");
}

#[test]
fn a_test_fails_by_what_it_returns_and_by_not_returning() {
    let folder = Folder::with(
        "fun test_false(): 1 == 2 endfun\nfun test_err() Result<int, str>: Err('no') endfun\n\
         fun test_none(): [1].get(5) endfun\nfun test_exit() void: exit(0); assert(FALSE) endfun\n\
         fun test_inner() Result<bool, str>: Ok(FALSE) endfun\nfun test_true(): Some(TRUE) endfun\nfun test_number(): 0 endfun",
    );
    let run = folder.ted("test -t all").finish();
    for target in crate::TARGETS {
        for (test, why) in [
            ("false", "error: the test returned FALSE\n      at ./main.ted:1"),
            ("err", "error: the test returned Err('no')"),
            ("none", "error: the test returned None"),
            ("exit", "it ended the program, with status 0, before it returned"),
            ("inner", "error: the test returned FALSE"),
        ] {
            run.assert_says(1, &format!("FAILED  main.ted: test_{test} ({target})\n    {why}"));
        }
    }
    run.assert_says(1, "6 passed, 15 failed");
}

#[test]
fn a_project_builds_to_the_same_bytes_wherever_it_lies() {
    let builds = [(); 2].map(|()| {
        let folder = Folder::with("");
        folder.write("ted.toml", "");
        folder.write("src/Rates.ted", "fun share(n: int): 1 / n endfun");
        folder.write("tools/report.ted", "import Rates;\nprint(Rates.share(args().length()))");
        folder.ted("run tools/report.ted").finish().assert_says(1, "  at src/Rates.ted:1");
        folder
            .ted("run report.ted")
            .current_dir(folder.path("tools"))
            .finish()
            .assert_says(1, "  at ../src/Rates.ted:1");
        folder.ted("build -t vm tools/report.ted").finish();
        fs::read(folder.path("build/report.tbc")).expect("it was built")
    });
    assert!(builds[0] == builds[1]);
}
