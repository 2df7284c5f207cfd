%% One run of a program, as its caller and its processes see it. `ted_supervisor` keeps its state.
-module(ted_run).

-export([boot/1, main/2, end_on_sigterm/0, execute/4, get/1, request/1, call/2, reply/2, stop/1]).
-export_type([run/0, caller/0]).
-compile({no_auto_import, [get/1]}).

%% Each process of the run keeps this under `ted_run`. `root` is the supervisor on the node where the run began.
-type run() :: #{root := pid(), output := pid(), input := pid(), program := module(), began := integer()}.
-type caller() :: reference().

%% For `erl -s ted_run boot PROGRAM -extra ARGUMENTS`.
-spec boot([module()]) -> no_return().
boot([Program]) ->
    main(Program, init:get_plain_arguments()).

%% Runs the program on the node's own streams, and halts the node.
-spec main(module(), [string()]) -> no_return().
main(Program, Arguments) ->
    end_on_sigterm(),
    _ = os:getenv("TED_TRACE") =:= "1" andalso erlang:system_flag(backtrace_depth, 64),
    halt(execute(Program, [ted_text:from_host(Argument) || Argument <- Arguments], descriptor, descriptors)).

%% OTP would shut down with status 0. Windows has no such signal, and there `os:set_signal/2` fails.
-spec end_on_sigterm() -> ok.
end_on_sigterm() ->
    case os:type() of
        {unix, _} -> os:set_signal(sigterm, default);
        {win32, _} -> ok
    end.

%% Runs the program to its end, leaves no process of it behind, and gives its status.
-spec execute(module(), [binary()], ted_input:source(), ted_output:sink()) -> byte().
execute(Program, Arguments, Source, Sink) ->
    {Supervisor, Monitor} = spawn_monitor(ted_supervisor, root, [self(), Program, Arguments, Source, Sink]),
    receive
        {Supervisor, Status} ->
            %% A node that is about to halt needs no tidying.
            _ = Sink =:= descriptors orelse ted_supervisor:kill_processes(Supervisor),
            demonitor(Monitor, [flush]),
            Status;
        {'DOWN', Monitor, process, _, Reason} ->
            error(Reason)
    end.

%% A part of the calling process's run.
-spec get(root | output | input | program | began) -> term().
get(Part) ->
    map_get(Part, erlang:get(ted_run)).

%% Asks the root supervisor. If that has gone the run is over, and the caller is about to be ended.
-spec request(term()) -> term().
request(Request) ->
    case call(get(root), Request) of
        {ok, Answer} -> Answer;
        gone -> receive after infinity -> gone end
    end.

-spec call(pid(), term()) -> {ok, term()} | gone.
call(Server, Request) ->
    Caller = monitor(process, Server, [{alias, reply_demonitor}]),
    Server ! {Caller, Request},
    receive
        {Caller, Answer} -> {ok, Answer};
        {'DOWN', Caller, process, _, _} -> gone
    end.

-spec reply(caller(), term()) -> ok.
reply(Caller, Answer) ->
    Caller ! {Caller, Answer},
    ok.

%% Ends the run, from any of its processes.
-spec stop(byte()) -> no_return().
stop(Status) ->
    get(root) ! {stop, Status},
    receive after infinity -> exit(normal) end.
