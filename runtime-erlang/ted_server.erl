%% Compiles and runs one program after another on one node, until its input ends.
%%
%% Numbers are 32 bits, big-endian, and a blob is its size and its bytes. A request is the number of modules, the
%% name and the Core Erlang text of each, the number of arguments, a blob for each, and standard input. The first
%% module starts the program. The answer is the status, standard output and standard error.
-module(ted_server).

-export([main/0]).

%% The status of a program that the Erlang compiler refuses.
-define(REFUSED, 2).

-spec main() -> no_return().
main() ->
    ted_run:end_on_sigterm(),
    %% A crash of the compiler is printed, and must not land among the answers.
    group_leader(whereis(standard_error), self()),
    %% The compiler runs in this process, and a large heap spares it most collections.
    _ = process_flag(min_heap_size, 4000000),
    serve(open_port({fd, 0, 1}, [binary, eof]), <<>>).

-spec serve(port(), binary()) -> no_return().
serve(Port, Unread) ->
    {Modules, AfterCode} = blobs(Port, 2, Unread),
    {Arguments, AfterArguments} = blobs(Port, 1, AfterCode),
    {Input, Rest} = blob(Port, AfterArguments),
    {Status, Out, Err} = run(Modules, [ted_text:lenient(Argument) || Argument <- Arguments], Input),
    port_command(Port, [<<Status:32, (iolist_size(Out)):32>>, Out, <<(iolist_size(Err)):32>>, Err]),
    serve(Port, Rest).

-spec run([binary()], [binary()], binary()) -> {byte(), iodata(), iodata()}.
run(Modules, Arguments, Input) ->
    try load(Modules) of
        [Program | _] = Loaded ->
            Status = ted_run:execute(Program, Arguments, Input, self()),
            lists:foreach(fun forget/1, Loaded),
            {Status, written(out), written(err)}
    catch
        throw:{refused, Why} ->
            {?REFUSED, [], unicode:characters_to_binary(io_lib:format("error: erlc failed: ~tP~n", [Why, 40]))}
    end.

%% Takes names and texts in turn. It loads nothing unless all compile.
-spec load([binary()]) -> [module()].
load([]) ->
    [];
load([_Name, Core | Others]) ->
    {ok, Tokens, _} = core_scan:string(binary_to_list(Core)),
    {ok, Tree} = core_parse:parse(Tokens),
    case compile(Tree) of
        {ok, Module, Code} ->
            Loaded = load(Others),
            {module, Module} = code:load_binary(Module, "", Code),
            [Module | Loaded];
        Refusal ->
            throw({refused, Refusal})
    end.

%% Tries again without type analysis, for the reason that `erlc.rs` gives. The compiler prints its own crash.
-spec compile(cerl:c_module()) -> term().
compile(Tree) ->
    Options = [from_core, clint, no_spawn_compiler_process, return_errors],
    case silently(fun() -> compile:noenv_forms(Tree, Options) end) of
        {ok, _, _} = Compiled -> Compiled;
        _ -> compile:noenv_forms(Tree, [no_type_opt | Options])
    end.

-spec silently(fun(() -> T)) -> T.
silently(Work) ->
    {Leader, Sink} = {group_leader(), spawn(fun discard_output/0)},
    group_leader(Sink, self()),
    try
        Work()
    after
        group_leader(Leader, self()),
        Sink ! stop
    end.

-spec discard_output() -> ok.
discard_output() ->
    receive
        {io_request, From, Reply, _} ->
            From ! {io_reply, Reply, ok},
            discard_output();
        stop ->
            ok
    end.

-spec forget(module()) -> ok.
forget(Program) ->
    _ = [persistent_term:erase(Key) || {{Owner, _} = Key, _} <- persistent_term:get(), Owner =:= Program],
    true = code:delete(Program),
    _ = code:purge(Program),
    ok.

-spec written(out | err) -> [binary()].
written(Stream) ->
    receive {Stream, Bytes} -> [Bytes | written(Stream)] after 0 -> [] end.

%% A count, and so many times `Each` blobs.
-spec blobs(port(), pos_integer(), binary()) -> {[binary()], binary()}.
blobs(Port, Each, Unread) ->
    {<<Count:32>>, Rest} = bytes(Port, 4, Unread),
    lists:mapfoldl(fun(_, Left) -> blob(Port, Left) end, Rest, lists:seq(1, Count * Each)).

-spec blob(port(), binary()) -> {binary(), binary()}.
blob(Port, Unread) ->
    {<<Size:32>>, Rest} = bytes(Port, 4, Unread),
    bytes(Port, Size, Rest).

-spec bytes(port(), non_neg_integer(), binary()) -> {binary(), binary()}.
bytes(_, Size, Unread) when byte_size(Unread) >= Size ->
    split_binary(Unread, Size);
bytes(Port, Size, Unread) ->
    receive
        {Port, {data, More}} -> bytes(Port, Size, <<Unread/binary, More/binary>>);
        {Port, eof} -> halt(0)
    end.
