//! The native interface, held to the hosts' own tools. `tests/native/` has a library and a client in each language.

use super::host_code::tool;
use crate::*;

const JACKSON: [&str; 3] = ["jackson-core", "jackson-databind", "jackson-annotations"];
const NOISE: &str = "año 7\ndebug: in noisy at Billing.ted:180\n  n = 7\n";

fn billing(target: &str) -> Folder {
    let folder = copy_of("tests/native");
    let built =
        folder.ted(&format!("build --lib --api native -t {target} --package com.acme.billing Billing.ted")).finish();
    built.assert_says(
        0,
        "`largest` is left out of the library: it compares, prints or encodes values of a type parameter",
    );
    built.assert_says(0, "`dump` is left out of the library: it uses input, output, processes or `exit`");
    assert_eq!(built.errors.matches("warning").count(), 2, "{built:#?}");
    folder
}

#[test]
fn java_uses_it_and_its_tools_accept_it() {
    let folder = billing("jvm");
    let home = std::env::var("JACKSON_HOME").unwrap_or("/usr/share/java".into());
    let path = JACKSON.iter().fold("build/Billing.jar".to_owned(), |path, jar| format!("{path}:{home}/{jar}.jar"));
    assert_eq!(
        tool(&folder, &format!("javac -Xlint:all,-path -Werror -cp {path} BillingClient.java")),
        ended(0, "", "")
    );
    let run =
        tool(&folder, &format!("java -Dsun.stderr.encoding=UTF-8 -Dstderr.encoding=UTF-8 -cp {path}:. BillingClient"));
    assert_eq!(run, ended(0, "all hold\n", NOISE));

    let files = tool(&folder, "jar -xvf build/Billing-sources.jar").output;
    let files = Vec::from_iter(files.split_whitespace().filter(|word| word.ends_with(".java"))).join(" ");
    let strictly = "-Werror -Xdoclint:all/protected -encoding US-ASCII -cp build/Billing.jar";
    assert_eq!(tool(&folder, &format!("javac -Xlint:all {strictly} -d classes {files}")), ended(0, "", ""));
    assert_eq!(
        tool(&folder, &format!("javadoc -quiet -Werror -cp build/Billing.jar -d pages {files}")),
        ended(0, "", "")
    );
    let page = fs::read_to_string(folder.path("pages/com/acme/billing/Line.html")).unwrap();
    for text in [
        "&lt;b&gt;, a &amp; b, &#64;link, *&#47; and &#92;u0000",
        "<code>List&lt;Line&gt;</code>, año",
        "What was sold.",
    ] {
        assert!(page.contains(text), "{text} is not in {page}");
    }
}

#[test]
fn elixir_and_erlang_use_it_and_dialyzer_checks_a_client() {
    let folder = billing("beam");
    tool(&folder, "mix compile --warnings-as-errors").assert_says(0, "Generated billing_client app");
    assert_eq!(
        tool(&folder, "mix run --no-compile --no-deps-check -e BillingClient.main()"),
        ended(0, "all hold\n", "")
    );
    assert_eq!(tool(&folder, "erlc -Werror +debug_info -pa build/ebin billing_client.erl"), ended(0, "", ""));
    assert_eq!(
        tool(&folder, "erl -noshell -pa build/ebin -s billing_client main -s init stop"),
        ended(0, "all hold\n", NOISE)
    );

    let invoice =
        |unit: &str| format!("billing:price(#{{customer => <<>>, lines => [#{{name => <<>>, unit => {unit}}}]}})");
    let (right, wrong) = (invoice("{15, 1}"), invoice("1.5"));
    folder.write("caller.erl", format!("-module(caller).\n-export([a/0, b/0]).\na() -> {right}.\nb() -> {wrong}.\n"));
    tool(&folder, "erlc +debug_info caller.erl").assert_says(0, "");
    // Its status depends on whether this release minds the types of OTP that it was not given.
    tool(&folder, "dialyzer --quiet --build_plt --output_plt own.plt build/ebin/billing.beam");
    let found = tool(&folder, "dialyzer --quiet --plt own.plt -Wno_return caller.beam");
    found.assert_says(2, "caller.erl:4:");
    assert!(found.output.contains("breaks the contract") && !found.output.contains("caller.erl:3:"), "{found:#?}");
}

#[test]
fn a_plain_library_shows_its_lines_and_may_write_to_standard_error() {
    let folder = Folder::with("fun half(n: int) int:\n    eprint(n);\n    100 / n\nendfun");
    folder.write("Client.java", "class Client { public static void main(String[] words) { Main.half(0); } }");
    for target in ["jvm", "beam"] {
        folder.ted(&format!("build --lib -t {target} -o . main.ted")).finish().assert_says(0, "built");
    }
    let trace = "0\nException in thread \"main\" Main$TedError: division by zero\n\tat Main.half(main.ted:3)\n";
    tool(&folder, "java -cp main.jar Client.java").assert_says(1, trace);
    let call = "try main:half(0) catch error:Why:Stack -> io:format(\"~0p\", [{Why, hd(Stack)}]) end, halt().";
    let top = r#"{{ted_error,<<"division by zero">>},{main,half,1,[{file,"main.ted"},{line,3}]}}"#;
    assert_eq!(folder.command("erl").args(["-noshell", "-pa", "ebin", "-eval", call]).finish(), ended(0, top, "0\n"));
}

#[test]
fn names_that_would_collide_are_an_error_at_their_place() {
    for (target, source, message, place) in [
        (
            "jvm",
            "Class A as\nlet line1: int in\nfun line_1() int: 1 endfun endclass",
            "would both be `line1` in Java",
            "3:5",
        ),
        ("jvm", "Enum E as\nA(size: int)\nfun size() int: 1 endfun endenum", "would both be `size` in Java", "3:5"),
        (
            "jvm",
            "Class A as\nlet x = 1 in\nfun builder() int: 1 endfun endclass",
            "would both be `builder` in Java",
            "3:5",
        ),
        ("jvm", "Enum E as\nMB Mb endenum", "`MB` and `Mb` would both be `MB` in Java", "2:4"),
        ("jvm", "\nClass TedError as endclass", "has a `TedError` of its own", "2:7"),
        (
            "jvm",
            "Interface I as fun name() str endinterface\nEnum E implements I as A fun name() str: '' endfun endenum",
            "every Java enum has a `name`",
            "2:6",
        ),
        (
            "beam",
            "Mod Credit as Class Line as endclass endmod\nClass CreditLine as endclass",
            "would both be `main_credit_line` in Erlang",
            "2:7",
        ),
        ("beam", "\nfun module_info() int: 1 endfun", "would both be `module_info/0` in Erlang", "2:5"),
    ] {
        let refusal = Folder::with(source).ted(&format!("build --lib --api native -t {target} main.ted")).finish();
        refusal.assert_says(2, message);
        refusal.assert_says(2, &format!("\n  at main.ted:{place}\n"));
    }
    let folder = Folder::with("fun f() int: 1 endfun");
    folder
        .ted("build --lib --api native -t beam --module Stream main.ted")
        .finish()
        .assert_says(2, "would hide the module of Elixir");
}

/// Each of these names is one that the generated code itself needs, or that the host has a meaning for.
#[test]
fn awkward_names_and_shapes_still_compile() {
    let folder = copy_of("tests/native");
    for target in ["jvm", "beam"] {
        let built =
            folder.ted(&format!("build --lib --api native -t {target} --package com.acme Awkward.ted")).finish();
        assert_eq!((built.status, &*built.errors), (Some(0), ""));
    }
    let client = tool(&folder, "java -cp build/Awkward.jar AwkwardClient.java");
    assert_eq!(client, ended(0, "6 3 Base_[java=1] Builder[com=2] 7 [a] true\n", ""));
}
