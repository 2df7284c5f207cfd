%% The messages that a process has met while it waited at another inbox. Left in the Erlang mailbox, they would be
%% looked at again by every later receive. They are a map under `ted_stash`, which is absent when there are none.
%%
%% An inbox that nobody holds can never be read, so its queue is dropped. That is what frees the value of a task.
-module(ted_stash).

-export([add/3, take/2, is_sweep_due/0, sweep/0]).

%% The first inbox of a process has no token of its own, and lasts as long as the process.
-type queues() :: #{ted_mailbox:key() => {ted_token:weak_ref() | none, queue:queue()}}.

%% In words. A sweep is due when a process's heap is so many times what it was after the last, and the slack.
-define(GROWTH, 3).
-define(SLACK, 100000).
%% What a message counts for until it is received, before which its size is unknown.
-define(UNRECEIVED_WORDS, 100).
%% Measuring takes longer than making an inbox, so it is done only once in so many times.
-define(MEASURE_INTERVAL, 15).

-spec add(ted_mailbox:key(), ted_token:token() | none, term()) -> ok.
add(Key, Token, Value) ->
    Queues = queues(),
    {WeakRef, Queue} =
        case Queues of
            #{Key := Known} -> Known;
            _ when Token =:= none -> {none, queue:new()};
            _ -> {ted_token:weak_ref(Token), queue:new()}
        end,
    store(Queues#{Key => {WeakRef, queue:in(Value, Queue)}}).

%% The oldest message of an inbox that has one here.
-spec take(ted_mailbox:key(), queues()) -> term().
take(Key, Queues) ->
    {WeakRef, Queue} = map_get(Key, Queues),
    {{value, Value}, Rest} = queue:out(Queue),
    store(case queue:is_empty(Rest) of true -> maps:remove(Key, Queues); false -> Queues#{Key := {WeakRef, Rest}} end),
    Value.

-spec queues() -> queues().
queues() ->
    case get(?MODULE) of undefined -> #{}; Queues -> Queues end.

-spec store(queues()) -> ok.
store(Queues) ->
    _ = if map_size(Queues) =:= 0 -> erase(?MODULE); true -> put(?MODULE, Queues) end,
    ok.

%% Whether the process has unread messages, and has grown enough to pay for a sweep.
-spec is_sweep_due() -> boolean().
is_sweep_due() ->
    case get(ted_until_measure) of
        0 -> put(ted_until_measure, ?MEASURE_INTERVAL), has_grown();
        undefined -> put(ted_until_measure, ?MEASURE_INTERVAL), false;
        Left -> put(ted_until_measure, Left - 1), false
    end.

-spec has_grown() -> boolean().
has_grown() ->
    {_, Unreceived} = process_info(self(), message_queue_len),
    (Unreceived > 0 orelse get(?MODULE) =/= undefined)
        andalso heap_words() + ?UNRECEIVED_WORDS * Unreceived
            > ?SLACK + case get(ted_swept_words) of undefined -> 0; Last -> ?GROWTH * Last end.

%% The first collection lets go of tokens, and the second of the messages, so that only what is in use is measured.
-spec sweep() -> ok.
sweep() ->
    garbage_collect(),
    Held = maps:filter(fun(_, {WeakRef, _}) -> WeakRef =:= none orelse ted_token:is_alive(WeakRef) end, queues()),
    _ = map_size(Held) < map_size(queues()) andalso not ted_run:request(is_distributed) andalso begin
        store(Held),
        garbage_collect()
    end,
    put(ted_swept_words, heap_words()),
    ok.

%% The words in use on the heap, and in the long texts that it refers to.
-spec heap_words() -> non_neg_integer().
heap_words() ->
    {_, Sizes} = process_info(self(), garbage_collection_info),
    Parts = [heap_size, old_heap_size, mbuf_size, stack_size, bin_vheap_size, bin_old_vheap_size],
    lists:sum([proplists:get_value(Part, Sizes, 0) || Part <- Parts]).
