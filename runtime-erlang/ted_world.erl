%% Clocks, the environment, and the constants that processes share.
-module(ted_world).

-export([now/0]).
-ifndef(TED_LIBRARY).
-export([arguments/0, env/1, monotonic/0, shared/2]).
-endif.

-spec now() -> integer().
now() ->
    os:system_time(millisecond).

-ifndef(TED_LIBRARY).
-spec arguments() -> [binary()].
arguments() ->
    ted_run:request(arguments).

-spec env(binary()) -> [binary()].
env(Name) ->
    case ted_environment:find(unicode:characters_to_list(Name, file:native_name_encoding())) of
        false -> [];
        Value -> [ted_text:from_host(Value)]
    end.

%% Erlang's system time, which nodes can compare, does not go back on a node started with `+C no_time_warp`.
-spec monotonic() -> integer().
monotonic() ->
    erlang:system_time(nanosecond) - ted_run:get(began).

%% A constant of a program that spawns. The first process to need it computes it, and the others use it uncopied.
-spec shared(atom(), fun(() -> Value)) -> Value.
shared(Name, Compute) ->
    Key = {ted_run:get(program), Name},
    case persistent_term:get(Key, undefined) of
        undefined ->
            persistent_term:put(Key, Compute()),
            persistent_term:get(Key);
        Value ->
            Value
    end.
-endif.
