//! `extern type`, and the native table in `extern fun`. The hosts' own libraries need no code of the user's.

use super::host_code::tool;
use crate::*;

#[test]
fn java_objects_need_no_shim() {
    let folder = Folder::with(include_str!("../host/java_objects.ted"));
    let expected = "2024-02-29 THURSDAY 60\n1970-01-01T00:00:01.500Z\n(TRUE, FALSE) ['a', 'b']\n<Builder> ab7 3\n\
        9223372036854775807 3.33\n2ed6657d-e927-568b-95e1-2665a8aea6a2 5\n(None, Some('v')) 1000000000000000000000\n\
        Err('`java.time.LocalDate.of` cannot take its arguments: 4294967296 does not fit in a Java int')\nTRUE\n";
    assert_eq!(folder.run("jvm").finish(), ended(0, expected, ""));
}

#[test]
fn erlang_and_elixir_values_need_no_shim() {
    let folder = Folder::with(include_str!("../host/beam_objects.ted"));
    folder.write(
        "legacy.ex",
        "defmodule Legacy do\ndef year(%Date{year: year}), do: year\ndef month(date), do: date.month\n\
        def plain(value), do: inspect(value)\nend",
    );
    tool(&folder, "elixirc -o ebin legacy.ex").assert_says(0, "");
    let expected = "2024-02-29 4 Ok(2024-02-29) Err(:invalid_date)\n1970-01-01T00:00:01.500Z Set[1, 2]\n\
        2024 2 {:some, {:date, 2024, 2, 29}}\n(None, Some(<Term>))\n";
    assert_eq!(folder.ted("run -t beam --erl-path ebin main.ted").finish(), ended(0, expected, ""));
}

#[test]
fn a_host_object_cannot_be_compared_or_encoded() {
    let digest = "extern type Digest: jvm 'java.security.MessageDigest' beam endtype\n";
    for (code, message) in [
        ("fun f(a: Digest) bool: a == a endfun", "a `Digest` is a value of the host, so it cannot be compared"),
        ("fun f(all: List<(int, Digest)>): all.sort() endfun", "so it cannot be compared"),
        ("fun f(a: Digest): {a: 1} endfun", "so it cannot be compared"),
        ("import Json; fun f(a: Digest): Json.write([a]) endfun", "`Digest` is a value of the host"),
        ("extern type Path: jvm endtype", "this does not name a Java class"),
        ("extern type Path: beam 'path' endtype", "a type of the BEAM has no name"),
        ("extern type Path: beam\nprint(1)", "`endtype`"),
        ("extern fun f() int: beam 'a:b' elixir 'A.b' endfun", "both name the BEAM"),
    ] {
        let refusal = Folder::with(&format!("{digest}{code}")).ted("check main.ted").finish();
        refusal.assert_says(2, message);
        refusal.assert_says(2, "main.ted:");
    }
}

#[test]
fn a_function_and_its_host_objects_agree_on_the_target() {
    let folder = Folder::with(
        "extern type T: jvm 'java.lang.Object' else int endtype\nextern fun f() T: beam 'erlang:self' else 1 endfun",
    );
    folder.run("beam").finish().assert_says(2, "`f` is bound for `beam`, but its type `T` is not");
    folder.run("jvm").finish().assert_says(2, "`f` needs a binding for `jvm`");
    let folder =
        Folder::with("extern type T: jvm 'no.Such' endtype\nextern fun f() T: jvm 'java.lang.Object.new' endfun");
    folder.run("jvm").finish().assert_says(2, "there is no class `no.Such`");
}

#[test]
fn the_tools_know_extern_type() {
    let folder =
        Folder::with("/// A place.\nextern  type Path :jvm 'java.nio.file.Path' // Java's\n beam else  str endtype");
    folder.ted("fmt main.ted").finish().assert_says(0, "");
    let formatted =
        "/// A place.\nextern type Path:\n    jvm 'java.nio.file.Path'  // Java's\n    beam\n    else str\nendtype\n";
    assert_eq!(fs::read_to_string(folder.path("main.ted")).unwrap(), formatted);
    folder.ted("doc main.ted").finish().assert_says(0, "- `extern type Path`\\\n  A place.\n");
}
