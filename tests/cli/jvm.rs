//! What only the JVM has: the jar, and processes on both kinds of thread.

use crate::*;

/// Builds the jar once, and gives how it ended on the usual `java` and on one that has virtual threads.
fn on_both_javas(source: &str) -> [Ended; 2] {
    let folder = Folder::with(source);
    folder.ted("build -t jvm -o . main.ted").finish().assert_says(0, "main.jar");
    [Path::new("java"), &folder.newer_java()].map(|java| folder.command(java).args(["-jar", "main.jar"]).finish())
}

#[track_caller]
fn assert_prints(source: &str, output: &str) {
    assert_eq!(on_both_javas(source), [ended(0, output, ""), ended(0, output, "")]);
}

#[test]
fn a_small_program_makes_a_small_jar() {
    let folder = Folder::with("print('hello')");
    folder.ted("build -t jvm -o . main.ted").finish().assert_says(0, "java -jar ./main.jar");
    let size = fs::metadata(folder.path("main.jar")).unwrap().len();
    assert!(size < 50_000, "{size} bytes");
}

#[test]
fn the_listing_shows_methods_and_lines() {
    let folder = Folder::with("fun half(x: double) double:\n    x / 2\nendfun\nprint(half(3))");
    let listing = folder.ted("emit -O0 class main.ted").finish();
    for text in ["class Main extends Closure", "static method half#", "(D)D\n", "// line 2", "ddiv"] {
        listing.assert_says(0, text);
    }
}

#[test]
fn a_trace_names_the_function_that_a_shared_method_was_in() {
    let folder = Folder::with(
        "fun even(n: int) int:\n    if n == 0 then 0 else odd(n - 1)\nendfun\n\
         fun odd(n: int) int:\n    if n == 0 then 1 / n else even(n - 1)\nendfun\n\
         print(even(7));\nprint(0)",
    );
    let run = folder.ted("run -O0 -t jvm main.ted").env("TED_TRACE", "1").finish();
    run.assert_says(1, "  at main.ted:5\n  in odd (main.ted:5)\n");
}

#[test]
fn busy_processes_starve_no_other() {
    let source = "import Process;
        fun spin(n: int) int: spin(n + 1) endfun
        fun fork(n: int) int: if n == 0 then 1 else fork(n - 1) + fork(n - 1) endfun
        List.range(0, 16).each(fun(i):
            Process.spawn(fun(inbox: Inbox<int>): if i % 2 == 0 then spin(0) else fork(200) endfun)
        endfun);
        print(Process.async(fun(): Process.sleep(20); 42 endfun).await())";
    assert_prints(source, "42\n");
}

#[test]
fn a_process_recurses_as_deep_as_the_top_level() {
    let source = "import Process;
        fun sum(n: int) int: if n == 0 then 0 else n + sum(n - 1) endfun
        fun relay(n: int, next: fun(int) int) int:
            if n == 0 then next(0) else 1 + relay(n - 1, fun(x): next(x) endfun)
        endfun
        print(Process.async(fun(): (sum(1_000_000), relay(1_000_000, fun(x): x endfun)) endfun).await())";
    assert_prints(source, "(500000500000, 1000000)\n");
}

#[test]
fn a_runaway_process_ends_alone() {
    let source = "import Process;
        fun runaway(n: int) int: 1 + runaway(n + 1) endfun
        print(Process.watch(Process.spawn(fun(inbox: Inbox<int>): runaway(0) endfun)).receive())";
    for run in on_both_javas(source) {
        assert_eq!(run, ended(0, "Err('stack overflow')\n", "error: stack overflow\n"));
    }
}

#[test]
fn messages_of_every_shape_arrive_in_order() {
    let source = "import Process;
        let inbox: Inbox<(int, int)> = Process.inbox() in
        let pid = inbox.pid() in
        List.range(0, 4).each(fun(who):
            Process.spawn(fun(unused: Inbox<int>): List.range(0, 5000).each(fun(n): pid.send((who, n)) endfun) endfun)
        endfun);
        print(List.range(0, 20_000).fold(Array.make(4, 0), fun(next, _):
            let (who, n) = inbox.receive() in
            assert_eq(n, next[who]);
            next.set(who, n + 1)
        endfun));
        let numbers: Inbox<int> = Process.inbox() in
        let fractions: Inbox<double> = Process.inbox() in
        numbers.pid().send(10000000000000000000000);
        fractions.pid().send(0.5);
        print((numbers.receive_within(0), fractions.receive_within(0), fractions.receive_within(1)))";
    assert_prints(source, "Array[5000, 5000, 5000, 5000]\n(Some(10000000000000000000000), Some(0.5), None)\n");
}

#[test]
fn waiting_for_nothing_is_a_deadlock() {
    let source = "import Process;
        print(Process.watch(Process.spawn(fun(inbox: Inbox<int>): inbox.receive() endfun)).receive())";
    assert_eq!(on_both_javas(source), [ended(1, "", "error: deadlock\n"), ended(1, "", "error: deadlock\n")]);
}

#[test]
fn sockets_work_on_both_kinds_of_thread() {
    let source = include_str!("../programs/processes/sockets.ted");
    let lines = source.lines().filter_map(|line| line.split_once("// prints: "));
    assert_prints(source, &lines.map(|(_, line)| format!("{line}\n")).collect::<String>());
}

#[test]
fn what_java_code_prints_keeps_its_place() {
    let folder = Folder::with(
        "extern fun say(text: str) void: jvm 'Helper.say' endfun\nprint('before'); say('hello'); print('after')",
    );
    folder.write("Helper.java", "public class Helper { public static void say(String s) { System.out.println(s); } }");
    folder.command("javac").args(["-d", "code", "Helper.java"]).finish().assert_says(0, "");
    let run = folder.ted("run -t jvm --classpath code main.ted").finish();
    assert_eq!(run, ended(0, "before\nhello\nafter\n", ""));
}
