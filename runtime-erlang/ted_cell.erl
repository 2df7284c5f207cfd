%% Mutable cells, in the process dictionary under a number each. A cell is `{ted_cell, Number}`; generated code
%% reads and writes it by itself.
%%
%% The BEAM cannot tell when a key is no longer needed, so this module marks and sweeps. Its roots are the other
%% entries of the dictionary and a hidden argument, to which each call adds what its caller will still use.
-module(ted_cell).

-export([new/2]).

-type cell() :: {ted_cell, non_neg_integer()}.
-type marks() :: #{non_neg_integer() => []}.

%% The fewest cells made between two collections.
-define(MIN_PAUSE, 20000).
%% How many terms may be looked at, for each word of the heap, before sharing is blamed.
-define(VISITS_PER_WORD, 8).

-spec new(term(), list()) -> cell().
new(Value, Roots) ->
    Number = case get(ted_next_cell) of undefined -> 0; Next -> Next end,
    _ = case get(ted_next_collection) of
        undefined -> put(ted_next_collection, ?MIN_PAUSE);
        Number -> put(ted_next_collection, Number + collect([Value | Roots]));
        _ -> ok
    end,
    put(ted_next_cell, Number + 1),
    put(Number, Value),
    {ted_cell, Number}.

%% Gives the pause until the next collection, which grows with the work that this one took.
-spec collect(list()) -> pos_integer().
collect(Roots) ->
    Keys = get_keys(),
    {total_heap_size, Words} = process_info(self(), total_heap_size),
    Budget = ?VISITS_PER_WORD * Words,
    case mark([Roots | [get(Key) || Key <- Keys, is_atom(Key)]], #{}, Budget) of
        {Marks, Left} ->
            _ = [erase(Key) || Key <- Keys, is_integer(Key), not is_map_key(Key, Marks)],
            max(?MIN_PAUSE, (Budget - Left) div 2);
        too_shared ->
            Words
    end.

%% Terms have no identity, so one that is shared is walked once for each way to it. Rather than take
%% exponential time over that, the collection is given up, and the cells are kept.
-spec mark(list(), marks(), integer()) -> {marks(), integer()} | too_shared.
mark([], Marks, Budget) ->
    {Marks, Budget};
mark(_, _, Budget) when Budget < 0 ->
    too_shared;
mark([{ted_cell, Number} | Rest], Marks, Budget) when not is_map_key(Number, Marks) ->
    mark([get(Number) | Rest], Marks#{Number => []}, Budget - 1);
mark([[Head | Tail] | Rest], Marks, Budget) ->
    mark([Head, Tail | Rest], Marks, Budget - 1);
mark([Tuple | Rest], Marks, Budget) when is_tuple(Tuple) ->
    mark(tuple_to_list(Tuple) ++ Rest, Marks, Budget - 1);
mark([Function | Rest], Marks, Budget) when is_function(Function) ->
    {env, Captures} = erlang:fun_info(Function, env),
    mark([Captures | Rest], Marks, Budget - 1);
mark([Map | Rest], Marks, Budget) when is_map(Map) ->
    mark([maps:values(Map) | Rest], Marks, Budget - 1);
mark([_ | Rest], Marks, Budget) ->
    mark(Rest, Marks, Budget - 1).
