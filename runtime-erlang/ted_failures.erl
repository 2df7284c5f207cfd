%% The errors of a node's ended processes, each kept for a late `watch` as long as anyone holds the process's address.
-module(ted_failures).

-export([new/0, add/4, find/2, sweep/1]).
-export_type([failures/0]).

%% In bytes: what an entry takes beside its message, and the least that is gathered between two sweeps.
-define(ENTRY, 200).
-define(SLACK, 200000).

-record(failures, {
    errors = #{} :: #{pid() => {ted_token:weak_ref() | none, binary()}},
    %% How much more may be added before the next sweep.
    room = ?SLACK :: integer()
}).
-opaque failures() :: #failures{}.

-spec new() -> failures().
new() ->
    #failures{}.

%% An error without a weak_ref is kept for good.
-spec add(pid(), ted_token:weak_ref() | none, binary(), failures()) -> failures().
add(Pid, WeakRef, Message, #failures{errors = Errors, room = Room}) ->
    #failures{errors = Errors#{Pid => {WeakRef, binary:copy(Message)}}, room = Room - entry_bytes(Message)}.

-spec find(pid(), failures()) -> [binary()].
find(Pid, #failures{errors = Errors}) ->
    [Message || {ok, {_, Message}} <- [maps:find(Pid, Errors)]].

%% Forgets what nobody can ask for, if the errors have doubled since that was last done.
-spec sweep(failures()) -> failures().
sweep(#failures{room = Room} = Failures) when Room > 0 ->
    Failures;
sweep(#failures{errors = Errors}) ->
    garbage_collect(),
    Held = maps:filter(fun(_, {WeakRef, _}) -> WeakRef =:= none orelse ted_token:is_alive(WeakRef) end, Errors),
    Room = maps:fold(fun(_, {_, Message}, Sum) -> Sum + entry_bytes(Message) end, ?SLACK, Held),
    #failures{errors = Held, room = Room}.

-spec entry_bytes(binary()) -> pos_integer().
entry_bytes(Message) ->
    ?ENTRY + byte_size(Message).
