//! Path and git dependencies, and `ted.lock`. The repositories are folders of the test.

use crate::*;

struct World(Folder);

impl std::ops::Deref for World {
    type Target = Folder;
    fn deref(&self) -> &Folder {
        &self.0
    }
}

impl World {
    /// `money` is a repository whose tag `v1` has `Cents.unit` 100. `app` prints that, and is yet to depend on it.
    fn new() -> Self {
        let world = Self(Folder::with(""));
        world.package("money", "");
        world.release(100, "v1");
        world.package("app", "");
        world.write("app/src/main.ted", "import money.Cents;\nprint(Cents.unit)");
        world
    }

    fn git(&self, repository: &str, words: &str) -> String {
        let mut git = self.command("git");
        git.args(["-C", repository, "-c", "user.name=T", "-c", "user.email=t@example.com"]).args(words.split(' '));
        let run = git.env("GIT_CONFIG_GLOBAL", "/dev/null").finish();
        run.assert_says(0, "");
        run.output.trim().into()
    }

    fn commit(&self, repository: &str, tag: &str) -> String {
        for words in ["init -q -b main", "add -A", "commit -q -m change", &format!("tag -f -a -m release {tag}")] {
            self.git(repository, words);
        }
        self.git(repository, "rev-parse HEAD")
    }

    fn release(&self, unit: u32, tag: &str) -> String {
        self.write("money/src/Cents.ted", format!("const unit = {unit}\nfun share(n: int) int: unit / n endfun"));
        self.commit("money", tag)
    }

    /// The line of a manifest for a repository.
    fn git_line(&self, name: &str, reference: &str) -> String {
        format!("{name} = {{ git = \"file://{}\"{reference} }}", self.path(name).display())
    }

    fn depend(&self, package: &str, lines: &str) {
        self.package(package, &format!("[dependencies]\n{lines}"));
    }

    /// `ted` in `app`, with a cache of the test's own.
    fn command_in_app(&self, words: &str) -> Command {
        let mut command = self.ted(words);
        command.current_dir(self.path("app")).env("TED_CACHE", self.path("cache"));
        command
    }

    fn app(&self, words: &str) -> Ended {
        self.command_in_app(words).finish()
    }

    fn empty_cache(&self) {
        fs::remove_dir_all(self.path("cache")).expect("there is a cache");
    }
}

#[test]
fn a_package_sees_its_own_modules_and_those_that_it_names() {
    let world = World::new();
    world.depend("app", "sales-tax = { path = \"../tax\" }");
    world.depend("tax", "money = { path = \"../money\" }");
    for name in ["app", "tax", "money"] {
        world.write(&format!("{name}/src/Model.ted"), format!("Class Line as let of: str = '{name}' in endclass"));
    }
    let rates = "import Model; import money.Model as Money;\nconst lines = (Model.Line(), Money.Line())";
    world.write("tax/src/Eu/Rates.ted", rates);
    world.write("extra/Model.ted", "oops");
    world.write("app/src/main.ted", "import Model; import sales_tax.Eu.Rates;\nprint((Model.Line(), Rates.lines))");
    for target in TARGETS {
        let run = world.ted_in("app", &format!("run -t {target} -I ../extra"));
        assert_eq!(run, ended(0, "(Line(of = 'app'), (Line(of = 'tax'), Line(of = 'money')))\n", ""));
    }
    assert!(!world.path("app/ted.lock").exists());

    for (import, help) in
        [("money.Cents", "`app` has no dependency `money`"), ("sales_tax.Cents", "no `Cents.ted` in `../tax/src`")]
    {
        world.write("app/src/main.ted", format!("import {import};"));
        world.app("check").assert_says(2, help);
    }
    world.write("tax/src/Bands.ted", "import Secret;");
    world.write("app/src/Secret.ted", "");
    world.write("app/src/main.ted", "import Bands;");
    world.app("check").assert_says(2, "write `import sales_tax.Bands;`");
    world.write("app/src/main.ted", "import sales_tax.Bands;");
    world.app("check -I src").assert_says(2, "../tax/src/Bands.ted:1:8");
}

#[test]
fn each_kind_of_reference_is_fetched() {
    let world = World::new();
    let second = world.release(200, "v2");
    world.git("money", "branch stable");
    world.release(300, "v3");
    let [whole, start] = [&second[..], &second[..8]].map(|hash| format!(", rev = \"{hash}\""));
    for (reference, unit) in
        [(", tag = \"v1\"", 100), (", branch = \"stable\"", 200), (&whole, 200), (&start, 200), ("", 300)]
    {
        world.depend("app", &world.git_line("money", reference));
        assert_eq!(world.app("run"), ended(0, &format!("{unit}\n"), ""), "{reference}");
        world.empty_cache();
    }
    world.depend("app", &world.git_line("money", ", tag = \"v9\""));
    let run = world.app("run");
    run.assert_says(2, "cannot fetch `money` at tag v9");
    run.assert_says(2, "ted.toml:5:1");
    world.depend("app", &world.git_line("money", ", rev = \"0123456\""));
    world.app("run").assert_says(2, "the repository has no commit `0123456`");
}

#[test]
fn the_lock_file_holds_until_an_update() {
    let world = World::new();
    world.depend("app", &world.git_line("money", ", branch = \"main\""));
    world.app("run --locked").assert_says(2, "`ted.lock` is out of date");
    world.app("run --offline").assert_says(2, "`money` has not been fetched");
    assert!(!world.path("app/ted.lock").exists());
    assert_eq!(world.app("run"), ended(0, "100\n", ""));
    assert!(world.read("app/ted.lock").contains(&format!("commit = \"{}\"", world.git("money", "rev-parse HEAD"))));

    let second = world.release(200, "v2");
    let without_git = world.command_in_app("run").env("PATH", "").finish();
    assert_eq!([without_git, world.app("run --locked --offline")], [ended(0, "100\n", ""), ended(0, "100\n", "")]);
    world.empty_cache();
    world.command_in_app("run").env("PATH", "").finish().assert_says(2, "cannot find `git`");
    assert_eq!(world.app("run --locked"), ended(0, "100\n", ""));

    world.app("update cash").assert_says(2, "there is no dependency `cash`");
    assert_eq!(
        world.app("update money"),
        ended(0, &format!("locked money at branch main, commit {}\n", &second[..12]), "")
    );
    assert_eq!(world.app("run"), ended(0, "200\n", ""));
    assert_eq!(world.app("update"), ended(0, "every dependency is up to date\n", ""));

    let lock = world.read("app/ted.lock");
    for damaged in
        [format!("<<<<<<< HEAD\n{lock}"), lock.replace(&second, "../../x"), lock.replace("format = 1", "format = 2")]
    {
        world.write("app/ted.lock", damaged);
        world.app("run").assert_says(2, "--> ted.lock:");
        world.app("update").assert_says(0, "locked money");
        assert_eq!(world.read("app/ted.lock"), lock);
    }
    world.depend("app", "");
    world.app("check --locked").assert_says(2, "`ted.lock` is out of date");
}

#[test]
fn add_edits_the_manifest_only_if_the_dependency_works() {
    let world = World::new();
    let before = "# Mine.\r\n[package]\r\nname   = \"app\"  # aligned\r\n";
    world.write("app/ted.toml", before);
    world.app("add money --git ../money --tag v9").assert_says(2, "cannot fetch");
    world.app("add --path src").assert_says(2, "has no sound `ted.toml`");
    assert_eq!(world.read("app/ted.toml"), before);
    world.app("add --git ../money --tag v1").assert_says(0, "added `money`");
    assert_eq!(
        world.read("app/ted.toml"),
        format!("{before}\r\n[dependencies]\r\nmoney = {{ git = \"../money\", tag = \"v1\" }}\r\n")
    );
    assert_eq!(world.app("run --locked --offline"), ended(0, "100\n", ""));
    world.ted_in("app/src", "add money --path ../../money").assert_says(0, "added");
    assert!(world.read("app/ted.toml").ends_with("[dependencies]\r\nmoney = { path = \"../money\" }\r\n"));
    assert!(!world.read("app/ted.lock").contains("money"));
}

#[test]
fn a_conflict_and_a_cycle_show_their_chains() {
    let world = World::new();
    world.git("money", "tag same v1");
    world.release(200, "v2");
    world.depend("tax", &world.git_line("money", ", tag = \"v1\""));
    world.commit("tax", "v1");
    let app = |tag| world.depend("app", &format!("{}\n{}", world.git_line("money", tag), world.git_line("tax", "")));
    app(", tag = \"v2\"");
    let run = world.app("run");
    for part in
        ["two different versions of `money`", "app -> money (tag v2, commit", "app -> tax -> money (tag v1, commit"]
    {
        run.assert_says(2, part);
    }
    app(", tag = \"same\"");
    assert_eq!(world.app("run"), ended(0, "100\n", ""));

    world.depend("app", "a = { path = \"../a\" }");
    world.depend("a", "b = { path = \"../b\" }");
    world.depend("b", "a = { path = \"../a\" }");
    world.app("run").assert_says(2, "the dependencies form a cycle: a -> b -> a\n --> ../b/ted.toml:5:1");
}

#[test]
fn a_program_is_the_same_wherever_its_dependencies_are_kept() {
    let world = World::new();
    world.depend("app", &world.git_line("money", ""));
    world.write("app/src/main.ted", "import money.Cents;\nprint(Cents.share(args().length()))");
    assert_eq!(world.app("run"), ended(1, "", "error: division by zero\n  at money/src/Cents.ted:2\n"));
    let [first, second] = ["one", "two"].map(|cache| {
        world.command_in_app("build").env("TED_CACHE", world.path(cache)).finish().assert_says(0, "built");
        fs::read(world.path("app/build/app.tbc")).unwrap()
    });
    assert!(first == second);
    // No cache can be made inside a file.
    let uncached = world.command_in_app("run -- a").env("TED_CACHE", world.path("main.ted")).finish();
    assert_eq!(uncached, ended(0, "100\n", ""));
}

#[test]
fn a_dependency_runs_nothing_and_stays_in_its_repository() {
    let world = World::new();
    let proof = world.path("ran");
    let settings = format!("[filter \"x\"]\nsmudge = touch {}\n[protocol]\nallow = always\n", proof.display());
    let settings = world.write("gitconfig", settings);
    let run = || world.command_in_app("run").env("GIT_CONFIG_GLOBAL", &settings).env("GIT_DIR", "/nowhere").finish();
    world.write("money/.gitattributes", "* filter=x");
    std::os::unix::fs::symlink(world.path("main.ted"), world.path("money/src/Outside.ted")).unwrap();
    world.depend("money", "inner = { path = \"inner\" }");
    world.write("money/inner/ted.toml", "[package]\nname = \"inner\"");
    world.commit("money", "v2");
    world.depend("app", &world.git_line("money", ", tag = \"v2\""));
    assert_eq!(run(), ended(0, "100\n", ""));
    world.write("app/src/main.ted", "import money.Outside;");
    run().assert_says(2, "cannot find the module");

    let outside = world.path("app").display().to_string();
    let escapes = [
        format!("[dependencies]\nx = {{ path = \"{outside}\" }}"),
        "[dependencies]\nx = { git = \"../x\" }".into(),
        "[host]\nclasspath = [\"../*\"]".into(),
    ];
    for (number, rest) in escapes.iter().enumerate() {
        world.package("money", rest);
        world.commit("money", &format!("bad{number}"));
        world.depend("app", &world.git_line("money", &format!(", tag = \"bad{number}\"")));
        run().assert_says(2, "leads out of the repository");
    }
    world.depend("app", &format!("money = {{ git = \"ext::touch {}\" }}", proof.display()));
    run().assert_says(2, "cannot fetch");
    assert!(!proof.exists());
}

#[test]
fn neither_an_interrupted_fetch_nor_a_damaged_copy_is_trusted() {
    let world = World::new();
    world.depend("app", &world.git_line("money", ""));
    // It gives the first file, and then `ted` is killed.
    let script =
        "case \"$*\" in *cat-file*) head -n 1 | \"$real\" \"$@\"; kill -9 $PPID;; *) exec \"$real\" \"$@\";; esac";
    let killed = world.command_in_app("run").env("PATH", world.shim("git", script)).finish();
    assert!(killed.status.is_none() && !world.path("app/ted.lock").exists(), "{killed:?}");
    assert_eq!(world.app("run"), ended(0, "100\n", ""));

    let inputs = world.app("inputs").output;
    fs::write(inputs.lines().find(|line| line.ends_with("Cents.ted")).unwrap(), "const unit = 1").unwrap();
    world.app("run --offline").assert_says(2, "has not been fetched");
    assert_eq!(world.app("run"), ended(0, "100\n", ""));
}

#[test]
fn the_warnings_of_a_git_dependency_are_not_shown() {
    let world = World::new();
    world.write("money/src/Cents.ted", "const unit = match 1 with case _ then 1 case 2 then 2 endmatch");
    world.commit("money", "v2");
    world.depend("app", "[dependencies.money]\npath = \"../money\"");
    world.app("run").assert_says(0, "warning");
    world.app("add --git ../money").assert_says(0, "added");
    assert_eq!(world.app("run"), ended(0, "1\n", ""));
}
