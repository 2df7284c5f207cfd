//! Libraries and `extern fun`, against the Java and Erlang code in `tests/host/` and `examples/shared-rules/`.

use crate::*;

/// Runs a tool, of `JAVA_HOME` if that has it.
pub fn tool(folder: &Folder, line: &str) -> Ended {
    let mut words = line.split(' ');
    let name = words.next().expect("the line names a tool");
    let in_jdk = std::env::var_os("JAVA_HOME").map(|home| Path::new(&home).join("bin").join(name));
    folder.command(in_jdk.filter(|path| path.exists()).unwrap_or(name.into())).args(words).finish()
}

/// Three libraries, of which two have a constant of the same name.
fn libraries(target: &str, options: [&str; 2]) -> Folder {
    let folder = copy_of("tests/host");
    let constant = "const primes = [2, 3, 5].map(fun(n): n * 2 endfun)\nfun first_primes() List<int>: primes endfun";
    folder.write("main.ted", format!("{constant}\nfun square(n: int) int: n * n endfun"));
    folder.write("curve.mat", "let a = 2\ndef f(x) = a * x^2 + 1\nprint f(1)\n");
    let build = |rest: String| folder.ted(&format!("build --lib -t {target} -o . {rest}")).finish();
    build(format!("{} kinds.ted", options[0])).assert_says(0, "`same` is left out of the library: it is generic");
    build(format!("{} --module other main.ted", options[1])).assert_says(0, "built");
    build("curve.mat".into()).assert_says(0, "built");
    folder
}

#[test]
fn java_calls_libraries() {
    let folder = libraries("jvm", ["--package com.acme", "--java-int big"]);
    let class_path = "-cp kinds.jar:other.jar:curve.jar:.";
    assert_eq!(tool(&folder, &format!("javac -Xlint:all -Werror {class_path} KindsClient.java")), ended(0, "", ""));
    let expected = "[2, 3, 5] [4, 6, 10] 100000000000000000000\n9000000000000000000 STRASSE 19.0\n\
        Node[left=Leaf[], value=1, right=Leaf[]]\nTuple2[item1=woof, item2=Dog[name=Rex, tricks=[sit]]]\ntrue\n\
        Optional[[true]] Optional.empty\n{2=[4, 9]} 19\nhere\n332833500\n\
        TedError: a number of 64 bits does not fit in a long\nTedError: division by zero\nTedError: stack overflow\n\
        TedError: a function of the host gave a wrong result: expected Long, found null\n\
        IllegalArgumentException: bottom: expected a finite number, found NaN\n\
        IllegalArgumentException: someText: expected Unicode text, found half of a surrogate pair\n\
        IllegalArgumentException: animal: tricks: expected String, found null\n";
    assert_eq!(tool(&folder, &format!("java {class_path} KindsClient")), ended(0, expected, ""));
    tool(&folder, "java -p kinds.jar --describe-module com.acme.kinds").assert_says(0, "automatic");
}

#[test]
fn erlang_calls_libraries() {
    let folder = libraries("beam", ["", ""]);
    tool(&folder, "erlc kinds_client.erl").assert_says(0, "");
    assert_eq!(tool(&folder, "erl -noshell -pa ebin -s kinds_client main -s init stop"), ended(0, "all hold\n", ""));
    folder.ted("build --lib -t beam --module queue main.ted").finish().assert_says(2, "`queue` would hide");
}

#[test]
fn values_from_java_are_normalised_or_refused() {
    let folder = copy_of("tests/host");
    let built = folder.ted("build --lib -t jvm -o . rules.ted").finish();
    built.assert_says(0, "`nothing` is left out of the library: Java has no `Optional` of `void`");
    built.assert_says(0, "`apply_three` is left out of the library");
    let expected = "true 100\n1\n_Fraction[numerator=-1, denominator=2]\n\
        Err('the denominator of a fraction cannot be 0')\n\
        IllegalArgumentException: number: the denominator of a fraction cannot be 0\n\
        IllegalArgumentException: number: the scale of a decimal cannot be below -1000000\n\
        IllegalArgumentException: color: -1 is not a colour of 24 bits\n\
        IllegalArgumentException: matrix: the rows of a matrix must be equally long\n\
        IllegalArgumentException: image: an image 2 wide and 2 high cannot have 1 pixels\n\
        IllegalArgumentException: curve: cannot plot from 1.0 to 0.0\n";
    assert_eq!(tool(&folder, "java -cp rules.jar RulesClient.java"), ended(0, expected, ""));
}

#[test]
fn values_from_erlang_are_normalised_or_refused() {
    let folder = copy_of("tests/host");
    assert_eq!(folder.ted("build --lib -t beam -o . rules.ted").finish(), ended(0, "built ./ebin/rules.app\n", ""));
    tool(&folder, "erlc rules_client.erl").assert_says(0, "");
    assert_eq!(tool(&folder, "erl -noshell -pa ebin -s rules_client main -s init stop"), ended(0, "all hold\n", ""));
}

#[test]
fn the_result_of_an_extern_is_normalised() {
    let program = "import Decimal;
        extern fun second(position: int, of: (int, (atom, int, int))) Decimal: beam 'erlang:element' endfun
        print(second(2, (0, (:decimal, 1000, 2))) == Decimal.from_int(10))";
    assert_eq!(Folder::with(program).run("beam").finish(), ended(0, "TRUE\n", ""));
}

/// A private variant is how a type of the library keeps an invariant.
#[test]
fn each_library_type_with_a_private_variant_has_a_normaliser() {
    // These cross as the host's own collections, cannot cross, or are sound whatever they hold.
    let exempt = ["Dict", "Set", "Pid", "Inbox", "Task", "Socket"];
    let mut found = 0;
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("stdlib")).unwrap() {
        let path = entry.unwrap().path();
        let text = fs::read_to_string(&path).unwrap_or_default();
        for definition in text.split("\nEnum ").skip(1).filter_map(|rest| rest.split("endenum").next()) {
            let name = definition.split([' ', '<']).next().unwrap();
            if definition.contains("\n    _") && !name.starts_with('_') && !exempt.contains(&name) {
                let mut extensions = text.lines().filter(|line| line.split([' ', '<']).take(2).eq(["Extend", name]));
                assert!(extensions.any(|line| line.contains("Derived.FromHost")), "{name} has none");
                found += 1;
            }
        }
    }
    assert!(found > 0);
}

#[test]
fn a_library_leaves_the_world_alone() {
    let folder = Folder::with("fun stop() void:\n    exit(3)\nendfun");
    folder.ted("build --lib -t jvm main.ted").finish().assert_says(2, "calls it\n  at main.ted:2");
    folder.ted("build --lib main.ted").finish().assert_says(2, "needs a host");
    assert!(!folder.path("build").exists());
}

#[test]
fn programs_call_the_host() {
    let folder = copy_of("tests/host");
    tool(&folder, "javac -d classes Tools.java").assert_says(0, "");
    tool(&folder, "erlc tools.erl").assert_says(0, "");
    let output = "4\n[Dot, Circle(3.0)]\n(Some('a'), None)\nErr('inside')\nTRUE\n";
    let failed = |error: &str| ended(1, output, &format!("error: {error}\n  at calls.ted:22\n"));
    folder.ted("build -t jvm --classpath classes calls.ted").finish().assert_says(0, "built");
    let thrown = "`acme.Tools.broken` threw java.lang.IllegalStateException: on purpose";
    assert_eq!(tool(&folder, "java -jar build/calls.jar"), failed(thrown));
    let run = folder.ted("run -t beam --erl-path . calls.ted").finish();
    assert_eq!(run, failed("`tools:broken` raised error:on_purpose"));
    folder.ted("run calls.ted").finish().assert_says(2, "`scale` has no binding for `vm`, and no `else` body");

    let calls = std::fs::read_to_string(folder.path("calls.ted")).unwrap();
    folder.write("tests.ted", format!("fun test_key(): assert_eq(first_key({{'k': 1}}), Some('k')) endfun\n{calls}"));
    for options in ["-t jvm --classpath classes", "-t beam --erl-path ."] {
        folder.ted(&format!("test {options} tests.ted")).finish().assert_says(0, "1 passed, 0 failed");
    }
}

#[test]
fn java_decodes_our_pictures() {
    let folder = copy_of("tests/host");
    let program = "import Color; import Image;
        let picture = Image.init(101, 40, fun(x, y): Color.rgb(x * y % 251, x / 20, 3 * y) endfun) in
        ['it.png', 'it.bmp'].each(fun(path): picture.save(path).unwrap() endfun)";
    folder.write("main.ted", program);
    assert_eq!(folder.run("vm").finish(), ended(0, "", ""));
    // Our rows count from the bottom.
    let pixel = |x: u32, y: u32| format!("{:02x}{:02x}{:02x}", x * y % 251, x / 20, 3 * y);
    let rows: String = (0..40).rev().flat_map(|y| (0..101).map(move |x| pixel(x, y)).chain(["\n".into()])).collect();
    assert_eq!(tool(&folder, "java Pixels.java it.png it.bmp"), ended(0, &rows.repeat(2), ""));
}

#[test]
fn a_wrong_java_binding_is_refused_with_the_candidates() {
    let folder = Folder::with("extern fun f(x: str) int:\n    jvm 'java.lang.Math.abs'\nendfun\nprint(f(''))");
    let refusal = folder.run("jvm").finish();
    for text in ["no public static method `long abs(String)`", "    long abs(long)\n", "at main.ted:2:9"] {
        refusal.assert_says(2, text);
    }
}

#[test]
fn three_clients_agree_on_the_invoices() {
    let folder = copy_of("examples/shared-rules");
    let made = folder.command("make").args(["-B", concat!("TED=", env!("CARGO_BIN_EXE_ted"))]).finish();
    made.assert_says(0, "The three clients agree.");
    let totals = "A-1: 121.00 EUR by 2024-02-29\nA-2: 91.58 EUR by 2024-04-15\nA-3: 7.73 EUR by 2025-01-31\n\
        A-4: cannot sell 0 tea\nA-5: no piano is sold\nA-6: nothing ordered\n";
    assert_eq!(made.output.matches(totals).count(), 3, "{made:#?}");
}
