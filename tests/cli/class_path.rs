//! `--classpath`, `--erl-path` and `[host]` mean what those paths mean to `java` and `erl`, in a run and in a build.

use super::host_code::tool;
use crate::*;

const PROBE: &str = r#"package acme;
public class Probe {
    public static String look() throws Exception {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println("hook")));
        var services = java.util.ServiceLoader.load(Runnable.class).stream().map(it -> it.type().getName()).toList();
        boolean hasFolder = Probe.class.getResource("/texts/") != null;
        return String.join(" ", services.toString(), text("texts/motto"), text("META-INF/own"), text("age"), text("first"), text("far"), "" + hasFolder);
    }
    static String text(String name) throws Exception { return new String(Probe.class.getResourceAsStream("/" + name).readAllBytes()); }
    public static void main(String[] arguments) throws Exception { System.out.println(look()); }
    public static class A implements Runnable { public void run() {} }
    public static class B implements Runnable { public void run() {} }
}"#;

fn write_jar(folder: &Folder, name: &str, entries: &[(&str, &str)]) {
    let mut jar = zip::ZipWriter::new(fs::File::create(folder.write(name, "")).expect("the jar is written"));
    for (name, text) in entries {
        jar.start_file(*name, zip::write::SimpleFileOptions::DEFAULT).expect("the jar is written");
        std::io::Write::write_all(&mut jar, text.as_bytes()).expect("the jar is written");
    }
    jar.finish().expect("the jar is written");
}

#[test]
fn a_class_path_gives_a_program_what_it_gives_java() {
    let folder = Folder::with("extern fun look() str: jvm 'acme.Probe.look' else 'vm' endfun\nprint(look())");
    folder.write("Probe.java", PROBE);
    tool(&folder, "javac -d classes Probe.java").assert_says(0, "");
    let services = "META-INF/services/java.lang.Runnable";
    for (name, text) in [("texts/motto", "hello"), ("first", "folder"), (services, "acme.Probe$A")] {
        folder.write(&format!("classes/{name}"), text);
    }
    let manifest = (
        "META-INF/MANIFEST.MF",
        "Manifest-Version: 1.0\r\nMulti-Release: true\r\nClass-Path: ../ot\r\n her/a%20b.jar\r\n\r\n",
    );
    let versions = [("age", "old"), ("META-INF/versions/11/age", "new"), ("META-INF/versions/11/first", "jar")];
    write_jar(
        &folder,
        "lib/one.jar",
        &[&[manifest, (services, "acme.Probe$B"), ("META-INF/own", "own")], &versions[..]].concat(),
    );
    write_jar(&folder, "other/a b.jar", &[("far", "far"), ("META-INF/versions/11/far", "unversioned")]);
    let expected = ended(0, "[acme.Probe$A, acme.Probe$B] hello own new folder far true\nhook\n", "");
    assert_eq!(tool(&folder, "java -cp classes:lib/* acme.Probe"), expected);
    assert_eq!(folder.ted("run -t jvm --classpath classes:lib/* main.ted").finish(), expected);

    folder.write("ted.toml", "[package]\nname = \"it\"\n[host]\nclasspath = [\"classes\", \"lib/*\"]");
    assert_eq!(folder.ted_in("lib", "run -t jvm ../main.ted"), expected);
    for _ in 0..2 {
        folder.ted("build -t jvm -o classes/out main.ted").finish().assert_says(0, "built");
    }
    assert_eq!(tool(&folder, "java -jar classes/out/main.jar"), expected);
    assert!(!tool(&folder, "jar tf classes/out/main.jar").output.contains("main.jar"));
    folder.ted("inputs main.ted").finish().assert_says(0, "other/a b.jar\n");

    let wrong = "extern fun look() int: jvm 'acme.Probe.look' else 1 endfun\n";
    let entries = fs::File::open(folder.write("main.ted", wrong)).unwrap();
    folder.ted("check").finish().assert_says(2, "at main.ted:1:28");
    folder.ted("repl").stdin(entries).finish().assert_says(0, "warning: cannot bind `acme.Probe.look`");
}

#[test]
fn an_application_keeps_its_resource_file_and_its_private_files() {
    let folder = Folder::with("extern fun look() str: beam 'legacy:look' endfun\nprint(look())");
    folder.write("libs/legacy/ebin/legacy.app", "{application, legacy, [{vsn, \"7.1\"}, {env, [{rate, \"21\"}]}]}.");
    let program = folder.write("assets/bin/motto", "#!/bin/sh\nprintf hello");
    fs::set_permissions(program, fs::Permissions::from_mode(0o755)).unwrap();
    std::os::unix::fs::symlink("../../assets", folder.path("libs/legacy/priv")).unwrap();
    folder.write(
        "legacy.erl",
        "-module(legacy). -export([look/0]).
         look() -> ok = application:load(legacy), {ok, Rate} = application:get_env(legacy, rate),
             list_to_binary([Rate, os:cmd(\"'\" ++ filename:join(code:priv_dir(legacy), \"bin/motto\") ++ \"'\")]).",
    );
    tool(&folder, "erlc -o libs/legacy/ebin legacy.erl").assert_says(0, "");
    let expected = ended(0, "21hello\n", "");
    for path in ["libs/legacy", "libs/legacy/ebin", "libs/*"] {
        assert_eq!(folder.ted(&format!("run -t beam --erl-path {path} main.ted")).finish(), expected, "{path}");
    }
    folder.write("ted.toml", "[package]\nname = \"it\"\n[host]\nerl-path = [\"libs/legacy\"]");
    folder.ted("build -t beam main.ted").finish().assert_says(0, "built");
    let elsewhere = Folder::with("");
    fs::rename(folder.path("build/main.escript"), elsewhere.path("main.escript")).unwrap();
    drop(folder);
    // The second cannot be made.
    for cache in ["cache", "main.ted/cache"] {
        assert_eq!(elsewhere.command("escript").arg("main.escript").env("TED_CACHE", cache).finish(), expected);
    }
}

#[test]
fn a_build_runs_no_processor_of_the_class_path() {
    let source = format!(
        "extern fun now() int: jvm 'java.lang.System.nanoTime' endfun\nfun f{}() int: now() endfun",
        fastrand::u32(..)
    );
    let folder = Folder::with(&source);
    // javac fails if it looks for either.
    let services = ["javax.annotation.processing.Processor", "com.sun.source.util.Plugin"]
        .map(|it| format!("META-INF/services/{it}"));
    write_jar(&folder, "it.jar", &services.each_ref().map(|name| (&**name, "Absent")));
    folder.ted("build --lib --api native -t jvm --classpath it.jar main.ted").finish().assert_says(0, "built");
}
