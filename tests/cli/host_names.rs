//! Libraries whose names or sizes are awkward for a host. Each must work, or be refused by `ted` at a place.

use super::host_code::tool;
use crate::*;

fn build(folder: &Folder, target: &str, file: &str) -> Ended {
    folder.ted(&format!("build --lib -t {target} -o . {file}")).finish()
}

fn numbered(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn what_a_host_would_merge_or_refuse_is_an_error_at_its_place() {
    let uses = |ty: &str| format!("\nfun f(it: {ty}) (int, int): (1, 2) endfun");
    let class = |fields: &str| format!("Class C as\n{fields}\nendclass{}", uses("C"));
    let variants = |name: &str, variants: &str| format!("Enum {name} as\n{variants}\nendenum{}", uses(name));
    let long = format!("L{}", "o".repeat(300));
    for (target, source, message, place) in [
        ("beam", variants("Unit", "MB Mb"), "`MB` and `Mb` would both be `mb` in Erlang", "2:4"),
        ("beam", variants("E", &long), "too long for an Erlang atom", "2:1"),
        ("beam", class("let __class__: int in"), "holds the class of an object", "2:5"),
        ("beam", "fun module_info() int: 1 endfun".into(), "has a `module_info/0` of its own", "1:5"),
        ("jvm", "fun line1() int: 1 endfun\nfun line_1() int: 1 endfun".into(), "would both be `line1` in Java", "2:5"),
        ("jvm", class("let x: int in\nlet _x: int in"), "`x` and `_x` would both be `x` in Java", "3:5"),
        ("jvm", class(&numbered(130, " ", |n| format!("let f{n}: int in"))), "`C` has too many fields for Java", "1:7"),
        ("jvm", variants("TedError", "A"), "has a `TedError` of its own", "1:6"),
        ("jvm", variants("Tuple2", "A"), "has a `Tuple2` of its own", "1:6"),
        ("jvm", variants("Money", "Money MoneyValue"), "would both be `MoneyValue` in Java", "2:7"),
        ("jvm", variants("E", "Main"), "no type inside `Main` be named `Main`", "2:1"),
        ("jvm", variants("E", &long), "too long for the file of a Java class", "2:1"),
    ] {
        let refusal = build(&Folder::with(&source), target, "main.ted");
        refusal.assert_says(2, message);
        refusal.assert_says(2, &format!("\n  at main.ted:{place}\n"));
    }
}

#[test]
fn two_types_of_one_name_are_told_apart_with_a_warning() {
    let folder = Folder::with("import A; import B;\nfun f(a: A.Line) B.Line: B.Dashed endfun");
    folder.write("A.ted", "Enum Line as Solid endenum");
    folder.write("B.ted", "Enum Line as Dashed endenum");
    for target in ["jvm", "beam"] {
        build(&folder, target, "main.ted").assert_says(0, "two types named `Line`, so one is `Line_`");
    }
    tool(&folder, "javap -cp main.jar Main").assert_says(0, "Main$Line_ f(Main$Line)");
    let header = fs::read_to_string(folder.path("include/main.hrl")).unwrap();
    assert!(header.contains("'main_line'() ::\n    'solid'.") && header.contains("'main_line_'() ::\n    'dashed'."));
}

#[test]
fn java_gets_an_enum_whose_description_outgrows_a_string_constant() {
    let variants = numbered(400, " ", |n| format!("V{}{n}", "a".repeat(180)));
    let folder = Folder::with(&format!("Enum E as {variants} endenum\nfun last() E: V{}399 endfun", "a".repeat(180)));
    build(&folder, "jvm", "main.ted").assert_says(0, "built");
    folder.write(
        "Client.java",
        "class Client { public static void main(String[] a) { System.out.print(Main.last()); } }",
    );
    tool(&folder, "java -cp main.jar Client.java").assert_says(0, "a399[]");
}

const TYPES: &str = "Object String Optional Override Record Java LIBRARY Tuple3 Tuple2 TedError T Line Line_ _Line LINE \
    Tamaño Ωmega Ok Value True Nil MB Mb Class_ A1 A_1";
const MEMBERS: &str = "java ted x _x x_ line1 line_1 class_ new default other that to_string hash_code wait record var \
    length apply receive after module_info record_info año 数 _1 __class__ library result";

/// Each name once, in a random order.
fn shuffled<'a>(names: &'a str, random: &mut fastrand::Rng) -> Vec<&'a str> {
    let mut names: Vec<&str> = names.split_whitespace().collect();
    random.shuffle(&mut names);
    names
}

/// `samples` gives four different values, and `echo` gives back what it gets.
fn awkward_library(seed: u64) -> String {
    let random = &mut fastrand::Rng::with_seed(seed);
    let [types, fields, names] = [TYPES, MEMBERS, MEMBERS].map(|names| shuffled(names, random));
    let ([choice, class, generic, one, two, three, ..], [a, b, c, ..], [f, g, p, q, ..]) =
        (&types[..], &fields[..], &names[..])
    else {
        unreachable!("there are enough names")
    };
    format!(
        "Enum {choice}<{generic}> as {one} {two} {three}({a}: {generic}, {b}: (int, str)) endenum
        Class {class} as let {a}: int in let {c}: List<int> in endclass
        fun {f}({p}: int, {q}: int) int: {p} endfun
        fun {g}() int: 0 endfun
        fun samples() List<{choice}<{class}>>:
            [{one}, {two}, {three}({class}(1, [2]), (3, '')), {three}({class}(1, []), (3, ''))]
        endfun
        fun echo(all: List<{choice}<{class}>>) List<{choice}<{class}>>: all endfun"
    )
}

/// The folder, and the seeds whose libraries were built in it.
fn awkward_libraries(target: &str) -> (Folder, Vec<u64>) {
    const SEEDS: u64 = 16;
    let folder = Folder::with("");
    let is_built = |seed: &u64| {
        let (file, source) = (format!("lib{seed}.ted"), awkward_library(*seed));
        folder.write(&file, &source);
        let Ended { status, errors, .. } = build(&folder, target, &file);
        let is_ours = errors.contains(&format!("\n  at {file}:")) && !errors.contains("failed:");
        assert!(status == Some(0) || (status == Some(2) && is_ours), "{source}\n{errors}");
        status == Some(0)
    };
    let built: Vec<u64> = (0..SEEDS).filter(is_built).collect();
    assert!(built.len() as u64 >= SEEDS / 3, "too few were built to tell anything: {built:?}");
    (folder, built)
}

#[test]
fn java_round_trips_libraries_of_awkward_names() {
    let (folder, built) = awkward_libraries("jvm");
    let check = |seed| format!("show(Lib{seed}.samples(), Lib{seed}.echo(Lib{seed}.samples()));");
    let client = format!(
        "class Client {{
            public static void main(String[] arguments) {{ {} }}
            static void show(java.util.List<?> sent, java.util.List<?> back) {{
                System.out.println(new java.util.HashSet<>(sent).size() + \" \" + sent.equals(back));
            }}
        }}",
        built.iter().map(check).collect::<String>()
    );
    folder.write("Client.java", client);
    let jars: Vec<String> = built.iter().map(|seed| format!("lib{seed}.jar")).collect();
    let run = tool(&folder, &format!("java -cp {} Client.java", jars.join(":")));
    assert_eq!(run, ended(0, &"4 true\n".repeat(built.len()), ""));
}

#[test]
fn erlang_round_trips_libraries_of_awkward_names() {
    let (folder, built) = awkward_libraries("beam");
    let modules: Vec<String> = built.iter().map(|seed| format!("lib{seed}")).collect();
    let check = format!(
        r#"[io:format("~p ~p~n", [length(lists:usort(S)), M:echo(S) =:= S]) || M <- [{}], S <- [M:samples()]], halt()."#,
        modules.join(",")
    );
    let run = folder.command("erl").args(["-noshell", "-pa", "ebin", "-eval", &check]).finish();
    assert_eq!(run, ended(0, &"4 true\n".repeat(built.len()), ""));
}
