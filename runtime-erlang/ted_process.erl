%% TedLang's processes, which are Erlang's. The function that one starts in says how its error is reported.
-module(ted_process).

-export([spawn/3, spawn_under/3, warden/1, sleep/1]).
-export([top_level/1, reporting/3, quiet/3]).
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

%% Starts a process of the run, on the node of this warden, for a caller on another node.
-spec spawn_under(pid(), ted_run:run(), body()) -> ted_mailbox:mailbox().
spawn_under(Warden, Run, Body) ->
    group_leader(Warden, self()),
    start(reporting, Run, Body).

-spec start(reporting | quiet, ted_run:run(), body()) -> ted_mailbox:mailbox().
start(Kind, Run, Body) ->
    Life = ted_tether:new(),
    ted_mailbox:first(erlang:spawn(?MODULE, Kind, [Run, Life, Body]), group_leader(), Life).

%% The warden of a TedLang process.
-spec warden(pid()) -> pid() | none.
warden(Pid) ->
    case process_info(Pid, [initial_call, group_leader]) of
        [{initial_call, {?MODULE, _, _}}, {group_leader, Warden}] -> Warden;
        _ -> none
    end.

-spec sleep(non_neg_integer()) -> nil.
sleep(Milliseconds) ->
    receive after Milliseconds -> nil end.

-spec top_level(ted_run:run()) -> term().
top_level(#{program := Program} = Run) ->
    live(Run, ted_tether:new(), true, fun(_) ->
        case os:getenv("TED_NODE", "") of
            "" -> ok;
            Name -> ted_node:join(Name)
        end,
        Program:start()
    end).

-spec reporting(ted_run:run(), ted_tether:tether(), body()) -> term().
reporting(Run, Life, Body) ->
    live(Run, Life, true, Body).

-spec quiet(ted_run:run(), ted_tether:tether(), body()) -> term().
quiet(Run, Life, Body) ->
    live(Run, Life, false, Body).

-spec live(ted_run:run(), ted_tether:tether(), boolean(), body()) -> term().
live(Run, Life, Reports, Body) ->
    put(ted_run, Run),
    put(ted_life, Life),
    try
        Body(ted_mailbox:first(self(), group_leader(), Life))
    catch
        _:Reason:Stack ->
            {Message, Site} = ted_error:explain(Reason, Stack),
            _ = Reports andalso ted_error:report(Message, Site, Stack),
            _ = ted_run:call(group_leader(), {failed, self(), ted_tether:trace(Life), Message}),
            exit({ted_failed, Message})
    end.
