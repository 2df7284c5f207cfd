//! Runs the recipes of `examples/build-tools/`.

use crate::*;
use std::process::Command;
use std::time::{Duration, SystemTime};

struct Recipe<'a> {
    /// Its folder, which has its tool's name.
    name: &'a str,
    build: &'a str,
    /// A folder of compiled code, in which a build with nothing to do changes no file.
    compiled: &'a str,
    /// What is deployed, and the shell command that runs it there.
    release: &'a str,
    run: &'a str,
}

fn shell(folder: &Folder, line: &str) -> Command {
    let mut command = folder.command("sh");
    command.args(["-c", line]).env("HOME", folder.path("home")).env("REBAR_COLOR", "none");
    command
}

fn path_with_ted() -> OsString {
    path_with(Path::new(env!("CARGO_BIN_EXE_ted")).parent().expect("it is in a folder"))
}

fn times(folder: &Path) -> Vec<(PathBuf, SystemTime)> {
    let files = walkdir::WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter().flatten();
    let code = files.filter(|file| {
        file.path().extension().is_some_and(|it| ["beam", "class", "jar"].contains(&&*it.to_string_lossy()))
    });
    code.map(|file| (file.path().into(), file.metadata().expect("it is there").modified().expect("it has a time")))
        .collect()
}

impl Recipe<'_> {
    fn hold(&self, folder: &Folder) {
        let build =
            || shell(folder, self.build).current_dir(folder.path(self.name)).env("PATH", path_with_ted()).finish();
        let deployed = || {
            let server = Folder::with("");
            let release = folder.path(self.name).join(self.release);
            server.command("cp").arg("-RL").arg(release).arg("release").finish().assert_says(0, "");
            shell(&server, self.run).env("LC_ALL", "C.UTF-8").finish()
        };
        let compiled = folder.path(self.name).join(self.compiled);

        build().assert_says(0, "built");
        assert_eq!(deployed(), ended(0, "to pay: 1210\n", ""));
        let before = times(&compiled);
        // Some of the tools know times only to the second.
        std::thread::sleep(Duration::from_secs(1));
        build().assert_says(0, "");
        assert!(!before.is_empty());
        assert_eq!(times(&compiled), before);

        folder.write("tax/src/Rates.ted", "import Reform;\nconst standard = Reform.rate");
        folder.write("tax/src/Reform.ted", "const rate = 10");
        build().assert_says(0, "built");
        assert_eq!(deployed(), ended(0, "to pay: 1100\n", ""));

        folder.write("tax/src/Reform.ted", "const rate = oops");
        build().assert_says(1, "../tax/src/Reform.ted:1:14");
    }
}

#[test]
fn gradle() {
    struct Daemon<'a>(&'a Folder, String);
    impl Drop for Daemon<'_> {
        fn drop(&mut self) {
            shell(self.0, &format!("{} --stop", self.1)).finish();
        }
    }
    let (folder, gradle) = (copy_of("examples/build-tools"), provided("conda-tool", &["gradle"]).join("gradle"));
    let home = Path::new(env!("CARGO_TARGET_TMPDIR")).join("gradle");
    let quick = "'-Dorg.gradle.jvmargs=-XX:TieredStopAtLevel=1 -XX:+UseSerialGC'";
    let daemon =
        Daemon(&folder, format!("'{}' --offline --gradle-user-home '{}' {quick}", gradle.display(), home.display()));
    let build = format!("{} installDist", daemon.1);
    Recipe { name: "gradle", build: &build, compiled: "build", release: "build/install/shop", run: "release/bin/shop" }
        .hold(&folder);
}

#[test]
fn maven() {
    let folder = copy_of("examples/build-tools");
    // Debian's packages hold all the plugins. Maven writes to its repository, so it gets one of links to them.
    shell(&folder, "cp -RLs /usr/share/maven-repo repository").finish();
    let offline = if folder.path("repository").exists() { "-o -Dmaven.repo.local=../repository" } else { "" };
    let build = format!("MAVEN_OPTS='-XX:TieredStopAtLevel=1 -XX:+UseSerialGC' mvn -B {offline} package");
    Recipe {
        name: "maven",
        build: &build,
        compiled: "target",
        release: "target/shop-1.0.0.jar",
        run: "java -jar release",
    }
    .hold(&folder);
}

#[test]
fn mix() {
    let (folder, run) =
        (copy_of("examples/build-tools"), "test -d release/lib/billing-1.2.0 && release/bin/shop eval 'Shop.main()'");
    let build = "export LC_ALL=C.UTF-8 MIX_ENV=prod; mix compile --warnings-as-errors && mix release --overwrite";
    Recipe { name: "mix", build, compiled: "_build/prod/lib", release: "_build/prod/rel/shop", run }.hold(&folder);
}

#[test]
fn mix_compiles_the_users_of_a_changed_struct_again() {
    let folder = copy_of("examples/build-tools");
    folder.write("mix/lib/shop.ex", "defmodule Shop do def size, do: %Billing.Order{}.size end");
    for size in [1, 2] {
        folder.write("billing/src/Billing.ted", format!("Class Order as let size: int = {size} in endclass"));
        let mut mix = shell(&folder, "sleep 1 && cd mix && mix run -e 'IO.puts(\"size #{Shop.size()}\")'");
        mix.env("PATH", path_with_ted()).finish().assert_says(0, &format!("size {size}"));
    }
}

#[test]
fn rebar3() {
    let run = "release/erts-*/bin/erl -noshell -boot release/bin/no_dot_erlang \
               -pa release/lib/shop-1.0.0/ebin release/lib/billing-1.2.0/ebin -s shop main -s erlang halt";
    let folder = copy_of("examples/build-tools");
    Recipe {
        name: "rebar3",
        build: "rebar3 release",
        compiled: "_build/default/lib",
        release: "_build/default/rel/shop",
        run,
    }
    .hold(&folder);
}

#[test]
fn the_manual_shows_the_recipes_as_they_are() {
    let read = |path: &str| fs::read_to_string(Path::new(ROOT).join(path)).unwrap();
    let unindented = |text: &str| text.lines().map(str::trim).collect::<Vec<_>>().join("\n");
    let files = ["gradle/build.gradle", "maven/pom.xml", "mix/mix.exs", "rebar3/rebar.config.script"];
    let manual = read("docs/shipping.md");
    for (language, file) in ["groovy", "xml", "elixir", "erlang"].into_iter().zip(files) {
        let block = manual.split(&format!("```{language}\n")).nth(1).unwrap().split("```").next().unwrap();
        assert!(unindented(&read(&format!("examples/build-tools/{file}"))).contains(&unindented(block)), "{file}");
    }
}

#[test]
fn rebar3_and_mix_build_the_source_package() {
    let folder = copy_of("examples/build-tools");
    folder.ted("build -t beam -o out billing").finish().assert_says(0, "built");
    let call = "{ok,[{_,_,A}]}=file:consult(code:where_is_file(\"billing.app\")),io:write({lists:keyfind(vsn,1,A),billing:gross(100)}),halt().";
    for (build, profile) in [("rebar3 compile", "default"), ("LC_ALL=C.UTF-8 mix compile --warnings-as-errors", "dev")]
    {
        let line = format!(
            "cd out/billing-source && {build} >&2 && erl -noshell -pa _build/{profile}/lib/billing/ebin -eval '{call}'"
        );
        let run = shell(&folder, &line).finish();
        assert!(
            run.output == "{{vsn,[49,46,50,46,48]},121}" && !run.errors.to_lowercase().contains("warning"),
            "{run:#?}"
        );
    }
}
