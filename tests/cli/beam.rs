//! What only the BEAM has: the escript, Core Erlang, and processes on other nodes.

use crate::*;
use std::io::Read;

#[test]
fn a_plain_node_runs_our_code_and_its_loss_reaches_watch() {
    let mut cluster = Cluster::with(
        "import Process;
        const factor = List.range(1, 4).sum()
        fun serve(inbox: Inbox<(int, Pid<int>)>) void:
            let (n, reply) = inbox.receive() in
            print('asked'); reply.send(factor / n); serve(inbox)
        endfun
        let node = args().first().unwrap() in
        let answers: Inbox<int> = Process.inbox() in
        print(Process.spawn_on('nobody@127.0.0.1', serve));
        let failing = Process.spawn_on(node, serve).unwrap() in
        failing.send((0, answers.pid()));
        print((Process.watch(failing).receive(), Process.watch(failing).receive()));
        let server = Process.spawn_on(node, serve).unwrap() in
        let ending = Process.watch(server) in
        server.send((2, answers.pid()));
        print(answers.receive());
        print(ending.receive());
        print(Process.watch(server).receive())",
    );
    let mut main = Running::start(&mut cluster.run());
    let failures = "(Err('division by zero'), Err('division by zero'))\n";
    for wanted in ["Err('cannot reach node nobody@127.0.0.1')\n", "asked\n", failures, "asked\n", "3\n"] {
        assert_eq!(main.line(), wanted);
    }
    cluster.worker = None;
    let lost = "Err('lost the connection to node worker@127.0.0.1')\n";
    assert_eq!([main.line(), main.line(), main.line()], [lost, lost, ""]);
    let mut errors = String::new();
    main.0.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
    assert_eq!((main.0.wait().unwrap().code(), &*errors), (Some(0), "error: division by zero\n  at main.ted:5\n"));
}

#[test]
fn an_escript_joins_a_cluster_through_the_environment() {
    let cluster = Cluster::with(include_str!("../../examples/processes/word_count.ted"));
    cluster.folder.ted("build -t beam -o . main.ted").finish().assert_says(0, "escript ./main.escript");
    let input = cluster.folder.write("input", "a b\nb c\nc b\nc c\n");
    let run = |node: &str| {
        let mut command = cluster.joined(cluster.folder.command("escript"));
        command.args(["main.escript", "worker@127.0.0.1"]).env("TED_NODE", node);
        command.stdin(fs::File::open(&input).unwrap()).finish()
    };
    let counts = "4 c\n3 b\n1 a\n";
    assert_eq!(run("main@127.0.0.1"), ended(0, counts, ""));
    let advice = "cannot reach node worker@127.0.0.1: this program is no node; name it with --node or TED_NODE\n";
    assert_eq!(run(""), ended(0, counts, advice));
    run("worker@127.0.0.1").assert_says(1, "error: cannot start node worker@127.0.0.1");
}

#[test]
fn a_runaway_on_another_node_ends_alone() {
    let cluster = Cluster::with(
        "import Process;
        fun runaway(n: int) int: 1 + runaway(n + 1) endfun
        let remote = Process.spawn_on(args().first().unwrap(), fun(_: Inbox<int>): runaway(0) endfun) in
        print(Process.watch(remote.unwrap()).receive());
        let nothing: Inbox<int> = Process.inbox() in
        print(nothing.receive())",
    );
    assert_eq!(cluster.run().finish(), ended(1, "Err('stack overflow')\n", "error: stack overflow\nerror: deadlock\n"));
}

#[test]
fn deadlock_is_seen_across_nodes_but_not_while_a_remote_process_sleeps() {
    let cluster = Cluster::with(
        "import Process;
        let answers: Inbox<str> = Process.inbox() in
        let reply = answers.pid() in
        Process.spawn_on(args().first().unwrap(), fun(inbox: Inbox<str>):
            Process.sleep(1000); reply.send('awake'); reply.send(inbox.receive())
        endfun).unwrap();
        print(answers.receive());
        print(answers.receive())",
    );
    assert_eq!(cluster.run().finish(), ended(1, "awake\n", "error: deadlock\n"));
}

#[test]
fn what_only_another_node_holds_is_not_forgotten() {
    let cluster = Cluster::with(
        "import Process;
        let home: Inbox<Task<int>> = Process.inbox() in
        let reply = home.pid() in
        let holder = Process.spawn_on(args().first().unwrap(), fun(inbox: Inbox<Task<int>>):
            let first = inbox.receive() in
            inbox.receive(); reply.send(first)
        endfun).unwrap() in
        holder.send(Process.async(fun(): 42 endfun));
        List.range(0, 200).each(fun(n): Process.async(fun(): List.range(0, 5000) endfun).await() endfun);
        holder.send(Process.async(fun(): 0 endfun));
        print(home.receive().await())",
    );
    assert_eq!(cluster.run().finish(), ended(0, "42\n", ""));
}

#[test]
fn a_socket_serves_a_process_on_another_node() {
    let cluster = Cluster::with(
        "import Net; import Process;
        let listener = Net.listen(0).unwrap() in
        let client = Net.connect('127.0.0.1', Net.port(listener).unwrap()).unwrap() in
        Process.spawn_on(args().first().unwrap(), fun(_: Inbox<int>):
            let server = Net.accept(listener).unwrap() in
            Net.write_line(server, Net.read_line(server).unwrap().unwrap().upper()).unwrap();
            Net.close(server).unwrap()
        endfun).unwrap();
        Net.write_line(client, 'far').unwrap();
        print((Net.read_line(client), Net.read_line(client)))",
    );
    assert_eq!(cluster.run().finish(), ended(0, "(Ok(Some('FAR')), Ok(None))\n", ""));
}

#[test]
fn only_the_beam_has_nodes() {
    Folder::with("print(1)").ted("run --node a main.ted").finish().assert_says(2, "`--node` needs `-t beam`");
}

#[test]
fn an_escript_gets_its_arguments_whole() {
    let folder = Folder::with("print(args())");
    folder.ted("build -t beam -o . main.ted").finish().assert_says(0, "main.escript");
    assert!(folder.path("ebin/ted_program_main.beam").is_file());
    fs::remove_dir_all(folder.path("ebin")).unwrap();
    let run = folder.command("./main.escript").args(["-s", "", "-extra", "--", "+P", "ñ"]).env("LC_ALL", "C").finish();
    assert_eq!(run, ended(0, "['-s', '', '-extra', '--', '+P', 'ñ']\n", ""));
}

#[test]
fn unchecked_arithmetic_fails_at_the_users_line() {
    let source = "fun grow(x: double) double:\n    let y = x * 10 in\n    y * y\nendfun\n";
    for (call, line) in [("grow(1e308)", 2), ("grow(1e200)", 3), ("[1e308, 1e308].sum()", 5)] {
        let folder = Folder::with(&format!("{source}print({call})"));
        let errors = format!("error: result is not a finite number\n  at main.ted:{line}\n");
        assert_eq!(folder.ted("run -O0 -t beam main.ted").finish(), ended(1, "", &errors));
    }
}

#[test]
fn arithmetic_before_a_branch_fails_on_both_ways() {
    let source = "fun step(x: double, n: int) double:\n    let y = x * x in\n    if n == 0 then x else y + n\nendfun\n";
    for turns in ["args().length()", "args().length() + 1"] {
        let folder = Folder::with(&format!("{source}print(step(1e200 + args().length(), {turns}))"));
        let errors = "error: result is not a finite number\n  at main.ted:2\n";
        assert_eq!(folder.ted("run -t beam main.ted").finish(), ended(1, "", errors));
    }
}

#[test]
fn the_listing_is_core_erlang() {
    let folder = Folder::with("fun half(x: double) double:\n    x / 2\nendfun\nprint(half(3))");
    let listing = folder.ted("emit -O0 core main.ted").finish();
    for text in ["module 'ted_program'", "'half#", "call 'erlang':'/'(X_", "-| [2, {'file', \"main.ted\"}]"] {
        listing.assert_says(0, text);
    }
}

/// Runs a program beside an Erlang module `helper` with these functions.
fn with_erlang(functions: &str, source: &str) -> Ended {
    let folder = Folder::with(source);
    let module = folder.write("code/helper.erl", format!("-module(helper).\n-compile(export_all).\n{functions}"));
    folder.command("erlc").args(["-o", "code"]).arg(module).finish().assert_says(0, "");
    let input = fs::File::open(folder.write("input", "one\ntwo\n")).expect("it was written");
    folder.ted("run -t beam --erl-path code main.ted").stdin(input).finish()
}

#[test]
fn erlang_code_prints_and_reads_on_the_programs_streams() {
    let functions = r#"talk(Text) ->
        io:format("~ts ~b~n", [Text, 1]),
        {_, Child} = spawn_monitor(fun() -> io:put_chars("child\n") end),
        receive {'DOWN', Child, _, _, _} -> ok end,
        {'EXIT', {badarg, _}} = (catch io:format("~b", [text])),
        list_to_binary(io:get_line("> "))."#;
    let source = "extern fun talk(text: str) str: beam 'helper:talk' endfun
        print('before'); write(talk('año')); print(read_line())";
    assert_eq!(with_erlang(functions, source), ended(0, "before\naño 1\nchild\n> one\nSome('two')\n", ""));
}

#[test]
fn the_crash_of_a_linked_erlang_process_is_an_error() {
    let functions = "crash() -> spawn_link(fun() -> error(boom) end), receive after infinity -> ok end.";
    let source = "import Process;
        extern fun crash() void: beam 'helper:crash' endfun
        let child = Process.spawn(fun(_: Inbox<int>): crash() endfun) in
        print((Process.watch(child).receive(), Process.watch(child).receive()));
        print(attempt(fun(): Process.async(crash).await() endfun));
        crash()";
    let message = "a linked Erlang process failed: boom";
    let output = format!("(Err('{message}'), Err('{message}'))\nErr('{message}')\n");
    assert_eq!(with_erlang(functions, source), ended(1, &output, &format!("error: {message}\n").repeat(2)));
}

#[test]
fn a_program_on_which_erlc_crashes_is_compiled_without_type_analysis() {
    let folder = Folder::with(include_str!("../programs/found/impossible_case.ted"));
    assert_eq!(folder.run("beam").finish(), ended(0, "None\n", ""));
}

#[test]
fn another_node_is_sent_every_module_that_a_program_carries() {
    let folder = Folder::with("import Process;\nprint(Process.spawn_on('a@b', fun(inbox: Inbox<int>): NULL endfun))");
    folder.ted("build -t beam main.ted").finish().assert_says(0, "built");
    let sent =
        include_str!("../../runtime-erlang/ted_node.erl").split(['[', ']', ',']).map(str::trim).collect::<Vec<_>>();
    for file in fs::read_dir(folder.path("build/ebin")).unwrap() {
        let module = file.unwrap().file_name().to_string_lossy().replace(".beam", "");
        assert!(module.starts_with("ted_program") || sent.contains(&&*module), "{module}");
    }
}
