use crate::*;

const ECHO: &str = "print(args()); exit(3)";

#[test]
fn each_build_runs_alone_in_an_empty_folder() {
    let folder = Folder::with(ECHO);
    for (target, file, runner) in [
        ("vm", "main.tbc", &[env!("CARGO_BIN_EXE_ted"), "run"][..]),
        ("jvm", "main.jar", &["java", "-jar"]),
        ("beam", "main.escript", &["escript"]),
    ] {
        folder.ted(&format!("build -t {target} main.ted")).finish().assert_says(0, &format!("build/{file}"));
        let empty = Folder::with("");
        empty.write(file, fs::read(folder.path("build").join(file)).unwrap());
        let run = empty.command(runner[0]).args(&runner[1..]).args([file, "a", ""]).finish();
        assert_eq!(run, ended(3, "['a', '']\n", ""), "{target}");
    }
}

#[test]
fn the_same_source_gives_the_same_bytes() {
    let folder = Folder::with(ECHO);
    for (target, file) in [("vm", "main.tbc"), ("jvm", "main.jar"), ("beam", "main.escript")] {
        let [first, second] = ["one", "two"].map(|name| {
            let mut build = folder.ted(&format!("build -t {target} -o {name} main.ted"));
            build.env("TED_CACHE", folder.path(&format!("cache-{name}"))).finish().assert_says(0, file);
            fs::read(folder.path(name).join(file)).unwrap()
        });
        assert!(first == second, "{target}");
    }
}

#[test]
fn a_failed_build_leaves_the_earlier_one() {
    let folder = Folder::with("print(1)");
    folder.ted("build main.ted").finish().assert_says(0, "ted run build/main.tbc");
    folder.write("main.ted", "print(nothing)");
    folder.ted("build main.ted").finish().assert_says(2, "main.ted:1:7");
    assert_eq!(folder.ted("run build/main.tbc").finish(), ended(0, "1\n", ""));
}

#[test]
fn a_damaged_bytecode_file_is_refused() {
    let folder = Folder::with("print(1)");
    folder.ted("build -o . main.ted").finish().assert_says(0, "main.tbc");
    let whole = fs::read(folder.path("main.tbc")).unwrap();
    for (bytes, text) in
        [(&whole[..whole.len() - 1], "checksum"), (&whole[..6], "ends too soon"), (b"", "not a TedLang")]
    {
        folder.write("main.tbc", bytes);
        folder.ted("run main.tbc").finish().assert_says(2, text);
        folder.ted("emit bytecode main.tbc").finish().assert_says(2, text);
    }
}

#[test]
fn every_form_names_the_users_function() {
    let folder = Folder::with("fun triple(n: int) int: n * 3 endfun\nprint(triple(2))");
    for form in ["ir", "bytecode", "class", "core"] {
        folder.ted(&format!("emit -O0 {form} main.ted")).finish().assert_says(0, "triple");
    }
    folder.ted("build -o . main.ted").finish().assert_says(0, "main.tbc");
    assert_eq!(folder.ted("emit bytecode main.tbc").finish(), folder.ted("emit bytecode main.ted").finish());
}

#[test]
fn a_dict_is_a_hash_table_unless_its_order_is_asked_for() {
    let is_hashed = |source| Folder::with(source).ted("emit ir main.ted").finish().output.contains("table_put");
    assert!(is_hashed("print({'a': 1}.put(str(args()), 2))"));
    assert!(is_hashed("print({(1, ['a']): 1}.put((2, args()), 2))"));
    assert!(!is_hashed("print({'a': 1}.put(str(args()), 2).first())"));
    assert!(!is_hashed("print({0.5: 1}.put(1.5, 2))"));
}

#[test]
fn a_stored_file_has_what_is_no_longer_compiled() {
    let folder = Folder::with("");
    folder.write("trees.tbc", include_bytes!("../programs/format-1/trees.tbc"));
    for instruction in ["Descend", "Detach", "Graft", "str_lead"] {
        folder.ted("emit bytecode trees.tbc").finish().assert_says(0, instruction);
    }
}

#[test]
fn check_reports_every_file_and_runs_none() {
    let folder = Folder::with("print(1)");
    assert_eq!(folder.ted("check main.ted").finish(), ended(0, "", ""));
    folder.write("a.ted", "print(x)");
    folder.write("b.ted", "\nprint(y)");
    let run = folder.ted("check a.ted main.ted b.ted").finish();
    run.assert_says(2, "a.ted:1:7");
    run.assert_says(2, "b.ted:2:7");
}

#[test]
fn only_the_beam_starts_processes_on_other_nodes() {
    let folder = Folder::with("import Process;\nprint(Process.spawn_on('a@b', fun(inbox: Inbox<int>): 1 endfun))");
    for target in ["vm", "jvm"] {
        let run = folder.ted(&format!("build -t {target} main.ted")).finish();
        run.assert_says(2, "spawn_on");
        run.assert_says(2, "main.ted:2");
    }
}

#[test]
fn integer_ranges_remove_the_checks_that_they_decide() {
    let folder = Folder::with(
        "import Math;
        const table = Array.from([3, 1, 4, 1])
        fun sum(i: int, stop: int, total: int) int:
            if i >= stop then total else sum(i + 1, stop, total + table[Math.mod(total, 4)] * table[i % 4] / (i + 1))
        endfun
        print(sum(0, args().length(), 0))",
    );
    let listing = |flags: &str| folder.ted(&format!("emit {flags}ir main.ted")).finish().output;
    let (plain, optimised) = (listing("-O0 "), listing(""));
    assert!(optimised.contains("array_get"), "{optimised}");
    for check in ["division by zero", "out of range"] {
        assert!(plain.contains(check) && !optimised.contains(check), "{check} in {optimised}");
    }
}
