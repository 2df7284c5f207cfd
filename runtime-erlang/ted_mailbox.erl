%% Inboxes. A process has one Erlang mailbox and any number of inboxes, so a message says which it is for:
%%
%%   Number               a number for the first inbox. A small one travels without any heap
%%   {Value}              anything else for the first inbox
%%   {Key, Tether, Value} for another inbox
-module(ted_mailbox).

-export([first/3, new/0, compare/2, send/2, take/2, take_within/3, watch/1]).
-export_type([mailbox/0, key/0]).

%% The owner, the key, the tether of the inbox, the warden who knows how the owner ended, and the owner's tether.
-type mailbox() :: {pid(), key(), ted_tether:tether() | none, pid(), ted_tether:tether()}.
-type key() :: non_neg_integer().

%% The inbox that a process starts with.
-spec first(pid(), pid(), ted_tether:tether()) -> mailbox().
first(Owner, Warden, Life) ->
    {Owner, 0, none, Warden, Life}.

%% Only by making inboxes can a process abandon ever more of them, so this is where it clears them away.
-spec new() -> mailbox().
new() ->
    _ = ted_aside:is_heavy() andalso begin
        {_, Unseen} = process_info(self(), message_queue_len),
        set_aside(Unseen),
        ted_aside:sweep()
    end,
    {self(), erlang:unique_integer([positive, monotonic]), ted_tether:new(), group_leader(), get(ted_life)}.

-spec set_aside(non_neg_integer()) -> ok.
set_aside(0) ->
    ok;
set_aside(Count) ->
    receive Message -> [] = sort(Message, none), set_aside(Count - 1) after 0 -> ok end.

-spec compare(mailbox(), mailbox()) -> -1..1.
compare({Owner, Key, _, _, _}, {Owner, Key, _, _, _}) -> 0;
compare(Left, Right) when Left < Right -> -1;
compare(_, _) -> 1.

-spec send(mailbox(), term()) -> nil.
send({Owner, 0, _, _, _}, Value) when is_number(Value) -> Owner ! Value, nil;
send({Owner, 0, _, _, _}, Value) -> Owner ! {Value}, nil;
send({Owner, Key, Tether, _, _}, Value) -> Owner ! {Key, Tether, Value}, nil.

-spec take(mailbox(), ted_error:site()) -> term().
take({Owner, Key, _, _, _}, _) when Owner =:= self() ->
    case get(ted_aside) of
        #{Key := _} = Queues -> ted_aside:take(Key, Queues);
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
        Other -> case sort(Other, Key) of [Value] -> Value; [] -> wait(Key) end
    end.

-spec take_within(mailbox(), non_neg_integer(), ted_error:site()) -> [term()].
take_within({Owner, Key, _, _, _}, Milliseconds, _) when Owner =:= self() ->
    case get(ted_aside) of
        #{Key := _} = Queues -> [ted_aside:take(Key, Queues)];
        _ -> wait_until(Key, erlang:monotonic_time(microsecond) + 1000 * Milliseconds)
    end;
take_within(_, _, Site) ->
    not_the_owner(Site).

-spec wait_until(key(), integer()) -> [term()].
wait_until(Key, Deadline) ->
    receive
        Message ->
            case sort(Message, Key) of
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
-spec sort(term(), key() | none) -> [term()].
sort(Number, Wanted) when is_number(Number) ->
    sort({0, none, Number}, Wanted);
sort({Value}, Wanted) ->
    sort({0, none, Value}, Wanted);
sort({Key, _, Value}, Key) when is_integer(Key) ->
    [Value];
sort({Key, Tether, Value}, _) when is_integer(Key) ->
    ted_aside:add(Key, Tether, Value),
    [];
sort({{ended, Key, Tether, Watched}, _, process, _, Reason}, Wanted) ->
    sort({Key, Tether, ending(Reason, Watched)}, Wanted);
sort(_, _) ->
    [].

-spec watch(mailbox()) -> mailbox().
watch({Pid, _, _, _, _} = Watched) ->
    {_, Key, Tether, _, _} = Mailbox = new(),
    _ = case node(Pid) =:= node() andalso not is_process_alive(Pid) of
        true -> send(Mailbox, ending(noproc, Watched));
        false -> monitor(process, Pid, [{tag, {ended, Key, Tether, Watched}}])
    end,
    Mailbox.

-spec ending(term(), mailbox()) -> [binary()].
ending(normal, _) ->
    [];
ending({ted_failed, Message}, _) ->
    [Message];
ending(noproc, {Pid, _, _, Warden, Life} = Watched) ->
    %% The tether goes along so that it is held until the warden has answered.
    case ted_run:call(Warden, {failure, Pid, Life}) of
        {ok, Failure} -> Failure;
        gone -> ending(noconnection, Watched)
    end;
ending(noconnection, {Pid, _, _, _, _}) ->
    [<<"lost the connection to node ", (atom_to_binary(node(Pid)))/binary>>];
ending(_, _) ->
    [<<"the process was ended from outside">>].
