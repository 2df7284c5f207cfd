%% Standard output and standard error. One process owns both, which keeps them in order and each write whole.
%% It gathers what arrives within a moment into one write, so a prompt shows without anyone flushing it.
-module(ted_output).

-export([start/1, finish/2, write/1, write_line/1, write_error_line/1, flush/0, serve/2]).
-export_type([sink/0]).

%% The node's own streams, or a process that is sent `{out | err, Bytes}`.
-type sink() :: descriptors | pid().
-type stream() :: port() | {out | err, pid()}.

%% The longest that output is held back, in milliseconds.
-define(DELAY, 2).
%% After so many bytes a writer waits for them to be written, so that a slow reader cannot fill the memory.
-define(BATCH, 65536).
%% What a write counts for beside its bytes.
-define(OVERHEAD, 16).

-record(streams, {supervisor :: pid(), out :: stream(), err :: stream(), failure = none :: none | byte()}).

-spec start(sink()) -> pid().
start(Sink) ->
    spawn(?MODULE, serve, [Sink, self()]).

%% Writes what is left, and gives the status of the run: `Status`, unless a write has failed.
-spec finish(pid(), byte()) -> byte().
finish(Output, Status) ->
    {ok, Final} = ted_run:call(Output, {finish, Status}),
    Final.

-spec write(binary()) -> nil.
write(Text) ->
    post(Text, byte_size(Text)).

-spec write_line(binary()) -> nil.
write_line(Text) ->
    post([Text, $\n], byte_size(Text)).

-spec post(iodata(), non_neg_integer()) -> nil.
post(Text, Size) ->
    ted_run:get(output) ! Text,
    case get(ted_unwritten) of
        undefined when Size < ?BATCH ->
            put(ted_unwritten, Size);
        Unwritten when Unwritten + Size < ?BATCH ->
            put(ted_unwritten, Unwritten + Size + ?OVERHEAD);
        _ ->
            flush()
    end,
    nil.

%% Returns when all that has been printed so far is written.
-spec flush() -> ok.
flush() ->
    _ = ted_run:call(ted_run:get(output), flush),
    put(ted_unwritten, 0),
    ok.

-spec write_error_line(iodata()) -> nil.
write_error_line(Text) ->
    _ = ted_run:call(ted_run:get(output), {error_line, Text}),
    nil.

-spec serve(sink(), pid()) -> ok.
serve(descriptors, Supervisor) ->
    process_flag(trap_exit, true),
    buffer(#streams{supervisor = Supervisor, out = open(1), err = open(2)}, []);
serve(Collector, Supervisor) ->
    buffer(#streams{supervisor = Supervisor, out = {out, Collector}, err = {err, Collector}}, []).

-spec open(1 | 2) -> port().
open(Descriptor) ->
    open_port({fd, Descriptor, Descriptor}, [out, binary, {busy_limits_port, {1, 1}}]).

-spec buffer(#streams{}, iodata()) -> ok.
buffer(Streams, Pending) ->
    receive
        Text when is_binary(Text); is_list(Text) ->
            _ = Pending =:= [] andalso erlang:send_after(?DELAY, self(), flush),
            buffer(Streams, [Pending, Text]);
        flush ->
            buffer(flush(Streams, Pending), []);
        {Caller, flush} ->
            Flushed = flush(Streams, Pending),
            ted_run:reply(Caller, ok),
            buffer(Flushed, []);
        {Caller, {error_line, Text}} ->
            Flushed = flush(Streams, Pending),
            _ = Flushed#streams.failure =:= none andalso emit(Flushed#streams.err, [Text, $\n]),
            ted_run:reply(Caller, ok),
            buffer(Flushed, []);
        {Caller, {finish, Status}} ->
            #streams{failure = Failure} = flush(Streams, Pending),
            ted_run:reply(Caller, if Failure =:= none -> Status; true -> Failure end)
    end.

-spec flush(#streams{}, iodata()) -> #streams{}.
flush(#streams{failure = none, out = Out} = Streams, [_ | _] = Pending) ->
    case emit(Out, Pending) orelse receive {'EXIT', Out, Reason} -> Reason end of
        true ->
            Streams;
        epipe ->
            stop_run(Streams, 141);
        _ ->
            _ = emit(Streams#streams.err, <<"error: cannot write to standard output\n">>),
            stop_run(Streams, 1)
    end;
flush(Streams, _) ->
    Streams.

-spec stop_run(#streams{}, byte()) -> #streams{}.
stop_run(Streams, Status) ->
    Streams#streams.supervisor ! {stop, Status},
    Streams#streams{failure = Status}.

%% Whether the system has taken all the bytes.
-spec emit(stream(), iodata()) -> boolean().
emit({Name, Collector}, Bytes) ->
    Collector ! {Name, iolist_to_binary(Bytes)},
    true;
emit(Port, Bytes) ->
    try
        port_command(Port, iolist_to_binary(Bytes)),
        drain(Port)
    catch
        error:badarg -> false
    end.

%% The port is busy while it holds a byte, so the empty command waits for it. A port that fails closes.
-spec drain(port()) -> boolean().
drain(Port) ->
    case erlang:port_info(Port, queue_size) of
        {queue_size, 0} -> true;
        {queue_size, _} -> port_command(Port, <<>>), drain(Port);
        undefined -> false
    end.
