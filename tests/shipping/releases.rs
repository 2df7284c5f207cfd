//! The installed OTP, which should be the oldest that is supported, and the newest load each other's output.

use crate::*;
use std::process::Command;

/// The folder of a release's programs.
struct Otp(PathBuf);

impl Otp {
    fn installed() -> Self {
        Self(which::which("erl").expect("it is installed").with_file_name(""))
    }

    fn newest() -> Self {
        Self(provided("conda-tool", &["erl"]))
    }

    /// A builder and a runner.
    fn both_ways() -> [(Self, Self); 2] {
        assert_ne!(Self::installed().release(), Self::newest().release(), "the tests need an older OTP on the PATH");
        [(Self::installed(), Self::newest()), (Self::newest(), Self::installed())]
    }

    fn release(&self) -> String {
        self.shell(&Folder::with(""), "erl -noinput -eval 'io:put_chars(erlang:system_info(otp_release)), halt().'")
            .finish()
            .output
    }

    /// `$TED` is `ted`.
    fn shell(&self, folder: &Folder, line: &str) -> Command {
        let mut command = folder.command("sh");
        command.args(["-c", line]).env("PATH", path_with(&self.0)).env("TED", env!("CARGO_BIN_EXE_ted"));
        command
    }
}

/// It matches binaries, in its own module and in the runtime, with instructions that not every release has.
const PROGRAM: &str = "import Process;
    let data = args().join('ñ').to_bytes() in
    let task = Process.async(() => data[0] + 1) in
    print((task.await(), 'añb'.split('ñ'), -0.0));
    print(1.0 / (data.length() - 4))";

#[test]
fn an_escript_runs_on_the_other_release() {
    let expected = ended(1, "(98, ['a', 'b'], -0.0)\n", "error: division by zero\n  at main.ted:5\n");
    for (builder, runner) in Otp::both_ways() {
        let folder = Folder::with(PROGRAM);
        builder.shell(&folder, "$TED build -t beam main.ted && rm -r build/ebin").finish().assert_says(0, "built");
        let start = |flags: &str| {
            runner.shell(&folder, "build/main.escript a b").env("TED_CACHE", "cache").env("ERL_AFLAGS", flags).finish()
        };
        let without_compiler = || start("-eval code:del_path(compiler)");
        let why = "OTP's compiler is not installed; install it, or build the program with this release";
        let line = format!(
            "error: this program, built with OTP {}, cannot start on OTP {}: {why}\n",
            builder.release(),
            runner.release()
        );
        assert_eq!(without_compiler(), ended(2, "", &line));
        assert_eq!(start(""), expected);
        // What it compiled has been kept.
        assert_eq!(without_compiler(), expected);
    }
}

#[test]
fn an_escript_names_the_users_module_that_it_cannot_compile_again() {
    let folder = Folder::with("extern fun one() int: beam 'legacy:one' endfun\nprint(one())");
    folder.write("legacy.erl", "-module(legacy). -export([one/0]). one() -> 1.");
    Otp::newest()
        .shell(&folder, "erlc legacy.erl && $TED build -t beam --erl-path . main.ted")
        .finish()
        .assert_says(0, "built");
    let run = Otp::installed().shell(&folder, "build/main.escript").finish();
    run.assert_says(2, ": legacy.beam does not load, and has no debug information to compile it from\n");
    assert_eq!(run.errors.lines().count(), 1);
}

#[test]
fn a_newer_node_runs_our_processes_and_an_older_one_says_why_not() {
    let program = "import Process;
        let words: Inbox<List<str>> = Process.inbox() in
        let home = words.pid() in
        let node = args().first().unwrap() in
        match Process.spawn_on(node, fun(inbox: Inbox<int>): home.send(node.split('@')) endfun) with
            case Ok(_) then print(words.receive())
            case Err(why) then print(why)
        endmatch";
    let [(oldest, newest), _] = Otp::both_ways();
    let run = |main: &Otp, cluster: &Cluster| cluster.run().env("PATH", path_with(&main.0)).finish();
    let cluster = Cluster::with_worker(newest.0.join("erl"), program);
    for _ in 0..2 {
        assert_eq!(run(&oldest, &cluster), ended(0, "['worker', '127.0.0.1']\n", ""));
    }
    let why = format!(
        "its OTP {} cannot load this code from OTP {}; run both nodes on one release",
        oldest.release(),
        newest.release()
    );
    assert_eq!(
        run(&newest, &Cluster::with(program)),
        ended(0, &format!("cannot reach node worker@127.0.0.1: {why}\n"), "")
    );
}

#[test]
fn the_source_package_of_each_release_compiles_on_the_other() {
    for (builder, runner) in Otp::both_ways() {
        let folder = copy_of("tests/native");
        builder
            .shell(&folder, "$TED build --lib --api native -t beam Billing.ted && rm -r build/ebin")
            .finish()
            .assert_says(0, "built");
        // Only `ebin/` has the documentation.
        let client = folder.read("billing_client.erl");
        folder.write(
            "billing_client.erl",
            client.split_inclusive('\n').filter(|line| !line.contains("get_doc")).collect::<String>(),
        );
        let line = "erlc -Werror build/billing-source/src/*.erl && erlc -W0 -pa . billing_client.erl \
                    && erl -noshell -s billing_client main -s init stop";
        runner.shell(&folder, line).finish().assert_says(0, "all hold\n");
    }
}

#[test]
fn dialyzer_and_xref_find_a_library_clean() {
    let folder = copy_of("tests/host");
    let optional = "import Hash; import Time; import Uuid;
        extern fun size_of(data: Bytes) int: beam 'erlang:byte_size' endfun
        fun stamp(data: Bytes) str: \"${Hash.sha256(data)} ${data[0]} ${size_of(data)} ${Time.now_ms()} ${Uuid.random()}\" endfun";
    folder.write("main.ted", optional);
    folder.write("wrong.erl", "-module(wrong). -export([f/0]). f() -> kinds:square(text), kinds:absent().");
    let native = format!("$TED build --lib --api native -t beam '{ROOT}/tests/native/Billing.ted'");
    let builds =
        &format!("for name in kinds rules main; do $TED build --lib -t beam $name.ted || exit; done; {native}");
    let (otp, plt) = (Otp::installed(), provided("otp-plt", &[]));
    otp.shell(&folder, builds).finish().assert_says(0, "built");
    // One wrong caller shows that both tools are looking.
    otp.shell(&folder, "erlc +debug_info -o build/ebin wrong.erl").finish().assert_says(0, "");
    let run = folder.command("dialyzer").args(["--quiet", "-Wunknown", "--plt"]).arg(plt).arg("build/ebin").finish();
    let blamed: Vec<&str> =
        run.output.lines().filter_map(|line| line.split_once(".erl:")).map(|(file, _)| file).collect();
    assert!(
        !blamed.is_empty() && blamed.iter().all(|file| file.ends_with("wrong")) && !run.output.contains("Unknown"),
        "{run:#?}"
    );
    let xref = "erl -noshell -eval 'io:write(lists:keyfind(undefined, 1, xref:d(\"build/ebin\"))), halt().'";
    assert_eq!(otp.shell(&folder, xref).finish(), ended(0, "{undefined,[{{wrong,f,0},{kinds,absent,0}}]}", ""));
}

#[test]
fn the_names_of_the_newest_release_are_listed() {
    let run = Otp::newest().shell(&Folder::with(""), &format!("'{ROOT}/scripts/otp-names'")).finish();
    let listed: Vec<&str> = include_str!("../../src/driver/beam/otp-names.txt").split_whitespace().collect();
    let missing: Vec<&str> = run.output.split_whitespace().filter(|name| !listed.contains(name)).collect();
    assert!(run.output.contains("json") && missing.is_empty(), "run scripts/otp-names: {missing:?}");
}
