%% TCP. Each socket belongs to a keeper, a process that outlives whoever opened it and reads or accepts for one
%% caller at a time. Writers do not go through it, so that a waiting reader holds none of them up.
-module(ted_net).

-export([listen/3, connect/3, accept/2, port/2, read_line/3, write/3, close/2]).

-type handle() :: {listener | connection, Keeper :: pid(), gen_tcp:socket()}.
-type outcome() :: ok | {ok, term()} | {error, term()}.

-define(OPTIONS, [binary, {active, false}, {nodelay, true}, {exit_on_close, false}, {buffer, 65536}]).

-spec listen(binary(), inet:port_number(), ted_error:site()) -> pos_integer().
listen(Host, Port, Site) ->
    Options = [{ip, address(Host, Site)}, {reuseaddr, true}, {backlog, 1024} | ?OPTIONS],
    ted_run:ask({add_socket, keep(listener, checked(gen_tcp:listen(Port, Options), Site))}).

-spec connect(binary(), inet:port_number(), ted_error:site()) -> pos_integer().
connect(Host, Port, Site) ->
    ted_run:ask({add_socket, keep(connection, checked(gen_tcp:connect(address(Host, Site), Port, ?OPTIONS), Site))}).

-spec address(binary(), ted_error:site()) -> inet:ip_address().
address(Host, Site) ->
    Name = binary_to_list(Host),
    Found = case inet:parse_strict_address(Name) of
        {ok, _} = Written -> Written;
        {error, _} -> case inet:getaddr(Name, inet) of {error, _} -> inet:getaddr(Name, inet6); Known -> Known end
    end,
    case Found of
        {ok, Address} -> Address;
        {error, _} -> ted_error:fail(<<"unknown_host">>, Site)
    end.

-spec accept(integer(), ted_error:site()) -> pos_integer().
accept(Number, Site) ->
    ted_run:ask({add_socket, ask_keeper(listener, Number, accept, Site)}).

-spec read_line(integer(), non_neg_integer(), ted_error:site()) -> [binary()].
read_line(Number, Limit, Site) ->
    ask_keeper(connection, Number, {read_line, Limit}, Site).

-spec port(integer(), ted_error:site()) -> inet:port_number().
port(Number, Site) ->
    {_, Keeper, Socket} = handle({socket, Number}, Site),
    checked(beside(Keeper, inet, port, [Socket]), Site).

-spec write(integer(), binary(), ted_error:site()) -> nil.
write(Number, Text, Site) ->
    case handle({socket, Number}, Site) of
        {connection, Keeper, Socket} -> checked(beside(Keeper, gen_tcp, send, [Socket, Text]), Site);
        {listener, _, _} -> fail(einval, Site)
    end.

%% The socket closes with its keeper, once what was written has been sent.
-spec close(integer(), ted_error:site()) -> nil.
close(Number, Site) ->
    {_, Keeper, Socket} = handle({take_socket, Number}, Site),
    _ = beside(Keeper, gen_tcp, close, [Socket]),
    exit(Keeper, closed),
    nil.

-spec handle({socket | take_socket, integer()}, ted_error:site()) -> handle().
handle(Request, Site) ->
    case ted_run:ask(Request) of
        {ok, Handle} -> Handle;
        error -> fail(closed, Site)
    end.

-spec ask_keeper(listener | connection, integer(), term(), ted_error:site()) -> term().
ask_keeper(Kind, Number, Request, Site) ->
    case handle({socket, Number}, Site) of
        {Kind, Keeper, _} ->
            case ted_run:call(Keeper, Request) of
                %% To the keeper, a close at this end looks like one at the other.
                {ok, {ok, []}} -> _ = handle({socket, Number}, Site), [];
                {ok, Outcome} -> checked(Outcome, Site);
                gone -> fail(closed, Site)
            end;
        _ ->
            fail(einval, Site)
    end.

%% A socket can be used only on its own node.
-spec beside(pid(), module(), atom(), list()) -> outcome().
beside(Keeper, Module, Function, Arguments) ->
    try erpc:call(node(Keeper), Module, Function, Arguments) catch error:{erpc, _} -> {error, closed} end.

-spec keep(listener | connection, gen_tcp:socket()) -> handle().
keep(Kind, Socket) ->
    Keeper = spawn(fun() -> serve(Socket, <<>>) end),
    _ = gen_tcp:controlling_process(Socket, Keeper),
    {Kind, Keeper, Socket}.

-spec serve(gen_tcp:socket(), binary()) -> no_return().
serve(Socket, Unread) ->
    receive
        {Caller, accept} ->
            ted_run:reply(Caller, case gen_tcp:accept(Socket) of
                {ok, Connection} -> {ok, keep(connection, Connection)};
                Failure -> Failure
            end),
            serve(Socket, Unread);
        {Caller, {read_line, Limit}} ->
            {Outcome, Rest} = next_line(Socket, Unread, Limit),
            ted_run:reply(Caller, Outcome),
            serve(Socket, Rest)
    end.

-spec next_line(gen_tcp:socket(), binary(), non_neg_integer()) -> {outcome(), binary()}.
next_line(Socket, Unread, Limit) ->
    case binary:split(Unread, <<"\n">>) of
        [Line | _] when byte_size(Line) > Limit ->
            {{error, too_long}, Unread};
        [Line, Rest] ->
            {{ok, [ted_input:line(Line)]}, Rest};
        [_] ->
            case gen_tcp:recv(Socket, 0) of
                {ok, More} -> next_line(Socket, <<Unread/binary, More/binary>>, Limit);
                {error, End} when End =:= closed; End =:= enotconn ->
                    {{ok, [ted_text:lenient(Unread) || Unread =/= <<>>]}, <<>>};
                Failure -> {Failure, Unread}
            end
    end.

-spec checked(outcome(), ted_error:site()) -> term().
checked(ok, _) -> nil;
checked({ok, Value}, _) -> Value;
checked({error, Reason}, Site) -> fail(Reason, Site).

-spec fail(term(), ted_error:site()) -> no_return().
fail(Reason, Site) ->
    ted_error:fail(cause(Reason), Site).

-spec cause(term()) -> binary().
cause(econnrefused) -> <<"refused">>;
cause(eaddrinuse) -> <<"in_use">>;
cause(Reason) when Reason =:= eacces; Reason =:= eperm -> <<"denied">>;
cause(Reason) when Reason =:= closed; Reason =:= epipe; Reason =:= econnreset; Reason =:= enotconn -> <<"closed">>;
cause(too_long) -> <<"too_long">>;
cause(_) -> <<"other">>.
