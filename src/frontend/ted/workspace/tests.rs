//! A workspace that has seen earlier texts has to say what a new one says, with no more work than the edit calls for.

use super::*;
use crate::frontend::ted::library::{LibraryFunction, LibraryType};

struct Project {
    files: Vec<(PathBuf, String)>,
    workspace: Workspace,
    sources: Sources,
}

fn report(
    workspace: &mut Workspace,
    sources: &mut Sources,
    files: &Vec<(PathBuf, String)>,
    entry: &str,
) -> Vec<String> {
    workspace.refresh();
    let analysis = workspace.analyse(&Request::new(Path::new(entry), &[], files), sources).expect("the file is there");
    let line = |it: Diagnostic| {
        let places =
            it.labels.iter().map(|(span, _)| format!(" {}:{}", sources[span.file].path.display(), sources.text(*span)));
        format!("{}{}", it.message, places.collect::<String>())
    };
    let mut lines: Vec<String> = analysis.diagnostics(sources).into_iter().map(line).collect();
    lines.sort();
    lines
}

impl Project {
    fn new(files: &[(&str, &str)]) -> Self {
        let files = files.iter().map(|(name, text)| (format!("{name}.ted").into(), text.to_string())).collect();
        Self { files, workspace: Workspace::default(), sources: Sources::default() }
    }

    fn edit(&mut self, name: &str, old: &str, new: &str) -> &mut Self {
        let (_, text) =
            self.files.iter_mut().find(|(path, _)| path.ends_with(format!("{name}.ted"))).expect("it is a file");
        assert!(text.contains(old));
        *text = text.replace(old, new);
        self
    }

    /// How many files had to be checked, and the diagnostics.
    fn check(&mut self, entry: &str) -> (usize, Vec<String>) {
        let (before, entry) = (self.workspace.checks, format!("{entry}.ted"));
        let kept = report(&mut self.workspace, &mut self.sources, &self.files, &entry);
        assert_eq!(kept, report(&mut Workspace::default(), &mut Sources::default(), &self.files, &entry));
        (self.workspace.checks - before, kept)
    }
}

fn chain() -> Project {
    Project::new(&[
        ("Base", "fun pad(n: int): n + 1 endfun\nClass Box as let size = 1 in endclass\nfun unit(): 1 endfun\n"),
        ("Middle", "import Base;\nfun make(): Base.Box() endfun\nfun one() int: Base.unit() endfun\n"),
        ("Top", "import Middle;\nfun size() int: Middle.make().size endfun\n"),
        ("main", "import Top;\nprint(Top.size())\n"),
    ])
}

#[test]
fn an_edit_inside_a_body_checks_one_file() {
    let mut project = chain();
    assert_eq!(project.check("main"), (4, vec![]));
    assert_eq!(project.check("main"), (0, vec![]));
    assert_eq!(project.check("Middle"), (0, vec![]));
    let lambdas = "let fun same<T>(x: T): x endfun in [n].map(fun(x): same(x) endfun).sum()";
    assert_eq!(project.edit("Base", "n + 1", lambdas).check("main"), (1, vec![]));
}

#[test]
fn a_new_inferred_type_reaches_those_that_can_see_it() {
    let mut project = chain();
    project.check("main");
    let fault = "expected `int`, but found `str` Top.ted:Middle.make().size";
    assert_eq!(project.edit("Base", "size = 1", "size = 'one'").check("main"), (3, vec![fault.into()]));
}

#[test]
fn a_diagnostic_follows_the_text_that_it_quotes() {
    let mut project = Project::new(&[
        ("Base", "fun pad(): 1 endfun\nClass Shape as fun area() int: 0 endfun endclass\n"),
        ("main", "import Base;\nClass Dot extends Base.Shape as fun area() str: '' endfun endclass\n"),
    ]);
    let fault = "`area` does not match the method that it overrides main.ted:area Base.ted:area";
    assert_eq!(project.check("main").1, [fault]);
    assert_eq!(project.edit("Base", ": 1", ": 1_000_000").check("main").1, [fault]);
}

#[test]
fn each_program_decides_an_open_type_for_itself() {
    let mut project = Project::new(&[
        (
            "Shape",
            "Class Shape as\n fun area(): fail('abstract') endfun\n fun twice(): this.area() * 2 endfun\nendclass\n",
        ),
        (
            "whole",
            "import Shape;\nClass A extends Shape as fun area(): 1 endfun endclass\nlet n: int = A().twice() in print(n)",
        ),
        (
            "real",
            "import Shape;\nClass B extends Shape as fun area(): 0.5 endfun endclass\nlet n: int = B().twice() in print(n)",
        ),
    ]);
    for _ in 0..2 {
        assert_eq!(project.check("whole").1, [""; 0]);
        assert_eq!(project.check("real").1, ["expected `int`, but found `double` real.ted:B().twice()"]);
    }
}

#[test]
fn an_override_in_an_importer_makes_a_method_a_changing_one() {
    let mut project = Project::new(&[
        (
            "Base",
            "Class Car as let n = 0 in fun go(): NULL endfun endclass\nfun later(car: Car): fun(): car.go() endfun endfun\n",
        ),
        ("main", "import Base;\nClass Van extends Base.Car as fun go(): NULL endfun endclass\n"),
    ]);
    assert_eq!(project.check("main"), (2, vec![]));
    let fault = "a closure cannot change `car`, which it has captured Base.ted:car";
    assert_eq!(project.edit("main", "NULL", "this.n = 1").check("main"), (1, vec![fault.into()]));
    assert_eq!(project.check("Base"), (0, vec![]));
}

#[test]
fn random_edits_never_leave_a_stale_answer() {
    let edits = [
        ("Base", "size = 1", "size = []"),
        ("Base", "unit(): 1", "unit(): 1.5"),
        ("Base", "fun pad", "import Top;\nfun pad"),
        ("Base", "Class Box", "Enum Lid as On endenum\nClass Box"),
        ("Base", "n + 1", "n + (1"),
        ("Middle", "Base.Box()", "Base.Box(size = [0.5])"),
        ("Middle", "import Base;", "import Gone;"),
        ("Top", "size() int:", "size():"),
    ];
    let (mut project, mut dice, mut is_made) = (chain(), fastrand::Rng::with_seed(1), [false; 8]);
    let mut reports = FxHashSet::default();
    for _ in 0..200 {
        let choice = dice.usize(..edits.len());
        let (file, old, new) = edits[choice];
        is_made[choice] ^= true;
        if is_made[choice] {
            project.edit(file, old, new)
        } else {
            project.edit(file, new, old)
        };
        reports.insert(project.check(["main", "Top", "Middle", "Base"][dice.usize(..4)]).1);
    }
    assert!(reports.len() > 10);
}

#[test]
fn the_whole_library_checks_and_has_what_the_compiler_calls() {
    let (mut workspace, mut sources) = (Workspace::default(), Sources::default());
    assert_eq!(workspace.analyse_library(&mut sources).0.diagnostics(&sources), []);
    let program = &workspace.program;
    for &function in LibraryFunction::ALL {
        assert_eq!(&*program.ast[program.library_function(function)].name.text, function.path().1);
    }
    for &ty in LibraryType::ALL {
        assert_eq!(&*program.ast[program.library_type(ty)].name.text, ty.path().1);
    }
}
