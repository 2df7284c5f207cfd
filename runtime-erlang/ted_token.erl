%% Weak references, which the BEAM lacks. They tell whether anyone can still ask about a process or an inbox.
%%
%% Every copy of an address holds a token: an array of atomics, which lives off the heaps until the last reference to
%% it has been collected. Its external form does not keep it alive, and turns back into the array only as long as
%% something else does. A copy on another node keeps nothing alive either, so a distributed run must not trust it.
-module(ted_token).

-export([new/0, weak_ref/1, is_alive/1]).
-export_type([token/0, weak_ref/0]).

-type token() :: atomics:atomics_ref().
-type weak_ref() :: binary().

-spec new() -> token().
new() ->
    atomics:new(1, []).

-spec weak_ref(token()) -> weak_ref().
weak_ref(Token) ->
    term_to_binary(Token).

-spec is_alive(weak_ref()) -> boolean().
is_alive(WeakRef) ->
    try atomics:get(binary_to_term(WeakRef), 1) of
        _ -> true
    catch
        error:badarg -> false
    end.
