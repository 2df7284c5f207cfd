%% One run of a program: its streams, its processes and its end.
%%
%% A run has a warden on each node that it uses. The warden is the group leader of the run's processes there, which
%% is how they are found again, and it keeps the errors of those that have ended.
-module(ted_run).

-export([boot/1, main/2, execute/4, outpost/1, get/1, ask/1, call/2, reply/2, stop/1]).
-export_type([run/0, caller/0]).
-compile({no_auto_import, [get/1]}).

%% Each process of the run keeps this under `ted_run`. `home` is the warden on the node where the run began.
-type run() :: #{home := pid(), output := pid(), input := pid(), program := module(), began := integer()}.
-type caller() :: reference().

%% In words. A roomy first heap spares a program most of its collections, but it should fit the processor's cache.
-define(MAIN_HEAP, 28000).

-record(warden, {
    run :: run(),
    main :: pid() | undefined,
    arguments = [] :: [binary()],
    failures = ted_failures:new() :: ted_failures:failures(),
    outposts = #{} :: #{node() => pid()},
    sockets = #{} :: #{pos_integer() => term()}
}).

%% For `erl -s ted_run boot PROGRAM -extra ARGUMENTS`.
-spec boot([module()]) -> no_return().
boot([Program]) ->
    main(Program, init:get_plain_arguments()).

%% Runs the program on the node's own streams, and halts the node.
-spec main(module(), [string()]) -> no_return().
main(Program, Arguments) ->
    ok = os:set_signal(sigterm, default),
    _ = os:getenv("TED_TRACE") =:= "1" andalso erlang:system_flag(backtrace_depth, 64),
    halt(execute(Program, [ted_text:from_host(Argument) || Argument <- Arguments], descriptor, descriptors)).

%% Runs the program to its end, leaves no process of it behind, and gives its status.
-spec execute(module(), [binary()], ted_input:source(), ted_output:sink()) -> byte().
execute(Program, Arguments, Source, Sink) ->
    Caller = self(),
    {Warden, Monitor} = spawn_monitor(fun() -> begin_run(Caller, Program, Arguments, Source, Sink) end),
    receive
        {Warden, Status} ->
            %% A node that is about to halt needs no tidying.
            _ = Sink =:= descriptors orelse disband(Warden),
            demonitor(Monitor, [flush]),
            Status;
        {'DOWN', Monitor, process, _, Reason} ->
            error(Reason)
    end.

-spec begin_run(pid(), module(), [binary()], ted_input:source(), ted_output:sink()) -> {pid(), byte()}.
begin_run(Caller, Program, Arguments, Source, Sink) ->
    take_office(),
    Output = ted_output:start(Sink),
    Input = spawn(ted_input, serve, [Source]),
    Began = erlang:system_time(nanosecond),
    Run = #{home => self(), output => Output, input => Input, program => Program, began => Began},
    put(ted_run, Run),
    {Main, _} = spawn_opt(ted_process, top_level, [Run], [monitor, {min_heap_size, ?MAIN_HEAP}]),
    spawn(ted_deadlock, keep_lookout, [self(), Main]),
    Status = serve(#warden{run = Run, main = Main, arguments = Arguments}),
    Caller ! {self(), ted_output:finish(Output, Status)}.

%% The warden on another node. It lasts as long as the one at home can be reached.
-spec outpost(run()) -> ok.
outpost(#{home := Home} = Run) ->
    take_office(),
    put(ted_run, Run),
    monitor(process, Home),
    _ = serve(#warden{run = Run}),
    disband(self()).

-spec take_office() -> ok.
take_office() ->
    ted_memory:start_guard(),
    process_flag(priority, high),
    group_leader(self(), self()),
    ok.

-spec disband(pid()) -> ok.
disband(Warden) ->
    case [Pid || Pid <- processes(), Pid =/= Warden, process_info(Pid, group_leader) =:= {group_leader, Warden}] of
        [] ->
            ok;
        Members ->
            lists:foreach(fun(Pid) -> exit(Pid, kill) end, Members),
            erlang:yield(),
            disband(Warden)
    end.

-spec serve(#warden{}) -> byte().
serve(#warden{main = Main, run = #{home := Home}} = Warden) ->
    receive
        {stop, Status} ->
            Status;
        {'DOWN', _, process, Ended, Reason} when Ended =:= Main; Ended =:= Home ->
            if Reason =:= normal -> 0; true -> 1 end;
        {Caller, Request} when is_reference(Caller) ->
            {Answer, Changed} = answer(Request, Warden),
            reply(Caller, Answer),
            serve(Changed);
        {exhausted, Pid, Message} ->
            serve(end_process(Pid, Message, Warden));
        deadlock ->
            ted_error:report(<<"deadlock">>),
            1;
        _ ->
            serve(Warden)
    end.

-spec answer(term(), #warden{}) -> {term(), #warden{}}.
answer(arguments, Warden) ->
    {Warden#warden.arguments, Warden};
answer({failed, Pid, Trace, Message}, #warden{failures = Earlier} = Warden) ->
    Failures = case has_spread(Warden) of true -> Earlier; false -> ted_failures:sweep(Earlier) end,
    {ok, Warden#warden{failures = ted_failures:add(Pid, Trace, Message, Failures)}};
answer({failure, Pid, _}, Warden) ->
    {ted_failures:find(Pid, Warden#warden.failures), Warden};
answer(has_spread, Warden) ->
    {has_spread(Warden), Warden};
answer(outposts, Warden) ->
    {maps:values(Warden#warden.outposts), Warden};
answer({outpost, Node}, Warden) ->
    {maps:find(Node, Warden#warden.outposts), Warden};
answer({add_outpost, Outpost}, #warden{outposts = Outposts} = Warden) ->
    {ok, Warden#warden{outposts = Outposts#{node(Outpost) => Outpost}}};
answer({add_socket, Socket}, #warden{sockets = Sockets} = Warden) ->
    Number = erlang:unique_integer([positive, monotonic]),
    {Number, Warden#warden{sockets = Sockets#{Number => Socket}}};
answer({socket, Number}, Warden) ->
    {maps:find(Number, Warden#warden.sockets), Warden};
answer({take_socket, Number}, #warden{sockets = Sockets} = Warden) ->
    {maps:find(Number, Sockets), Warden#warden{sockets = maps:remove(Number, Sockets)}}.

-spec has_spread(#warden{}) -> boolean().
has_spread(#warden{run = #{home := Home}, outposts = Outposts}) ->
    Home =/= self() orelse map_size(Outposts) > 0.

%% Ends a process that has run out of stack or of memory, from outside.
-spec end_process(pid(), binary(), #warden{}) -> #warden{}.
end_process(Pid, Message, #warden{failures = Failures} = Warden) ->
    case process_info(Pid, initial_call) of
        undefined ->
            Warden;
        {initial_call, {_, Kind, _}} ->
            erlang:suspend_process(Pid),
            _ = Kind =:= quiet orelse ted_error:report(Message),
            exit(Pid, {ted_failed, Message}),
            Warden#warden{failures = ted_failures:add(Pid, none, Message, Failures)}
    end.

%% A part of the calling process's run.
-spec get(home | output | input | program | began) -> term().
get(Part) ->
    map_get(Part, erlang:get(ted_run)).

%% Asks the warden at home. If that has gone the run is over, and the caller is about to be ended.
-spec ask(term()) -> term().
ask(Request) ->
    case call(get(home), Request) of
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
    get(home) ! {stop, Status},
    receive after infinity -> exit(normal) end.
