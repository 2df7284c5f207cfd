%% Bounds runaway recursion and memory, which the BEAM does not. A stack grows only in a garbage collection, so
%% the node's system monitor, which reports collections of large heaps, sees it at no cost to running code.
-module(ted_memory).

-export([start_monitor/0, monitor_heaps/0]).

%% Sizes are in words. A recursion that allocates as it goes fills the memory before the stack, hence the second pair.
-define(MAX_STACK, 24000000).
-define(DEEP_STACK, 3000000).
-define(MAX_HEAP_WHEN_DEEP, 80000000).
-define(NOTABLE_HEAP, 16000000).

%% Starts the node's system monitor, unless it has one.
-spec start_monitor() -> ok.
start_monitor() ->
    case erlang:system_monitor() of
        undefined ->
            Monitor = spawn_opt(?MODULE, monitor_heaps, [], [{priority, high}]),
            group_leader(whereis(init), Monitor),
            _ = erlang:system_monitor(Monitor, [{large_heap, ?NOTABLE_HEAP}]),
            ok;
        _ ->
            ok
    end.

-spec monitor_heaps() -> no_return().
monitor_heaps() ->
    receive
        {monitor, Pid, large_heap, _} -> inspect(Pid, ted_process:supervisor(Pid));
        _ -> ok
    end,
    monitor_heaps().

-spec inspect(pid(), pid() | none) -> term().
inspect(_, none) ->
    ok;
inspect(Pid, Supervisor) ->
    case process_info(Pid, [stack_size, total_heap_size]) of
        [{_, Stack}, {_, Heap}] when Stack > ?MAX_STACK; Stack > ?DEEP_STACK, Heap > ?MAX_HEAP_WHEN_DEEP ->
            Supervisor ! {exhausted, Pid, <<"stack overflow">>};
        [_, {_, Heap}] when Heap > ?MAX_HEAP_WHEN_DEEP ->
            %% A collection needs as much again, and more, beside the heap.
            Heap * erlang:system_info(wordsize) > machine_bytes() div 3
                andalso (Supervisor ! {exhausted, Pid, <<"out of memory">>});
        _ ->
            ok
    end.

%% Erlang cannot tell; 16 GB is assumed where Linux's table is not there.
-spec machine_bytes() -> pos_integer().
machine_bytes() ->
    case file:read_file("/proc/meminfo") of
        {ok, <<"MemTotal:", Rest/binary>>} ->
            1024 * binary_to_integer(hd(binary:split(Rest, <<" ">>, [global, trim_all])));
        _ ->
            16 bsl 30
    end.
