%% Tells whether anyone can still ask about a process or an inbox, which the BEAM has no way to say of a pid or a key.
%%
%% Every copy of an address holds a tether: an array of atomics, which lives off the heaps until the last reference
%% to it has been collected. Its external form is a trace, which does not keep it alive, and which turns back into
%% the array only as long as something else does. A copy on another node keeps nothing alive either, so a run that
%% has spread to other nodes must not trust a trace.
-module(ted_tether).

-export([new/0, trace/1, is_held/1]).
-export_type([tether/0, trace/0]).

-type tether() :: atomics:atomics_ref().
-type trace() :: binary().

-spec new() -> tether().
new() ->
    atomics:new(1, []).

-spec trace(tether()) -> trace().
trace(Tether) ->
    term_to_binary(Tether).

-spec is_held(trace()) -> boolean().
is_held(Trace) ->
    try atomics:get(binary_to_term(Trace), 1) of
        _ -> true
    catch
        error:badarg -> false
    end.
