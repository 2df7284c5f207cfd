%% Inboxes. A process has one Erlang mailbox and any number of inboxes, so a message is `{Key, Value}`.
%%
%% A message for another inbox than the one asked for is set aside, in a queue for its key under `ted_aside`.
%% Left in the mailbox, it would be looked at again by every later receive.
-module(ted_mailbox).

-export([first/2, new/0, compare/2, send/2, take/2, take_within/3, watch/1]).
-export_type([mailbox/0]).

%% The owner, the key, and the warden who knows how the owner ended.
-type mailbox() :: {pid(), key(), pid()}.
-type key() :: non_neg_integer().

%% The inbox that a process starts with.
-spec first(pid(), pid()) -> mailbox().
first(Owner, Warden) ->
    {Owner, 0, Warden}.

-spec new() -> mailbox().
new() ->
    {self(), erlang:unique_integer([positive, monotonic]), group_leader()}.

-spec compare(mailbox(), mailbox()) -> -1..1.
compare(Same, Same) -> 0;
compare(Left, Right) when Left < Right -> -1;
compare(_, _) -> 1.

-spec send(mailbox(), term()) -> nil.
send({Owner, Key, _}, Value) ->
    Owner ! {Key, Value},
    nil.

-spec take(mailbox(), ted_error:site()) -> term().
take({Owner, Key, _}, _) when Owner =:= self() ->
    case get(ted_aside) of
        #{Key := Queue} = Aside -> take_aside(Key, Queue, Aside);
        _ -> wait(Key)
    end;
take(_, Site) ->
    not_the_owner(Site).

%% `ted_deadlock` knows this function by name: a process that waits here waits for nothing but a message.
-spec wait(key()) -> term().
wait(Key) ->
    receive
        {Key, Value} ->
            Value;
        Other ->
            case sort(Other, Key) of
                [Value] -> Value;
                [] -> wait(Key)
            end
    end.

-spec take_within(mailbox(), non_neg_integer(), ted_error:site()) -> [term()].
take_within({Owner, Key, _}, Milliseconds, _) when Owner =:= self() ->
    case get(ted_aside) of
        #{Key := Queue} = Aside -> [take_aside(Key, Queue, Aside)];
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
-spec sort(term(), key()) -> [term()].
sort({Wanted, Value}, Wanted) ->
    [Value];
sort({Key, Value}, _) when is_integer(Key) ->
    Aside = case get(ted_aside) of undefined -> #{}; Known -> Known end,
    put(ted_aside, Aside#{Key => queue:in(Value, maps:get(Key, Aside, queue:new()))}),
    [];
sort({{ended, Key, Warden}, _, process, Pid, Reason}, Wanted) ->
    sort({Key, ending(Reason, Pid, Warden)}, Wanted);
sort(_, _) ->
    [].

-spec take_aside(key(), queue:queue(), #{key() => queue:queue()}) -> term().
take_aside(Key, Queue, Aside) ->
    {{value, Value}, Rest} = queue:out(Queue),
    put(ted_aside, case queue:is_empty(Rest) of true -> maps:remove(Key, Aside); false -> Aside#{Key := Rest} end),
    Value.

-spec watch(mailbox()) -> mailbox().
watch({Watched, _, Warden}) ->
    {_, Key, _} = Mailbox = new(),
    case node(Watched) =:= node() andalso not is_process_alive(Watched) of
        true -> send(Mailbox, ending(noproc, Watched, Warden));
        false -> monitor(process, Watched, [{tag, {ended, Key, Warden}}])
    end,
    Mailbox.

-spec ending(term(), pid(), pid()) -> [binary()].
ending(normal, _, _) ->
    [];
ending({ted_failed, Message}, _, _) ->
    [Message];
ending(noproc, Pid, Warden) ->
    case ted_run:call(Warden, {failure, Pid}) of
        {ok, {ok, Message}} -> [Message];
        {ok, error} -> [];
        gone -> ending(noconnection, Pid, Warden)
    end;
ending(noconnection, Pid, _) ->
    [<<"lost the connection to node ", (atom_to_binary(node(Pid)))/binary>>];
ending(_, _, _) ->
    [<<"the process was ended from outside">>].
