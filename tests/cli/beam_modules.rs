//! A large program on the BEAM, which is a module for each source file.

use crate::*;

const FILES: usize = 12;
const STEPS: usize = 30;

/// Each step adds 1 to `n` in a roundabout way, with a type of its own for the library's generic functions.
fn source_file(number: usize) -> String {
    let step = |step| {
        format!(
            "Class Item{step} as let value: int in endclass
            fun step{step}(n: int) int:
                let items = [n, 0, 1].map(fun(value): Item{step}(value) endfun).sort_by(fun(it): it.value endfun) in
                let table = Dict.from(items.enumerate()) in
                if n < 0 then fail(\"${{table}}\") else table.values().map(fun(it): it.value endfun).sum()
            endfun\n"
        )
    };
    let names: Vec<String> = (0..STEPS).map(|step| format!("step{step}")).collect();
    format!(
        "fun square(x: double) double:\n    if x < 0.0 then -square(-x) else x * x\nendfun
        const steps = [{}]
        fun total(n: int) int: steps.fold(n, fun(sum, step): step(sum) endfun) + {number} endfun\n{}",
        names.join(", "),
        (0..STEPS).map(step).collect::<String>()
    )
}

#[test]
fn it_runs_as_one_program_and_an_edit_recompiles_one_file() {
    let imports: String = (0..FILES).map(|file| format!("import F{file}; ")).collect();
    let totals: Vec<String> = (0..FILES).map(|file| format!("F{file}.total")).collect();
    let folder = Folder::with(&format!(
        "{imports}\nprint([{}].fold(0, fun(sum, total): total(sum) endfun));\nprint(F3.square(-1e200 - args().length()))",
        totals.join(", ")
    ));
    (0..FILES).for_each(|file| _ = folder.write(&format!("F{file}.ted"), source_file(file)));
    let path = folder.shim("erlc", "printf '%s\\n' \"$@\" >> compiled; exec \"$real\" \"$@\"");
    let build = || {
        folder.write("compiled", "");
        let mut ted = folder.ted("build -t beam main.ted");
        ted.env("PATH", &path).env("TED_CACHE", folder.path("cache")).finish().assert_says(0, "built");
        let compiled = fs::read_to_string(folder.path("compiled")).unwrap();
        let titles = compiled.lines().filter_map(|path| Some(path.rsplit_once('@')?.1.rsplit_once('_')?.0.to_owned()));
        titles.collect::<std::collections::BTreeSet<_>>()
    };
    let expected = |more: usize| {
        let sum = FILES * STEPS + FILES * (FILES - 1) / 2 + more;
        ended(1, &format!("{sum}\n"), "error: result is not a finite number\n  at F3.ted:2\n")
    };
    let cold = build();
    assert!((0..FILES).all(|file| cold.contains(&format!("F{file}"))) && cold.contains("List"), "{cold:?}");
    assert_eq!(folder.command("build/main.escript").finish(), expected(0));
    let traced = folder.command("build/main.escript").env("TED_TRACE", "1").finish();
    traced.assert_says(1, "\n  in square (F3.ted:2)");

    // It moves every later line of the file, and adds a function.
    let edit = "\n\n+ [100].map(fun(it): it + args().length() endfun).sum() + 9 endfun";
    folder.write("F9.ted", source_file(9).replace("+ 9 endfun", edit));
    assert_eq!(Vec::from_iter(build()), ["F9"]);
    assert_eq!(folder.command("build/main.escript").finish(), expected(100));
}
