%% A process that has a worker serve its callers one at a time, in their order. A caller's time limit counts while it
%% waits for its turn too. Killing the process ends the worker, whose answer then reaches nobody.
-module(ted_turns).

-export([start/2, deadline/1, left/1]).
-export_type([deadline/0]).

-opaque deadline() :: integer() | infinity.
%% Takes a request, its deadline and a state. Gives the answer and the next state.
-type work() :: fun((term(), deadline(), term()) -> {term(), term()}).
-type turn() :: {ted_run:caller(), Request :: term(), deadline(), Timer :: reference() | none}.

%% The process takes calls of the form `{Request, timeout()}`.
-spec start(work(), term()) -> pid().
start(Work, State) ->
    spawn(fun() ->
        Server = self(),
        idle(spawn_link(fun() -> work(Server, Work, State) end))
    end).

%% It is for this node only. The clock rounds down, hence the extra millisecond.
-spec deadline(timeout()) -> deadline().
deadline(infinity) -> infinity;
deadline(Milliseconds) -> erlang:monotonic_time(millisecond) + Milliseconds + min(Milliseconds, 1).

-spec left(deadline()) -> timeout().
left(infinity) -> infinity;
left(Deadline) -> min(max(Deadline - erlang:monotonic_time(millisecond), 0), 16#7fffffff).

-spec work(pid(), work(), term()) -> no_return().
work(Server, Work, State) ->
    receive
        {Request, Deadline} ->
            {Answer, Next} = Work(Request, Deadline, State),
            Server ! {answer, Answer},
            work(Server, Work, Next)
    end.

-spec idle(pid()) -> no_return().
idle(Worker) ->
    receive
        {timeout, _, _} -> idle(Worker);
        {Caller, {Request, Time}} -> next(Worker, queue:from_list([{Caller, Request, deadline(Time), none}]))
    end.

-spec next(pid(), queue:queue(turn())) -> no_return().
next(Worker, Waiting) ->
    case queue:out(Waiting) of
        {{value, {Caller, Request, Deadline, Timer}}, Others} ->
            _ = Timer =:= none orelse erlang:cancel_timer(Timer),
            Worker ! {Request, Deadline},
            busy(Worker, Caller, Others);
        {empty, _} ->
            idle(Worker)
    end.

-spec busy(pid(), ted_run:caller(), queue:queue(turn())) -> no_return().
busy(Worker, Served, Waiting) ->
    receive
        {answer, Answer} ->
            ted_run:reply(Served, Answer),
            next(Worker, Waiting);
        {timeout, Timer, Caller} ->
            Others = queue:delete_with(fun(Turn) -> element(4, Turn) =:= Timer end, Waiting),
            _ = queue:len(Others) =:= queue:len(Waiting) orelse ted_run:reply(Caller, {error, timeout}),
            busy(Worker, Served, Others);
        {Caller, {Request, Time}} ->
            Timer = if Time =:= infinity -> none; true -> erlang:start_timer(Time, self(), Caller) end,
            busy(Worker, Served, queue:in({Caller, Request, deadline(Time), Timer}, Waiting))
    end.
