//! Manifests, and the commands that need no path inside a project.

use super::host_code::tool;
use crate::*;

/// `shop` is a program, with a test of a module.
fn shop() -> Folder {
    let folder = Folder::with("");
    folder.package("shop", "");
    folder.write("shop/src/main.ted", "import Data.Rates;\nprint(args());\nprint(Rates.share(args().length()))\n");
    folder.write("shop/src/Data/Rates.ted", "/// Of twelve.\nfun share(n: int) int: 12 / n endfun\n");
    let test = "import Data.Rates;\n\nfun test_half(): assert_eq(Rates.share(2), 6) endfun\n";
    folder.write("shop/tests/rates_test.ted", test);
    folder
}

#[test]
fn no_command_needs_a_path_anywhere_in_a_package() {
    let folder = shop();
    let inside = |words| folder.ted_in("shop/src/Data", words);
    assert_eq!(inside("run -- a.ted -b"), ended(0, "['a.ted', '-b']\n6\n", ""));
    assert_eq!(inside("run"), ended(1, "[]\n", "error: division by zero\n  at src/Data/Rates.ted:2\n"));
    inside("run Ana").assert_says(2, "write `ted run -- Ana`");
    assert_eq!(folder.ted("run shop x").finish(), ended(0, "['x']\n12\n", ""));
    inside("test").assert_says(0, "1 passed, 0 failed");
    inside("doc").assert_says(0, "# Data.Rates\n\n- `share(n: int) int`");
    assert_eq!([inside("check"), inside("fmt --check")], [ended(0, "", ""), ended(0, "", "")]);
    let entries = folder.write("entries", "import Data.Rates;\nRates.share(3)\n");
    let repl =
        folder.ted("repl").current_dir(folder.path("shop/tests")).stdin(fs::File::open(entries).unwrap()).finish();
    repl.assert_says(0, "4 : int");

    inside("build").assert_says(0, "ted run ../../build/shop.tbc");
    folder.ted("build -o elsewhere shop").finish().assert_says(0, "built");
    assert!(
        fs::read(folder.path("shop/build/shop.tbc")).unwrap() == fs::read(folder.path("elsewhere/shop.tbc")).unwrap()
    );

    folder.write("shop/tests/untidy.ted", "print( oops )");
    folder.write("shop/vendor/ted.toml", "");
    folder.write("shop/vendor/theirs.ted", "print( theirs )");
    for (command, status) in [("check", 2), ("fmt --check", 1)] {
        let run = inside(command);
        run.assert_says(status, "tests/untidy.ted");
        assert!(!format!("{run:?}").contains("theirs"), "{run:#?}");
    }
}

#[test]
fn outside_a_project_a_command_asks_for_a_path() {
    let folder = Folder::with("print(args())");
    for command in ["run", "build", "check", "fmt", "inputs", "update", "add --path ."] {
        folder.ted(command).finish().assert_says(2, "there is no `ted.toml` in this folder or above it");
    }
    assert_eq!(folder.ted("run -- main.ted -x").finish(), ended(0, "['-x']\n", ""));
    assert_eq!(folder.ted("run main.ted a -- -b -- c").finish(), ended(0, "['a', '-b', '--', 'c']\n", ""));
}

#[test]
fn check_takes_folders_and_reports_a_shared_fault_once() {
    let folder = Folder::with("import Broken;");
    folder.write("Broken.ted", "fun f(): oops endfun");
    folder.write("more/sum.flp", "(1 +");
    let run = folder.ted("check .").finish();
    run.assert_says(2, "sum.flp");
    assert_eq!(run.errors.matches("Broken.ted:1:10").count(), 1, "{run:#?}");
}

#[test]
fn a_ted_toml_without_a_package_is_a_marker_whatever_it_holds() {
    let folder = Folder::with("");
    folder.write("src/Near.ted", "const it = 1");
    folder.write("app/main.ted", "import Near;\nprint(Near.it)");
    let markers: [&[u8]; 5] = [
        b"notes = = [",
        b"\xff\x00\xfe\x01 binary",
        b"# [package]\n[dependencies]\nx = { git = 1 }",
        b"note = '''\n[package]\n'''",
        b"[package.metadata]\nname = 3",
    ];
    for marker in markers {
        folder.write("ted.toml", marker);
        assert_eq!(folder.ted("run app/main.ted").finish(), ended(0, "1\n", ""));
    }
    folder.ted("add --path app").finish().assert_says(2, "`ted.toml` has no `[package]`");
}

#[test]
fn a_mistake_in_a_manifest_is_an_error_at_its_place() {
    let folder = shop();
    for (rest, message, place) in [
        ("version = \"1\"", "this is not TOML: duplicate key", "4:1"),
        ("license = MIT", "this is not TOML", "4:11"),
        ("description = 7", "`description` has to be text in quotes", "4:15"),
        ("[dependencies]\ntax = \"1.0\"", "`tax` has to say where it comes from", "5:7"),
        ("[dependencies]\ntax = {}", "neither a `path` nor a `git`", "5:1"),
        ("[dependencies.tax]\npath = \"a\"\ngit = \"b\"", "both a `path` and a `git`", "4:15"),
        ("[dependencies]\ntax = { path = \".\", tag = \"v1\" }", "`tag` goes with `git`", "5:27"),
        ("[dependencies]\ntax = { git = \"a\", tag = \"v1\", rev = \"abcd\" }", "both a `tag` and a `rev`", "5:38"),
        ("[dependencies]\ntax = { path = \"../año\" }", "there is no folder `../año`", "5:1"),
        ("[dependencies]\ntax = { path = \"src\" }", "`tax` (./src) is not a package", "5:1"),
        ("[dependencies]\nif = { path = \".\" }", "a word of TedLang", "5:1"),
        ("[dependencies]\n\"../up\" = { git = \"a\" }", "not a name that an import can use", "5:1"),
        ("[dependencies]\ntax = { git = \"--upload-pack=x\" }", "not the address of a repository", "5:15"),
        ("[dependencies]\ntax = { git = \"a\", tag = \"../../x\" }", "not the name of a tag", "5:26"),
        ("[dependencies]\ntax = { git = \"a\", branch = \"a:b\" }", "not the name of a branch", "5:29"),
        ("[dependencies]\ntax = { git = \"a\", rev = \"HEAD\" }", "not the hash of a commit", "5:26"),
        ("[library]\nentry = \"src/Gone.ted\"", "there is no file `src/Gone.ted`", "5:9"),
        ("[library]\napi = \"fancy\"", "write `\"plain\"` or `\"native\"`", "5:7"),
        ("[library]\njava-package = \"com.class\"", "not a Java package", "5:16"),
        ("[host]\nclasspath = \"lib\"", "has to be a list of texts", "5:13"),
    ] {
        folder.package("shop", rest);
        let run = folder.ted_in("shop", "check");
        run.assert_says(2, message);
        run.assert_says(2, &format!("--> ted.toml:{place}\n"));
    }
    folder.write("shop/ted.toml", "[package]\nversion = \"1.2\"");
    let both = folder.ted_in("shop", "test");
    both.assert_says(2, "`[package]` has no `name`");
    both.assert_says(2, "`1.2` is not a version");
    folder.ted_in("shop", "run --message-format json").assert_says(2, r#""file":"ted.toml""#);
}

#[test]
fn an_unknown_key_is_one_warning() {
    let folder = shop();
    folder.package("shop", "licence = \"MIT\"");
    let run = folder.ted_in("shop", "check");
    run.assert_says(0, "did you mean `license`?");
    assert_eq!(run.errors.matches("warning: unknown key `licence` in `[package]`").count(), 1);
}

#[test]
fn a_manifest_may_be_saved_by_any_editor() {
    let folder = shop();
    let text = "\u{feff}[ package ] # año\r\nname = \"till\"\r\n";
    for bytes in [text.as_bytes().to_vec(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        folder.write("shop/ted.toml", bytes);
        folder.ted_in("shop", "build").assert_says(0, "build/till.tbc");
    }
}

#[test]
fn a_new_library_builds_for_both_hosts_with_its_version() {
    let folder = Folder::with("");
    folder.ted("new --lib tax-rules").finish().assert_says(0, "ted build");
    let inside = |words| folder.ted_in("tax-rules", words);
    inside("test").assert_says(0, "1 passed");
    assert_eq!(inside("fmt --check"), ended(0, "", ""));
    inside("run").assert_says(2, "this project has no program");
    let manifest =
        folder.read("tax-rules/ted.toml").replace("0.1.0\"", "3.4.5-rc.1\"\ndescription = \"<a> & \\\"#{b}\\\"\"");
    folder.write("tax-rules/ted.toml", manifest);
    inside("build -o ..").assert_says(0, "built ../tax-rules.jar\nbuilt ../ebin/tax_rules.app\n");
    let pom = folder.read("tax-rules.pom");
    for part in
        ["<groupId>com.example<", "<artifactId>tax-rules<", "<version>3.4.5-rc.1<", ">&lt;a&gt; &amp; &quot;#{b}"]
    {
        assert!(pom.contains(part), "{pom}");
    }
    folder.write("Client.java", "class Client { public static void main(String[] a) {
        System.out.print(com.example.tax_rules.TaxRules.greet(com.example.tax_rules.TaxRules.class.getPackage().getImplementationVersion())); } }");
    assert_eq!(tool(&folder, "java -cp tax-rules.jar Client.java"), ended(0, "Hello, 3.4.5-rc.1!", ""));
    let question = "application:load(tax_rules),[{_,D,V}]=[A||{tax_rules,_,_}=A<-application:loaded_applications()],\
                    io:put_chars([D,tax_rules:greet(list_to_binary(V))]),halt().";
    let answer = tool(&folder, &format!("erl -noshell -pa ebin -eval {question}"));
    assert_eq!(answer, ended(0, "<a> & \"#{b}\"Hello, 3.4.5-rc.1!", ""));
    inside("build -o ..").assert_says(0, "tax-rules.jar (unchanged)\nbuilt ../ebin/tax_rules.app (unchanged)\n");
}

#[test]
fn any_folder_name_makes_a_project_that_works() {
    let folder = Folder::with("");
    for name in ["2 años", "list", "Class", "new", "日本"] {
        folder.ted("new --lib").arg(name).finish().assert_says(0, "Made a project");
        folder.ted_in(name, "test").assert_says(0, "1 passed");
    }
}

#[test]
fn libraries_of_two_packages_share_a_module_path() {
    let folder = Folder::with("");
    for (name, module) in [("tax", "Tax"), ("fees", "Fees")] {
        folder.package(name, &format!("[library]\njava-package = \"com.acme.{name}\""));
        folder.write(&format!("{name}/src/{module}.ted"), format!("fun title() str: '{name}' endfun"));
        folder.ted(&format!("build -t jvm -o lib {name}")).finish().assert_says(0, "built");
    }
    folder.write("module-info.java", "module shop { requires com.acme.tax; requires com.acme.fees; }");
    let call = "System.out.print(com.acme.tax.Tax.title() + com.acme.fees.Fees.title());";
    folder.write(
        "Shop.java",
        format!("package shop; public class Shop {{ public static void main(String[] a) {{ {call} }} }}"),
    );
    assert_eq!(tool(&folder, "javac -p lib -d out module-info.java Shop.java"), ended(0, "", ""));
    assert_eq!(tool(&folder, "java -p lib:out -m shop/shop.Shop"), ended(0, "taxfees", ""));

    for name in ["tax", "fees"] {
        folder.ted(&format!("build -t jvm -o lib --package com.acme {name}")).finish().assert_says(0, "built");
    }
    folder.write("module-info.java", "module shop { requires com.acme.tax; }");
    folder.write("Shop.java", folder.read("Shop.java").replace("acme.tax", "acme").replace("acme.fees", "acme"));
    let patch = "--patch-module com.acme.tax=lib/fees.jar -p lib/tax.jar";
    assert_eq!(tool(&folder, &format!("javac {patch} -d out module-info.java Shop.java")), ended(0, "", ""));
    assert_eq!(tool(&folder, &format!("java {patch}:out -m shop/shop.Shop")), ended(0, "taxfees", ""));
}

#[test]
fn an_unpacked_library_keeps_no_class_of_an_earlier_build() {
    let folder = Folder::with("Enum Band as Low, High endenum\nfun low() Band: Low endfun");
    let build = || folder.ted("build --lib -t jvm --unpacked -o classes main.ted").finish().assert_says(0, "built");
    let own = folder.write("classes/Own.class", "");
    build();
    assert!(folder.path("classes/Main$Band.class").exists());
    folder.write("main.ted", "fun one() int: 1 endfun");
    build();
    assert!(
        !folder.path("classes/Main$Band.class").exists() && folder.path("classes/Main.class").exists() && own.exists()
    );
}

#[test]
fn a_library_named_like_a_part_of_a_newer_otp_does_not_go_unremarked() {
    let run = Folder::with("fun one() int: 1 endfun").ted("build --lib -t beam --module json main.ted").finish();
    // Where the installed release has it too, it is an error.
    match run.status {
        Some(0) => run.assert_says(0, "warning: OTP 29 has a `json` of its own"),
        _ => run.assert_says(2, "`json` would hide"),
    }
}

#[test]
fn make_follows_the_files_that_a_build_read() {
    let folder = shop();
    folder.package("shop", "[dependencies]\ntax = { path = \"../my tax\" }");
    folder.write("my tax/ted.toml", "[package]\nname = \"tax\"");
    folder.write("shop/src/main.ted", "import tax.Rates;\nprint(Rates.vat)");
    let rates = folder.write("my tax/src/Rates.ted", "const vat = 21");
    let listed = ["my tax/src/Rates.ted", "my tax/ted.toml", "shop/src/main.ted", "shop/ted.toml"];
    let listed: String =
        listed.map(|name| format!("{}\n", folder.path(name).canonicalize().unwrap().display())).concat();
    assert_eq!(folder.ted("inputs shop").finish(), ended(0, &listed, ""));

    folder.write("Makefile", "out/shop.tbc:\n\t$(TED) build -o out --depfile shop.d shop\n-include shop.d\n");
    let make =
        |option| folder.command("make").args([option, concat!("TED=", env!("CARGO_BIN_EXE_ted"))]).finish().status;
    assert_eq!([make("-s"), make("-q")], [Some(0), Some(0)]);
    let later = std::time::SystemTime::now() + std::time::Duration::from_secs(60);
    fs::File::open(rates).unwrap().set_modified(later).unwrap();
    assert_eq!(make("-q"), Some(1));
}

#[test]
fn tests_are_chosen_by_name_and_reported_as_junit_xml() {
    let folder = Folder::with(
        "fun test_sum(): TRUE endfun\nfun test_tax(): print('<&]]>\\u{1b}'); assert_eq('\"', 'b') endfun\n\
         fun test_tax_free(): TRUE endfun",
    );
    let chosen = "ok      main.ted: test_sum (vm)\nok      main.ted: test_tax_free (vm)\n2 passed, 0 failed\n";
    assert_eq!(folder.ted("test --filter free -f sum").finish(), ended(0, chosen, ""));
    folder.ted("test --filter vat").finish().assert_says(1, "no tests were found whose names hold `vat`");
    folder.write("broken.ted", "fun test_a(): oops endfun");
    folder.ted("test --junit reports/all.xml").finish().assert_says(2, "2 passed, 1 failed");
    folder.write(
        "Read.java",
        r#"class Read { public static void main(String[] a) throws Exception {
            var xml = javax.xml.parsers.DocumentBuilderFactory.newInstance().newDocumentBuilder().parse("reports/all.xml");
            for (var question : a) System.out.println(javax.xml.xpath.XPathFactory.newInstance().newXPath().evaluate(question, xml));
        } }"#,
    );
    let questions = "/*/@tests /*/@failures /*/@errors //failure/../@name //failure/@message substring(//failure,1,5) //error/../@file";
    let answers = "4\n1\n1\ntest_tax (vm)\nassertion failed: got '\"', wanted 'b'\n<&]]>\nbroken.ted\n";
    assert_eq!(tool(&folder, &format!("java Read.java {questions}")), ended(0, answers, ""));
}
