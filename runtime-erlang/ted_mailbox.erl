%% Inboxes. A process has one Erlang mailbox and any number of inboxes, so a message says which it is for:
%%
%%   Number               a number for the first inbox. A small one travels without any heap
%%   {Value}              anything else for the first inbox
%%   {Key, Token, Value}  for another inbox
-module(ted_mailbox).

-export([next_serial/0, first/3, new/0, compare/2, send/2, take/2, take_within/3, watch/1]).
-export_type([mailbox/0, key/0]).

-record(mailbox, {
    %% Inboxes are ordered by when they were made, as on the other targets. Two nodes may give the same number.
    serial :: pos_integer(),
    owner :: pid(),
    key :: key(),
    token :: ted_token:token() | none,
    %% Who knows how the owner ended, for as long as the owner's token is held.
    supervisor :: pid(),
    owner_token :: ted_token:token()
}).
-opaque mailbox() :: #mailbox{}.
-type key() :: non_neg_integer().

-spec next_serial() -> pos_integer().
next_serial() ->
    erlang:unique_integer([positive, monotonic]).

%% The inbox that a process of the caller's supervisor starts with.
-spec first(pid(), pos_integer(), ted_token:token()) -> mailbox().
first(Owner, Serial, Token) ->
    #mailbox{serial = Serial, owner = Owner, key = 0, token = none, supervisor = group_leader(), owner_token = Token}.

%% Only by making inboxes can a process abandon ever more of them, so this is where it clears them away.
-spec new() -> mailbox().
new() ->
    _ = ted_stash:is_sweep_due() andalso begin
        {_, Unreceived} = process_info(self(), message_queue_len),
        stash(Unreceived),
        ted_stash:sweep()
    end,
    Serial = next_serial(),
    #mailbox{serial = Serial, owner = self(), key = Serial, token = ted_token:new(), supervisor = group_leader(),
             owner_token = get(ted_token)}.

-spec stash(non_neg_integer()) -> ok.
stash(0) ->
    ok;
stash(Count) ->
    receive Message -> [] = route(Message, none), stash(Count - 1) after 0 -> ok end.

-spec compare(mailbox(), mailbox()) -> -1..1.
compare(#mailbox{serial = Serial, owner = Owner}, #mailbox{serial = Serial, owner = Owner}) -> 0;
compare(Left, Right) when Left < Right -> -1;
compare(_, _) -> 1.

-spec send(mailbox(), term()) -> nil.
send(#mailbox{owner = Owner, key = 0}, Value) when is_number(Value) -> Owner ! Value, nil;
send(#mailbox{owner = Owner, key = 0}, Value) -> Owner ! {Value}, nil;
send(#mailbox{owner = Owner, key = Key, token = Token}, Value) -> Owner ! {Key, Token, Value}, nil.

-spec take(mailbox(), ted_error:site()) -> term().
take(#mailbox{owner = Owner, key = Key}, _) when Owner =:= self() ->
    case get(ted_stash) of
        #{Key := _} = Queues -> ted_stash:take(Key, Queues);
        _ -> wait(Key)
    end;
take(_, Site) ->
    not_the_owner(Site).

%% `ted_deadlock` knows this function by name: a process that waits here waits for nothing but a message.
-spec wait(key()) -> term().
wait(Key) ->
    receive
        Number when is_number(Number), Key =:= 0 -> Number;
        {Value} when Key =:= 0 -> Value;
        {Key, _, Value} -> Value;
        Other -> case route(Other, Key) of [Value] -> Value; [] -> wait(Key) end
    end.

-spec take_within(mailbox(), non_neg_integer(), ted_error:site()) -> [term()].
take_within(#mailbox{owner = Owner, key = Key}, Milliseconds, _) when Owner =:= self() ->
    case get(ted_stash) of
        #{Key := _} = Queues -> [ted_stash:take(Key, Queues)];
        _ -> wait_until(Key, erlang:monotonic_time(microsecond) + 1000 * Milliseconds)
    end;
take_within(_, _, Site) ->
    not_the_owner(Site).

-spec wait_until(key(), integer()) -> [term()].
wait_until(Key, Deadline) ->
    receive
        Message ->
            case route(Message, Key) of
                [] -> wait_until(Key, Deadline);
                Found -> Found
            end
    after max(0, (Deadline - erlang:monotonic_time(microsecond) + 999) div 1000) ->
        []
    end.

-spec not_the_owner(ted_error:site()) -> no_return().
not_the_owner(Site) ->
    ted_error:fail(<<"only its owner may receive from an inbox">>, Site).

%% The value, if the message is for the wanted inbox.
-spec route(term(), key() | none) -> [term()].
route(Number, Wanted) when is_number(Number) ->
    route({0, none, Number}, Wanted);
route({Value}, Wanted) ->
    route({0, none, Value}, Wanted);
route({Key, _, Value}, Key) when is_integer(Key) ->
    [Value];
route({Key, Token, Value}, _) when is_integer(Key) ->
    ted_stash:add(Key, Token, Value),
    [];
route({{ended, Key, Token, Watched}, _, process, _, Reason}, Wanted) ->
    route({Key, Token, outcome(Reason, Watched)}, Wanted);
route(_, _) ->
    [].

-spec watch(mailbox()) -> mailbox().
watch(#mailbox{owner = Pid} = Watched) ->
    #mailbox{key = Key, token = Token} = Mailbox = new(),
    _ = case node(Pid) =:= node() andalso not is_process_alive(Pid) of
        true -> send(Mailbox, outcome(noproc, Watched));
        false -> monitor(process, Pid, [{tag, {ended, Key, Token, Watched}}])
    end,
    Mailbox.

-spec outcome(term(), mailbox()) -> [binary()].
outcome(normal, _) ->
    [];
outcome({ted_failed, Message}, _) ->
    [Message];
outcome(noconnection, #mailbox{owner = Pid}) ->
    [<<"lost the connection to node ", (atom_to_binary(node(Pid)))/binary>>];
outcome(Reason, #mailbox{owner = Pid, supervisor = Supervisor, owner_token = Token} = Watched) ->
    %% The token goes along so that it is held until the supervisor has answered.
    case ted_run:call(Supervisor, {failure, Pid, Token}) of
        {ok, []} when Reason =/= noproc -> [ted_error:explain_exit(Reason)];
        {ok, Failure} -> Failure;
        gone -> outcome(noconnection, Watched)
    end.
