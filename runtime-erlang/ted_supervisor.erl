%% A run has a supervisor on each node that it uses. It is the group leader of the run's processes there, which is how
%% they are found again, and it keeps the errors of those that have ended. The root, on the node where the run began,
%% also keeps the arguments and the sockets, and decides when the run is over. It restarts nothing.
-module(ted_supervisor).

-export([root/5, remote/1, kill_processes/1]).

%% In words. A roomy first heap spares a program most of its collections, but it should fit the processor's cache.
-define(MAIN_HEAP, 28000).

-record(state, {
    run :: ted_run:run(),
    main :: pid() | undefined,
    arguments = [] :: [binary()],
    failures = ted_failures:new() :: ted_failures:failures(),
    %% The processes that have called Erlang code, and whether each reports its error.
    monitored = #{} :: #{pid() => {ted_token:weak_ref(), boolean()}},
    remotes = #{} :: #{node() => pid()},
    sockets = #{} :: #{pos_integer() => term()}
}).

%% Runs a program, and sends the caller its status.
-spec root(pid(), module(), [binary()], ted_input:source(), ted_output:sink()) -> {pid(), byte()}.
root(Caller, Program, Arguments, Source, Sink) ->
    init(),
    Output = ted_output:start(Sink),
    Input = spawn(ted_input, serve, [Source]),
    Began = erlang:system_time(nanosecond),
    Run = #{root => self(), output => Output, input => Input, program => Program, began => Began},
    put(ted_run, Run),
    {Main, _} = spawn_opt(ted_process, top_level, [Run], [monitor, {min_heap_size, ?MAIN_HEAP}]),
    spawn(ted_deadlock, detect, [self(), Main]),
    Status = serve(#state{run = Run, main = Main, arguments = Arguments}),
    Caller ! {self(), ted_output:finish(Output, Status)}.

%% The supervisor on another node. It lasts as long as the root can be reached.
-spec remote(ted_run:run()) -> ok.
remote(#{root := Root} = Run) ->
    init(),
    put(ted_run, Run),
    monitor(process, Root),
    _ = serve(#state{run = Run}),
    kill_processes(self()).

-spec init() -> ok.
init() ->
    ted_memory:start_monitor(),
    process_flag(priority, high),
    group_leader(self(), self()),
    ok.

-spec kill_processes(pid()) -> ok.
kill_processes(Supervisor) ->
    IsMember = fun(Pid) -> process_info(Pid, group_leader) =:= {group_leader, Supervisor} end,
    case lists:filter(IsMember, processes() -- [Supervisor]) of
        [] ->
            ok;
        Members ->
            lists:foreach(fun(Pid) -> exit(Pid, kill) end, Members),
            erlang:yield(),
            kill_processes(Supervisor)
    end.

-spec serve(#state{}) -> byte().
serve(#state{main = Main, run = #{root := Root} = Run} = State) ->
    receive
        {stop, Status} ->
            Status;
        {'DOWN', _, process, Root, _} ->
            1;
        {'DOWN', _, process, Main, Reason} ->
            lists:foreach(fun ted_error:report/1, unreported(Reason)),
            if Reason =:= normal -> 0; true -> 1 end;
        {'DOWN', _, process, Pid, Reason} when is_map_key(Pid, State#state.monitored) ->
            serve(record_exit(Pid, Reason, State));
        {Caller, Request} when is_reference(Caller) ->
            {Answer, Changed} = answer(Request, State),
            ted_run:reply(Caller, Answer),
            serve(Changed);
        {io_request, From, Tag, Request} ->
            %% It may have to wait for input.
            spawn(ted_io, serve, [Run, From, Tag, Request]),
            serve(State);
        {exhausted, Pid, Message} ->
            serve(end_process(Pid, Message, State));
        deadlock ->
            ted_error:report(<<"deadlock">>),
            1;
        _ ->
            serve(State)
    end.

-spec answer(term(), #state{}) -> {term(), #state{}}.
answer(arguments, State) ->
    {State#state.arguments, State};
answer({monitor, Main, _}, #state{main = Main} = State) ->
    {ok, State};
answer({monitor, Pid, WeakRef}, #state{monitored = Monitored} = State) ->
    monitor(process, Pid),
    {ok, State#state{monitored = Monitored#{Pid => {WeakRef, reports_errors(Pid)}}}};
answer({failed, Pid, WeakRef, Message}, State) ->
    {ok, add_failure(Pid, WeakRef, Message, State)};
answer({failure, Pid, _} = Request, #state{monitored = Monitored} = State) when is_map_key(Pid, Monitored) ->
    %% The watcher has heard of its end first.
    receive {'DOWN', _, process, Pid, Reason} -> answer(Request, record_exit(Pid, Reason, State)) end;
answer({failure, Pid, _}, State) ->
    {ted_failures:find(Pid, State#state.failures), State};
answer(is_distributed, State) ->
    {is_distributed(State), State};
answer(remotes, State) ->
    {maps:values(State#state.remotes), State};
answer({remote, Node}, State) ->
    {maps:find(Node, State#state.remotes), State};
answer({add_remote, Remote}, #state{remotes = Remotes} = State) ->
    {ok, State#state{remotes = Remotes#{node(Remote) => Remote}}};
answer({add_socket, Socket}, #state{sockets = Sockets} = State) ->
    Number = erlang:unique_integer([positive, monotonic]),
    {Number, State#state{sockets = Sockets#{Number => Socket}}};
answer({socket, Number}, State) ->
    {maps:find(Number, State#state.sockets), State};
answer({take_socket, Number}, #state{sockets = Sockets} = State) ->
    {maps:find(Number, Sockets), State#state{sockets = maps:remove(Number, Sockets)}}.

-spec is_distributed(#state{}) -> boolean().
is_distributed(#state{run = #{root := Root}, remotes = Remotes}) ->
    Root =/= self() orelse map_size(Remotes) > 0.

-spec add_failure(pid(), ted_token:weak_ref() | none, binary(), #state{}) -> #state{}.
add_failure(Pid, WeakRef, Message, #state{failures = Earlier} = State) ->
    Failures = case is_distributed(State) of true -> Earlier; false -> ted_failures:sweep(Earlier) end,
    State#state{failures = ted_failures:add(Pid, WeakRef, Message, Failures)}.

-spec record_exit(pid(), term(), #state{}) -> #state{}.
record_exit(Pid, Reason, State) ->
    {{WeakRef, Reports}, Monitored} = maps:take(Pid, State#state.monitored),
    Record = fun(Message, Before) ->
        _ = Reports andalso ted_error:report(Message),
        add_failure(Pid, WeakRef, Message, Before)
    end,
    lists:foldl(Record, State#state{monitored = Monitored}, unreported(Reason)).

%% The error of a process that an exit signal ended, so that it could not report it itself.
-spec unreported(term()) -> [binary()].
unreported(normal) -> [];
unreported({ted_failed, _}) -> [];
unreported(Reason) -> [ted_error:explain_exit(Reason)].

-spec reports_errors(pid()) -> boolean().
reports_errors(Pid) ->
    process_info(Pid, initial_call) =/= {initial_call, {ted_process, quiet, 4}}.

%% Ends a process that has run out of stack or of memory, from outside.
-spec end_process(pid(), binary(), #state{}) -> #state{}.
end_process(Pid, Message, State) ->
    case is_process_alive(Pid) of
        false ->
            State;
        true ->
            erlang:suspend_process(Pid),
            _ = reports_errors(Pid) andalso ted_error:report(Message),
            exit(Pid, {ted_failed, Message}),
            add_failure(Pid, none, Message, State)
    end.
