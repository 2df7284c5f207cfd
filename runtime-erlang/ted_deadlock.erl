%% Finds out whether every process of a run, on every node, waits for a message that cannot come. A lookout looks now
%% and then, so sending and receiving keep no count and cost nothing extra.
%%
%% One look is not taken in an instant. But if two find the same, and all that was on its way between nodes has
%% arrived in the meantime, then nothing ran and nothing will.
-module(ted_deadlock).

-export([keep_lookout/2, survey/1, flush/1]).

%% `busy` names the process that last disproved a deadlock: it often does so again, which saves looking at the rest.
%% `still` holds the work done so far by each process, all of which were waiting.
-type sight() :: unknown | {busy, pid()} | {still, [{pid(), integer()}]}.

%% The time between two looks, in milliseconds. It doubles while the program is busy.
-define(SHORTEST_PAUSE, 50).
-define(LONGEST_PAUSE, 400).
%% Being looked at costs a process up to this many reductions. Taking a message and waiting again costs more.
-define(LOOK, 2).

%% Tells the warden at home when there is a deadlock.
-spec keep_lookout(pid(), pid()) -> deadlock.
keep_lookout(Warden, Main) ->
    keep_lookout(Warden, Main, unknown, ?SHORTEST_PAUSE).

-spec keep_lookout(pid(), pid(), sight(), pos_integer()) -> deadlock.
keep_lookout(Warden, Main, Earlier, Pause) ->
    receive after Pause -> ok end,
    Likely = [Main | [Pid || {busy, Pid} <- [Earlier], node(Pid) =:= node(), is_process_alive(Pid)]],
    Now = case look_at(Likely, []) of
        {still, _} -> look_everywhere(Warden);
        Busy -> Busy
    end,
    case {is_unchanged(Earlier, Now), Now} of
        {true, _} -> Warden ! deadlock;
        {false, {still, _}} -> keep_lookout(Warden, Main, Now, ?SHORTEST_PAUSE);
        {false, _} -> keep_lookout(Warden, Main, Now, min(2 * Pause, ?LONGEST_PAUSE))
    end.

%% The processes of a node that has been lost are gone, and their watchers have been told.
-spec look_everywhere(pid()) -> sight().
look_everywhere(Home) ->
    Known = case ted_run:call(Home, outposts) of {ok, All} -> All; gone -> exit(normal) end,
    case [Outpost || Outpost <- Known, lists:member(node(Outpost), nodes(connected))] of
        [] ->
            survey(Home);
        Outposts ->
            Wardens = [Home | Outposts],
            Nodes = [node(Warden) || Warden <- Wardens],
            try
                lists:foreach(fun(Node) -> erpc:call(Node, ?MODULE, flush, [Nodes]) end, Nodes),
                lists:foldl(fun add_survey/2, {still, []}, Wardens)
            catch
                error:_ -> unknown
            end
    end.

-spec add_survey(pid(), sight()) -> sight().
add_survey(Warden, {still, Others}) ->
    case erpc:call(node(Warden), ?MODULE, survey, [Warden]) of
        {still, Its} -> {still, Its ++ Others};
        Busy -> Busy
    end;
add_survey(_, Busy) ->
    Busy.

%% Returns when all that this node has sent to the others has arrived: two nodes share one connection, which a call
%% cannot overtake. Nothing is on its way to a node that this one neither has nor is making a connection to.
-spec flush([node()]) -> ok.
flush(Nodes) ->
    _ = erpc:multicall([Node || Node <- Nodes, lists:member(Node, nodes(known))], erlang, node, []),
    ok.

-spec is_unchanged(sight(), sight()) -> boolean().
is_unchanged({still, Before}, {still, Now}) when length(Before) =:= length(Now), Now =/= [] ->
    lists:all(fun({{Old, Done}, {Pid, Work}}) -> Old =:= Pid andalso Work - Done =< ?LOOK end, lists:zip(Before, Now));
is_unchanged(_, _) ->
    false.

%% Looks at the processes of a warden on this node.
-spec survey(pid()) -> sight().
survey(Warden) ->
    look_at([Pid || Pid <- processes(), ted_process:warden(Pid) =:= Warden], []).

-spec look_at([pid()], [{pid(), integer()}]) -> sight().
look_at([], Still) ->
    {still, lists:sort(Still)};
look_at([Pid | Rest], Still) ->
    case process_info(Pid, [status, current_function, reductions]) of
        [{status, waiting}, {current_function, {ted_mailbox, wait, 1}}, {reductions, Work}] ->
            look_at(Rest, [{Pid, Work} | Still]);
        _ ->
            {busy, Pid}
    end.
