%% One TCP socket, with the states that docs/processes.md gives it. Its reader and its writer are processes, which serve
%% one caller at a time, from any node, and outlive whoever opened it.
%%
%% This stands on `socket`, where a call is a system call. `gen_tcp` queues what is written and reports success, and
%% drops what has arrived once a write has failed.
-module(ted_socket).

-export([listen/2, connect/3, accept/2, port/1, read/3, write/2, close/1, close_here/1]).
-export_type([handle/0, outcome/0, wanted/0]).

-record(handle, {socket :: socket:socket(), port :: inet:port_number(), reader :: pid(), writer :: pid() | none}).
-opaque handle() :: #handle{}.
-type outcome() :: ok | {ok, term()} | {error, term()}.
%% What a read asks for, in bytes. For a line, that is the most that may stand before its end.
-type wanted() :: {line | up_to | exactly, non_neg_integer()}.
%% Whether more may come, and the bytes that have arrived and not been read; or what every read answers from now on.
-type input() :: {open | ended, binary()} | {error, term()}.

-define(BACKLOG, 1024).
-define(READ_BYTES, 65536).
%% In milliseconds. A reset ends a write at once, so one that lasts this long past the end of the input met none.
-define(RESET_NOTICE, 200).

-spec listen(inet:ip_address(), inet:port_number()) -> outcome().
listen(Address, Port) ->
    open(Address, Port, listener, fun(Socket, Local) ->
        _ = socket:setopt(Socket, {socket, reuseaddr}, element(1, os:type()) =:= unix),
        case socket:bind(Socket, Local) of
            ok -> socket:listen(Socket, ?BACKLOG);
            Failure -> Failure
        end
    end).

-spec connect(inet:ip_address(), inet:port_number(), timeout()) -> outcome().
connect(Address, Port, Time) ->
    open(Address, Port, connection, fun(Socket, Remote) -> socket:connect(Socket, Remote, max(Time, 1)) end).

-spec open(inet:ip_address(), inet:port_number(), listener | connection, fun((_, _) -> outcome())) -> outcome().
open(Address, Port, Kind, Prepare) ->
    Family = if tuple_size(Address) =:= 4 -> inet; true -> inet6 end,
    case socket:open(Family, stream, tcp) of
        {ok, Socket} ->
            case Prepare(Socket, #{family => Family, addr => Address, port => Port}) of
                ok -> {ok, start(Kind, Socket)};
                Failure -> _ = socket:close(Socket), Failure
            end;
        Failure ->
            Failure
    end.

%% The supervisor owns the socket, which so stays open until it is closed or the run ends.
-spec start(listener | connection, socket:socket()) -> handle().
start(Kind, Socket) ->
    ok = socket:setopt(Socket, {otp, controlling_process}, group_leader()),
    {ok, #{port := Port}} = socket:sockname(Socket),
    case Kind of
        listener ->
            Acceptor = ted_turns:start(fun next_connection/3, Socket),
            #handle{socket = Socket, port = Port, reader = Acceptor, writer = none};
        connection ->
            %% Without these a socket is only slower.
            _ = socket:setopt(Socket, {tcp, nodelay}, true),
            _ = socket:setopt(Socket, {otp, rcvbuf}, ?READ_BYTES),
            Writer = spawn(fun() -> serve_writes(Socket, false) end),
            Read = fun(Wanted, Deadline, Input) -> next(Wanted, Deadline, Input, Socket, Writer) end,
            Reader = ted_turns:start(Read, {open, <<>>}),
            #handle{socket = Socket, port = Port, reader = Reader, writer = Writer}
    end.

-spec port(handle()) -> inet:port_number().
port(#handle{port = Port}) -> Port.

-spec accept(handle(), timeout()) -> outcome().
accept(#handle{reader = Reader, writer = none}, Time) -> call(Reader, {accept, Time});
accept(_, _) -> {error, einval}.

-spec read(handle(), wanted(), timeout()) -> outcome().
read(#handle{writer = none}, _, _) -> {error, einval};
read(#handle{reader = Reader}, Wanted, Time) -> call(Reader, {Wanted, Time}).

-spec write(handle(), binary()) -> outcome().
write(#handle{writer = none}, _) -> {error, einval};
write(#handle{writer = Writer}, Text) -> call(Writer, {write, Text}).

-spec call(pid(), term()) -> outcome().
call(Server, Request) ->
    case ted_run:call(Server, Request) of
        {ok, Outcome} -> Outcome;
        gone -> {error, closed}
    end.

-spec close(handle()) -> outcome().
close(#handle{reader = Reader} = Handle) ->
    try erpc:call(node(Reader), ?MODULE, close_here, [Handle]) catch error:{erpc, _} -> {error, closed} end.

%% The reader goes first, or it would take the close for the end of the input.
-spec close_here(handle()) -> ok.
close_here(#handle{socket = Socket, reader = Reader, writer = Writer}) ->
    lists:foreach(fun kill/1, [Reader | [Writer || Writer =/= none]]),
    _ = socket:shutdown(Socket, write),
    _ = socket:close(Socket),
    ok.

-spec kill(pid()) -> ok.
kill(Pid) ->
    Monitor = monitor(process, Pid),
    exit(Pid, kill),
    receive {'DOWN', Monitor, process, _, _} -> ok end.

-spec next_connection(accept, ted_turns:deadline(), socket:socket()) -> {outcome(), socket:socket()}.
next_connection(accept, Deadline, Listener) ->
    case socket:accept(Listener, ted_turns:left(Deadline)) of
        {ok, Socket} -> {{ok, start(connection, Socket)}, Listener};
        Failure -> {Failure, Listener}
    end.

%% The system reports a reset only once, so the writer remembers one that it met. `epipe` follows a proper close.
-spec serve_writes(socket:socket(), boolean()) -> no_return().
serve_writes(Socket, WasReset) ->
    receive
        {Caller, {write, Text}} ->
            Outcome = send(Socket, Text),
            ted_run:reply(Caller, Outcome),
            serve_writes(Socket, WasReset orelse not lists:member(Outcome, [ok, {error, epipe}]));
        {Caller, was_reset} ->
            ted_run:reply(Caller, WasReset),
            serve_writes(Socket, WasReset)
    end.

-spec send(socket:socket(), binary()) -> outcome().
send(_, <<>>) ->
    ok;
send(Socket, Text) ->
    case socket:send(Socket, Text) of
        {error, {Reason, Unsent}} when is_binary(Unsent) -> {error, Reason};
        Outcome -> Outcome
    end.

-spec next(wanted(), ted_turns:deadline(), input(), socket:socket(), pid()) -> {outcome(), input()}.
next(_, _, {error, _} = Final, _, _) ->
    {Final, Final};
next(Wanted, Deadline, {State, Unread} = Input, Socket, Writer) ->
    case take(Wanted, State, Unread) of
        {Value, Rest} ->
            {{ok, Value}, {State, Rest}};
        too_long ->
            {{error, too_long}, {error, too_long}};
        more ->
            case receive_bytes(Socket, Writer, Deadline) of
                {ok, More} -> next(Wanted, Deadline, {open, <<Unread/binary, More/binary>>}, Socket, Writer);
                eof -> next(Wanted, Deadline, {ended, Unread}, Socket, Writer);
                {error, timeout} -> {{error, timeout}, Input};
                Failure -> {Failure, Failure}
            end
    end.

-spec take(wanted(), open | ended, binary()) -> {[binary()] | binary(), binary()} | more | too_long.
take({line, Limit}, State, Unread) ->
    case binary:split(Unread, <<"\n">>) of
        [Line | _] when byte_size(Line) > Limit -> too_long;
        [Line, Rest] -> {[ted_input:line(Line)], Rest};
        [_] when State =:= ended -> {[ted_text:lenient(Unread) || Unread =/= <<>>], <<>>};
        [_] -> more
    end;
take({_, Count}, _, Unread) when Count =< byte_size(Unread) -> split_binary(Unread, Count);
take({up_to, _}, _, Unread) when Unread =/= <<>> -> {Unread, <<>>};
take(_, ended, Unread) -> {<<>>, Unread};
take(_, open, _) -> more.

-spec receive_bytes(socket:socket(), pid(), ted_turns:deadline()) -> {ok, binary()} | eof | {error, term()}.
receive_bytes(Socket, Writer, Deadline) ->
    case socket:recv(Socket, 0, ted_turns:left(Deadline)) of
        {error, {timeout, Bytes}} when is_binary(Bytes) ->
            {ok, Bytes};
        {error, closed} ->
            Caller = alias([reply]),
            Writer ! {Caller, was_reset},
            receive {Caller, true} -> {error, econnreset}; {Caller, false} -> eof after ?RESET_NOTICE -> eof end;
        Outcome ->
            Outcome
    end.
