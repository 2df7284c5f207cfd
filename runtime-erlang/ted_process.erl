%% TedLang's processes, which are Erlang's. The function that one starts in says how its error is reported.
-module(ted_process).

-export([spawn/3, spawn_under/3, warden/1, sleep/1]).
-export([top_level/1, reporting/2, quiet/2]).
-export_type([body/0]).
-compile({no_auto_import, [spawn/3]}).

-type body() :: fun((ted_mailbox:mailbox()) -> term()).

-spec spawn(body(), boolean(), ted_error:site()) -> ted_mailbox:mailbox().
spawn(Body, Reports, Site) ->
    Kind = if Reports -> reporting; true -> quiet end,
    try erlang:spawn(?MODULE, Kind, [get(ted_run), Body]) of
        Pid -> ted_mailbox:first(Pid, group_leader())
    catch
        error:system_limit -> ted_error:fail(<<"too many processes">>, Site)
    end.

%% Starts a process of the run, on the node of this warden, for a caller on another node.
-spec spawn_under(pid(), ted_run:run(), body()) -> ted_mailbox:mailbox().
spawn_under(Warden, Run, Body) ->
    group_leader(Warden, self()),
    ted_mailbox:first(erlang:spawn(?MODULE, reporting, [Run, Body]), Warden).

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
    live(Run, true, fun(_) ->
        case os:getenv("TED_NODE", "") of
            "" -> ok;
            Name -> ted_node:join(Name)
        end,
        Program:start()
    end).

-spec reporting(ted_run:run(), body()) -> term().
reporting(Run, Body) ->
    live(Run, true, Body).

-spec quiet(ted_run:run(), body()) -> term().
quiet(Run, Body) ->
    live(Run, false, Body).

-spec live(ted_run:run(), boolean(), body()) -> term().
live(Run, Reports, Body) ->
    put(ted_run, Run),
    try
        Body(ted_mailbox:first(self(), group_leader()))
    catch
        _:Reason:Stack ->
            {Message, Site} = ted_error:explain(Reason, Stack),
            _ = Reports andalso ted_error:report(Message, Site, Stack),
            _ = ted_run:call(group_leader(), {failed, self(), Message}),
            exit({ted_failed, Message})
    end.
