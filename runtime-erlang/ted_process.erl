%% TedLang's processes, which are Erlang's. The function that one starts in says how its error is reported.
-module(ted_process).

-export([spawn/3, spawn_under/3, supervisor/1, before_erlang_call/0, sleep/1]).
-export([top_level/1, reporting/4, quiet/4]).
-export_type([body/0]).
-compile({no_auto_import, [spawn/3]}).

-type body() :: fun((ted_mailbox:mailbox()) -> term()).

-spec spawn(body(), boolean(), ted_error:site()) -> ted_mailbox:mailbox().
spawn(Body, Reports, Site) ->
    Kind = if Reports -> reporting; true -> quiet end,
    try
        start(Kind, get(ted_run), Body)
    catch
        error:system_limit -> ted_error:fail(<<"too many processes">>, Site)
    end.

%% Starts a process of the run, on the node of this supervisor, for a caller on another node.
-spec spawn_under(pid(), ted_run:run(), body()) -> ted_mailbox:mailbox().
spawn_under(Supervisor, Run, Body) ->
    group_leader(Supervisor, self()),
    start(reporting, Run, Body).

-spec start(reporting | quiet, ted_run:run(), body()) -> ted_mailbox:mailbox().
start(Kind, Run, Body) ->
    {Serial, Token} = {ted_mailbox:next_serial(), ted_token:new()},
    ted_mailbox:first(erlang:spawn(?MODULE, Kind, [Run, Serial, Token, Body]), Serial, Token).

%% The supervisor of a TedLang process.
-spec supervisor(pid()) -> pid() | none.
supervisor(Pid) ->
    case process_info(Pid, [initial_call, group_leader]) of
        [{initial_call, {?MODULE, _, _}}, {group_leader, Supervisor}] -> Supervisor;
        _ -> none
    end.

%% Erlang code may link the process, which can then die of an exit signal. So from its first call of such code on, its
%% supervisor monitors it. Doing that for every process would slow every spawn.
-spec before_erlang_call() -> ok.
before_erlang_call() ->
    _ = put(ted_monitored, true) =:= true
        orelse ted_run:call(group_leader(), {monitor, self(), ted_token:weak_ref(get(ted_token))}),
    ok.

-spec sleep(non_neg_integer()) -> nil.
sleep(Milliseconds) ->
    receive after Milliseconds -> nil end.

-spec top_level(ted_run:run()) -> term().
top_level(#{program := Program} = Run) ->
    run_body(Run, ted_mailbox:next_serial(), ted_token:new(), true, fun(_) ->
        case os:getenv("TED_NODE", "") of
            "" -> ok;
            Name -> ted_node:join(Name)
        end,
        Program:start()
    end).

-spec reporting(ted_run:run(), pos_integer(), ted_token:token(), body()) -> term().
reporting(Run, Serial, Token, Body) ->
    run_body(Run, Serial, Token, true, Body).

-spec quiet(ted_run:run(), pos_integer(), ted_token:token(), body()) -> term().
quiet(Run, Serial, Token, Body) ->
    run_body(Run, Serial, Token, false, Body).

-spec run_body(ted_run:run(), pos_integer(), ted_token:token(), boolean(), body()) -> term().
run_body(Run, Serial, Token, Reports, Body) ->
    put(ted_run, Run),
    put(ted_token, Token),
    try
        Body(ted_mailbox:first(self(), Serial, Token))
    catch
        _:Reason:Stack ->
            {Message, Site} = ted_error:explain(Reason, Stack),
            _ = Reports andalso ted_error:report(Message, Site, Stack),
            _ = ted_run:call(group_leader(), {failed, self(), ted_token:weak_ref(Token), Message}),
            exit({ted_failed, Message})
    end.
