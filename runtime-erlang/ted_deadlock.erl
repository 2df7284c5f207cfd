%% Finds out whether every process of a run waits for a message that cannot come. The warden looks now and then,
%% so sending and receiving keep no count and cost nothing extra.
-module(ted_deadlock).

-export([look/3, members/0]).
-export_type([suspicion/0]).

%% `busy` names the process that last disproved a deadlock: it often does so again, which saves looking at the rest.
%% `still` holds the work done so far by each process, all of which were waiting.
-type suspicion() :: none | {busy, pid()} | {still, [{pid(), integer()}]}.

%% Being looked at costs a process up to this many reductions. Taking a message and waiting again costs more.
-define(LOOK, 2).

%% One look is not taken in an instant, but if two find the same, nothing ran between them.
-spec look(pid(), [pid()], suspicion()) -> deadlock | suspicion().
look(Main, Outposts, Earlier) ->
    Likely = [Main | [Pid || {busy, Pid} <- [Earlier], is_process_alive(Pid)]],
    case survey(Likely, []) of
        {busy, _} = Busy ->
            Busy;
        {still, _} ->
            case lists:all(fun is_deserted/1, Outposts) andalso survey(members(), []) of
                false -> none;
                Now -> case is_unchanged(Earlier, Now) of true -> deadlock; false -> Now end
            end
    end.

-spec is_unchanged(suspicion(), suspicion()) -> boolean().
is_unchanged({still, Before}, {still, Now}) when length(Before) =:= length(Now), Now =/= [] ->
    lists:all(fun({{Old, Done}, {Pid, Work}}) -> Old =:= Pid andalso Work - Done =< ?LOOK end, lists:zip(Before, Now));
is_unchanged(_, _) ->
    false.

%% A process on another node may yet send, for all that this node can tell.
-spec is_deserted(pid()) -> boolean().
is_deserted(Outpost) ->
    ted_run:call(Outpost, is_deserted) =/= {ok, false}.

-spec survey([pid()], [{pid(), integer()}]) -> suspicion().
survey([], Still) ->
    {still, lists:sort(Still)};
survey([Pid | Rest], Still) ->
    case process_info(Pid, [status, current_function, reductions]) of
        [{status, waiting}, {current_function, {ted_mailbox, wait, 1}}, {reductions, Work}] ->
            survey(Rest, [{Pid, Work} | Still]);
        _ ->
            {busy, Pid}
    end.

%% The TedLang processes on this node of the calling warden.
-spec members() -> [pid()].
members() ->
    [Pid || Pid <- processes(), ted_process:warden(Pid) =:= self()].
