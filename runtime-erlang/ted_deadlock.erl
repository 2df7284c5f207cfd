%% Finds out whether every process of a run, on every node, waits for a message that cannot come. It polls, so sending
%% and receiving keep no count and cost nothing extra.
%%
%% A snapshot is not atomic. But if two are the same, and all that was on its way between nodes has arrived in the
%% meantime, then nothing ran and nothing will.
-module(ted_deadlock).

-export([detect/2, snapshot_node/1, flush/1]).

%% `busy` names the process that last disproved a deadlock: it often does so again, which saves looking at the rest.
%% `waiting` holds the work done so far by each process, all of which were waiting.
-type snapshot() :: unknown | {busy, pid()} | {waiting, [{pid(), integer()}]}.

%% The time between two snapshots, in milliseconds. It doubles while the program is busy.
-define(SHORTEST_PAUSE, 50).
-define(LONGEST_PAUSE, 400).
%% Being inspected costs a process up to this many reductions. Taking a message and waiting again costs more.
-define(INSPECTION_COST, 2).

%% Tells the root supervisor when there is a deadlock.
-spec detect(pid(), pid()) -> deadlock.
detect(Supervisor, Main) ->
    detect(Supervisor, Main, unknown, ?SHORTEST_PAUSE).

-spec detect(pid(), pid(), snapshot(), pos_integer()) -> deadlock.
detect(Supervisor, Main, Earlier, Pause) ->
    receive after Pause -> ok end,
    Likely = [Main | [Pid || {busy, Pid} <- [Earlier], node(Pid) =:= node(), is_process_alive(Pid)]],
    Now = case snapshot(Likely, []) of
        {waiting, _} -> snapshot_run(Supervisor);
        Busy -> Busy
    end,
    case {is_unchanged(Earlier, Now), Now} of
        {true, _} -> Supervisor ! deadlock;
        {false, {waiting, _}} -> detect(Supervisor, Main, Now, ?SHORTEST_PAUSE);
        {false, _} -> detect(Supervisor, Main, Now, min(2 * Pause, ?LONGEST_PAUSE))
    end.

%% The processes of a node that has been lost are gone, and their watchers have been told.
-spec snapshot_run(pid()) -> snapshot().
snapshot_run(Root) ->
    Known = case ted_run:call(Root, remotes) of {ok, All} -> All; gone -> exit(normal) end,
    case [Remote || Remote <- Known, lists:member(node(Remote), nodes(connected))] of
        [] ->
            snapshot_node(Root);
        Remotes ->
            Supervisors = [Root | Remotes],
            Nodes = [node(Supervisor) || Supervisor <- Supervisors],
            try
                lists:foreach(fun(Node) -> erpc:call(Node, ?MODULE, flush, [Nodes]) end, Nodes),
                lists:foldl(fun add_node/2, {waiting, []}, Supervisors)
            catch
                error:_ -> unknown
            end
    end.

-spec add_node(pid(), snapshot()) -> snapshot().
add_node(Supervisor, {waiting, Others}) ->
    case erpc:call(node(Supervisor), ?MODULE, snapshot_node, [Supervisor]) of
        {waiting, Its} -> {waiting, Its ++ Others};
        Busy -> Busy
    end;
add_node(_, Busy) ->
    Busy.

%% Returns when all that this node has sent to the others has arrived: two nodes share one connection, which a call
%% cannot overtake. Nothing is on its way to a node that this one neither has nor is making a connection to.
-spec flush([node()]) -> ok.
flush(Nodes) ->
    _ = erpc:multicall([Node || Node <- Nodes, lists:member(Node, nodes(known))], erlang, node, []),
    ok.

-spec is_unchanged(snapshot(), snapshot()) -> boolean().
is_unchanged({waiting, Before}, {waiting, Now}) when length(Before) =:= length(Now), Now =/= [] ->
    IsIdle = fun({{Old, Done}, {Pid, Work}}) -> Old =:= Pid andalso Work - Done =< ?INSPECTION_COST end,
    lists:all(IsIdle, lists:zip(Before, Now));
is_unchanged(_, _) ->
    false.

%% Looks at the processes of a supervisor on this node.
-spec snapshot_node(pid()) -> snapshot().
snapshot_node(Supervisor) ->
    snapshot([Pid || Pid <- processes(), ted_process:supervisor(Pid) =:= Supervisor], []).

-spec snapshot([pid()], [{pid(), integer()}]) -> snapshot().
snapshot([], Waiting) ->
    {waiting, lists:sort(Waiting)};
snapshot([Pid | Rest], Waiting) ->
    case process_info(Pid, [status, current_function, reductions]) of
        [{status, waiting}, {current_function, {ted_mailbox, wait, 1}}, {reductions, Work}] ->
            snapshot(Rest, [{Pid, Work} | Waiting]);
        _ ->
            {busy, Pid}
    end.
