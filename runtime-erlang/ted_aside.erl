%% The messages that a process has met while it waited at another inbox. Left in the Erlang mailbox, they would be
%% looked at again by every later receive. They are a map under `ted_aside`, which is absent when there are none.
%%
%% An inbox that nobody holds can never be read, so its queue is dropped. That is what frees the value of a task.
-module(ted_aside).

-export([add/3, take/2, is_heavy/0, sweep/0]).

%% The first inbox of a process has no tether of its own, and lasts as long as the process.
-type queues() :: #{ted_mailbox:key() => {ted_tether:trace() | none, queue:queue()}}.

%% In words. A sweep is due when a process weighs so many times what it did after the last, and the slack.
-define(GROWTH, 3).
-define(SLACK, 100000).
%% What a message counts for until it is received, before which its size is unknown.
-define(UNSEEN, 100).
%% Weighing takes longer than making an inbox, so it is done only once in so many times.
-define(UNWEIGHED, 15).

-spec add(ted_mailbox:key(), ted_tether:tether() | none, term()) -> ok.
add(Key, Tether, Value) ->
    Queues = queues(),
    {Trace, Queue} =
        case Queues of
            #{Key := Known} -> Known;
            _ when Tether =:= none -> {none, queue:new()};
            _ -> {ted_tether:trace(Tether), queue:new()}
        end,
    keep(Queues#{Key => {Trace, queue:in(Value, Queue)}}).

%% The oldest message of an inbox that has one here.
-spec take(ted_mailbox:key(), queues()) -> term().
take(Key, Queues) ->
    {Trace, Queue} = map_get(Key, Queues),
    {{value, Value}, Rest} = queue:out(Queue),
    keep(case queue:is_empty(Rest) of true -> maps:remove(Key, Queues); false -> Queues#{Key := {Trace, Rest}} end),
    Value.

-spec queues() -> queues().
queues() ->
    case get(?MODULE) of undefined -> #{}; Queues -> Queues end.

-spec keep(queues()) -> ok.
keep(Queues) ->
    _ = if map_size(Queues) =:= 0 -> erase(?MODULE); true -> put(?MODULE, Queues) end,
    ok.

%% Whether the process has unread messages, and has grown enough to pay for a sweep.
-spec is_heavy() -> boolean().
is_heavy() ->
    case get(ted_unweighed) of
        0 -> put(ted_unweighed, ?UNWEIGHED), has_grown();
        undefined -> put(ted_unweighed, ?UNWEIGHED), false;
        Left -> put(ted_unweighed, Left - 1), false
    end.

-spec has_grown() -> boolean().
has_grown() ->
    {_, Unseen} = process_info(self(), message_queue_len),
    (Unseen > 0 orelse get(?MODULE) =/= undefined)
        andalso weight() + ?UNSEEN * Unseen > ?SLACK + case get(ted_weight) of undefined -> 0; Last -> ?GROWTH * Last end.

%% The first collection lets go of tethers, and the second of the messages, so that the weight is what is in use.
-spec sweep() -> ok.
sweep() ->
    garbage_collect(),
    Held = maps:filter(fun(_, {Trace, _}) -> Trace =:= none orelse ted_tether:is_held(Trace) end, queues()),
    _ = map_size(Held) < map_size(queues()) andalso not ted_run:ask(has_spread) andalso begin
        keep(Held),
        garbage_collect()
    end,
    put(ted_weight, weight()),
    ok.

%% The words in use on the heap, and in the long texts that it refers to.
-spec weight() -> non_neg_integer().
weight() ->
    {_, Sizes} = process_info(self(), garbage_collection_info),
    Parts = [heap_size, old_heap_size, mbuf_size, stack_size, bin_vheap_size, bin_old_vheap_size],
    lists:sum([proplists:get_value(Part, Sizes, 0) || Part <- Parts]).
