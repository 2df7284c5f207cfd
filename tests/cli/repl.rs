//! `ted repl`, through a pipe.

use crate::{Ended, Folder};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

fn converse(folder: &Folder, language: &str, lines: &str) -> Ended {
    let input = std::fs::File::open(folder.write("input", lines)).expect("it was written");
    folder.ted(&format!("repl --lang {language}")).stdin(input).output().expect("it starts").into()
}

#[test]
fn definitions_and_values_last_and_nothing_runs_twice() {
    let folder = Folder::with(
        "Class Pet as\n let age = 1 in fun grow(): this.age = this.age + 1 endfun endclass\nlet rex = Pet() in print('loaded')",
    );
    let entries = [
        ("let name = print('asking') & read_line().unwrap()\nAda", "asking\nname = 'Ada' : str"),
        (
            "fun greet(who: str):\n  \"Hello, ${who}, and welcome\"\nendfun\nlet later = fun(): greet(name) endfun",
            "later = <fun> : fun() str",
        ),
        ("fun greet(n: int): n endfun\n(later(), greet(1))", "('Hello, Ada, and welcome', 1) : (str, int)"),
        (":type [print(1)]", "List<void>"),
        ("let fun twice(n: int): 2 * n endfun in let seen = {}", "seen = {} : Dict<_, _>"),
        ("import Math;\nseen.put(twice(4), Math.power(2, 70))", "{8: 1180591620717411303424} : Dict<int, int>"),
        (":load main.ted", "loaded"),
        (
            "Class Cat extends Pet as endclass\nClass Ant extends Pet as endclass\nlet ant: Pet = Ant()",
            "ant = Ant(age = 1) : Pet",
        ),
        (
            "rex.grow()\nrex.grow(); fail('lost')\nnonsense\n[Cat(), ant, rex]",
            "[Cat(age = 1), Ant(age = 1), Pet(age = 2)] : List<Pet>",
        ),
        ("if rex.age > 1 then :old\nelse :young\nexit(3)\nprint('unseen')", ":old : atom"),
    ];
    let session = converse(&folder, "ted", &entries.map(|(entry, _)| entry).join("\n"));
    assert_eq!(session.output, entries.map(|(_, shown)| format!("{shown}\n")).concat(), "{}", session.errors);
    session.assert_says(3, "error: lost");
    session.assert_says(3, "`nonsense` is not defined");
}

#[test]
fn ctrl_c_stops_a_loop_and_keeps_the_variables() {
    let folder = Folder::with("");
    let mut repl = folder.ted("repl").stdin(Stdio::piped()).spawn().expect("it starts");
    let mut lines = BufReader::new(repl.stdout.take().expect("it is a pipe")).lines().map_while(Result::ok);
    let entries = b"let n = 41\nfun spin() void: spin() endfun\nprint('spinning'); spin()\nn + 1\n";
    repl.stdin.take().expect("it is a pipe").write_all(entries).expect("it reads");
    assert_eq!(lines.nth(1).as_deref(), Some("spinning"));
    assert!(
        folder
            .command("sh")
            .args(["-c", &format!("kill -INT {}", repl.id())])
            .status()
            .is_ok_and(|status| status.success())
    );
    assert_eq!(lines.collect::<Vec<_>>(), ["stopped", "42 : int"]);
    assert!(repl.wait().is_ok_and(|status| status.success()));
}

#[test]
fn m_sharp_keeps_its_variables_and_curves() {
    let folder = Folder::with("");
    let session = converse(
        &folder,
        "mat",
        "let a = 2\ndef f(x) = a * x\nset a = 1 / 0\nset a = a + 1\nf(5)\nprint a\na > 1\n:type a < 1\ngraph(f(x))\ngraph(x ^ 2)\n",
    );
    assert_eq!(session.output, "15 : number\n3\ntrue : condition\ncondition\n", "{}", session.errors);
    assert!(
        std::fs::read_to_string(folder.path("repl.svg")).is_ok_and(|svg| svg.contains("f(x)") && svg.contains("x ^ 2"))
    );
}

#[test]
fn flp_keeps_its_variables_and_structs() {
    let entries = "var n = 1\nlet bump = func () set n = (n + 1)\ncall bump ()\nbegin call bump (); oops end\n(n *\n21)\n\
                   struct pair { a b }\nlet p = new pair (n, \"x\")\nget p.b\n";
    let session = converse(&Folder::with(""), "flp", entries);
    assert_eq!(session.output, "42 : number\n\"x\" : string\n", "{}", session.errors);
}

#[test]
fn ulan_keeps_its_variables_and_definitions() {
    let entries = "xs = {1, 2}\nys = xs\nprintln(\"once\")\nDefine function twice(n : Number) as\n   return 2 * n\n\n\
                   ys.pushBack(twice(4))\nxs.pushBack(1 / 0)\nxs\ntwice(xs[2]) > 3\n";
    let session = converse(&Folder::with(""), "ulan", entries);
    assert_eq!(session.output, "once\n{1, 2, 8} : Container\nTrue : Boolean\n", "{}", session.errors);
}

fn assert_replies(language: &str, entries: &[(&str, &str)]) -> Ended {
    let lines: Vec<_> = entries.iter().map(|(entry, _)| *entry).collect();
    let session = converse(&Folder::with(""), language, &lines.join("\n"));
    let replies = entries.iter().map(|(_, reply)| *reply).filter(|reply| !reply.is_empty());
    assert_eq!(session.output.lines().collect::<Vec<_>>(), replies.collect::<Vec<_>>(), "{}", session.errors);
    session
}

#[test]
fn flp_tells_types_and_runs_nothing_for_them() {
    let entries = [
        ("var n = 1 word = \"x\"", ""),
        (":type n", "number"),
        ("set n = list(1)", ""),
        (":type n", "list"),
        (":type begin set n = 2; (n < 3) end", "boolean"),
        (":type let m = word in if true { m else concat(m, m) }", "string"),
        (":type first(n)", "any"),
        (":type nothing", ""),
        ("first(n)", "1 : number"),
    ];
    assert_replies("flp", &entries).assert_says(0, "nothing");
}

#[test]
fn ulan_tells_classes_and_runs_nothing_for_them() {
    let entries = [
        ("Define class \"P\" as\n   x : Number\n\nDefine function loud(x) as\n   println(\"ran\")\n   return x\n", ""),
        ("n = 1\np = _P_(2)\nxs = {1}\nf = (x) : x", ""),
        (":type loud(n) + p.x()", "Number"),
        ("n = \"one\"", ""),
        (":type n + 1", "String"),
        (":type p", "P"),
        (":type xs.pushBack(2)", "Void"),
        (":type xs[0]", "Any"),
        ("xs", "{1} : Container"),
        ("p", "P(2) : P"),
        ("f", "<Functional> : Functional"),
        (":type n = 2", ""),
    ];
    assert_replies("ulan", &entries).assert_says(0, "`:type` needs an expression");
}

#[test]
fn a_process_and_an_inbox_outlive_their_entry() {
    let entries = [
        ("import Process;", ""),
        ("fun echo(jobs: Inbox<(str, Pid<str>)>, seen: str) void:", ""),
        ("let (word, back) = jobs.receive() in back.send(seen + word); echo(jobs, seen + word) endfun", ""),
        ("let me: Inbox<str> = Process.inbox() in NULL", ""),
        ("let server = Process.spawn(fun(jobs): echo(jobs, '') endfun) in NULL", ""),
        ("server.send(('a constant that is newer than the server', me.pid()))", ""),
        ("me.receive()", "'a constant that is newer than the server' : str"),
        ("me.receive()\nfail('lost')", ""),
        ("server.send(('!', me.pid())); me.receive()", "'a constant that is newer than the server!' : str"),
    ];
    assert_replies("ted", &entries).assert_says(0, "error: deadlock");
}

#[test]
fn a_definition_can_be_made_again() {
    let ulan = [
        ("Using defined syntax", ""),
        ("Define class \"P\" as\n   x\n\nDefine class \"P\" as\n   x\n   y\n", ""),
        ("Define left infix operator \"to\" prec 1\nDefine right infix operator \"to\" prec 1", ""),
        ("Define operation (a) to (b) as\n   return 0\n\nDefine operation (a) to (b) as\n   return a - b\n", ""),
        ("Define syntax for P from \"'p!'\" as\n   return _P_(0, 0)\n", ""),
        ("Define syntax for P from \"'p!'\" as\n   return _P_(1, 9 to 5 to 2)\n", ""),
        ("p!", "P(1, 6) : P"),
    ];
    assert_eq!(assert_replies("ulan", &ulan).errors, "");
    let flp = [("struct s { a }\nstruct s { a b }", ""), ("get new s (1, 2).b", "2 : number")];
    assert_eq!(assert_replies("flp", &flp).errors, "");
    let msharp = [("let a = 1\nlet a = a + 1\ndef f(x) = x\ndef f(x) = a * x\n1 +", ""), ("f(4)", "8 : number")];
    assert_replies("mat", &msharp).assert_says(0, "print 1 +");
}

#[test]
fn a_kept_function_knows_a_subclass_that_comes_later() {
    assert_replies("ted", &[
        ("Class Pet as fun call() str: 'pet' endfun endclass", ""),
        ("let call = fun(x: Pet): x.call() endfun", "call = <fun> : fun(Pet) str"),
        ("Class Cat extends Pet as let lives = 9 in endclass", ""),
        ("let rest = fun(x: Pet): (str(x), x == x, x < Pet(), match x with case _: Cat then 1 case _ then 0 endmatch) endfun", "rest = <fun> : fun(Pet) (str, bool, bool, int)"),
        ("Class Lion extends Cat as fun call() str: 'roar' endfun endclass", ""),
        ("(call(Lion()), call(Cat()))", "('roar', 'pet') : (str, str)"),
        ("rest(Lion())", "('Lion(lives = 9)', TRUE, TRUE, 1) : (str, bool, bool, int)"),
        ("Class Old extends Cat as fun call() str: this.lives = 1; '' endfun endclass", ""),
    ])
    .assert_says(0, "`call` cannot start to change `this` while `call` holds a function");
}

#[test]
fn the_latest_meaning_of_a_name_counts() {
    assert_replies(
        "ted",
        &[
            ("let c = 1", "c = 1 : int"),
            ("const c = 2", ""),
            ("c", "2 : int"),
            ("let c = 3", "c = 3 : int"),
            ("fun c(n: int): n endfun", ""),
            ("c(4)", "4 : int"),
        ],
    );
}

#[test]
fn a_var_is_assigned_by_later_entries_and_a_loop_may_span_lines() {
    let entries = [
        ("var total = 0", "total = 0 : int"),
        ("for i in 0..4 do\n  total += i\nendfor\nlet before = () => total", "before = <fun> : fun() int"),
        ("while TRUE do\n  total *= 2;\n  if total > 20 do\n    break\n  endif\nendwhile", ""),
        ("if total == 24 do\n  print((before(), total))\nelse\n  print('no')\nendif", "(6, 24)"),
        ("var rows = Array.make(2, {'a': 1}) in NULL", ""),
        ("rows[1]['a'] += 1; 'x'.to_int()?\nrows[0]['b'] = '2'.to_int()?", ""),
        ("rows", "Array[{'a': 1, 'b': 2}, {'a': 1}] : Array<Dict<str, int>>"),
        ("import Math as M with gcd\ngcd(4, M.isqrt(36)) * 0.25d", "0.5 : Decimal"),
    ];
    assert_replies("ted", &entries).assert_says(0, "error: unwrap of None");
}

#[test]
fn an_interface_value_is_kept_and_meets_later_implementations() {
    let entries = [
        ("Interface Sized as\n  fun size() int\n  var fun grow() void: NULL endfun\nendinterface", ""),
        (
            "Class Box implements Sized as let n = 1 in fun size(): this.n endfun fun grow(): this.n += 1 endfun endclass",
            "",
        ),
        ("var box: Sized = Box()", "box = Box(n = 1) : Sized"),
        (
            "let sizes = (all: List<Sized>) => all.sort().map(it => it.size())",
            "sizes = <fun> : fun(List<Sized>) List<int>",
        ),
        ("Extend int implements Sized as\n  fun size() int: this endfun\nendextend", ""),
        ("Enum Ant implements Sized as Worker fun size() int: 6 endfun endenum", ""),
        ("Class Crate extends Box as fun size() int: 99 endfun endclass", ""),
        ("box.grow()\nsizes([42, Crate(), box, Worker])", "[6, 2, 99, 42] : List<int>"),
        ("match box with case it: Box then it.n case _ then 0 endmatch", "2 : int"),
    ];
    assert_eq!(assert_replies("ted", &entries).errors, "");
}

#[test]
fn a_type_gets_no_new_order_while_a_set_has_the_old() {
    let reverse = "Extend P implements Ordered as fun compare(other: P) int: other.x - this.x endfun endextend";
    let entries = [
        ("Class P as let x: int in endclass\nInterface Any as endinterface\nExtend P implements Any as endextend", ""),
        ("let all: Set<Any> = Set.from([P(1), P(2), P(3)]) in let one = P(1) in NULL", ""),
        (reverse, ""),
        ("(all.has(P(3)), one < P(2))", "(TRUE, TRUE) : (bool, bool)"),
        ("let all = 0", "all = 0 : int"),
        (reverse, ""),
        ("one < P(2)", "FALSE : bool"),
    ];
    assert_replies("ted", &entries).assert_says(0, "`P` cannot get a new order while `all` is kept");
}

#[test]
fn imports_come_from_the_project_too() {
    let folder = Folder::with("");
    folder.write("ted.toml", "");
    folder.write("src/Rates.ted", "const vat = 21");
    assert_eq!(converse(&folder, "ted", "import Rates\nRates.vat").output, "21 : int\n");
}
