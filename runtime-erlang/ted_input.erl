%% Standard input, by lines. One process owns it, and reads only once a line is asked for.
-module(ted_input).

-export([read_line/0, serve/1, line/1]).
-export_type([source/0]).

%% The node's own stream, or all the bytes.
-type source() :: descriptor | binary().

-spec read_line() -> [binary()].
read_line() ->
    case ted_run:call(ted_run:get(input), read_line) of
        {ok, Line} -> Line;
        gone -> []
    end.

-spec serve(source()) -> no_return().
serve(descriptor) ->
    process_flag(trap_exit, true),
    %% A port on a folder would wait for ever.
    case file:read_file_info("/dev/stdin", [raw, {time, posix}]) of
        {ok, Info} when element(3, Info) =:= directory -> serve([<<>>], ended);
        _ -> serve([<<>>], open)
    end;
serve(Bytes) ->
    serve(pieces(Bytes), ended).

%% The pieces are whole lines, and then what has come after the last line end.
-spec serve([binary()], open | ended) -> no_return().
serve(Pieces, State) ->
    receive {Caller, read_line} -> answer(Caller, Pieces, State) end.

-spec answer(ted_run:caller(), [binary()], open | ended) -> no_return().
answer(Caller, [Line | [_ | _] = Rest], State) ->
    ted_run:reply(Caller, [line(Line)]),
    serve(Rest, State);
answer(Caller, [Last], ended) ->
    ted_run:reply(Caller, [ted_text:lenient(Last) || Last =/= <<>>]),
    serve([<<>>], ended);
answer(Caller, [Begun], open) ->
    {Bytes, State} = read(),
    [First | Rest] = pieces(Bytes),
    answer(Caller, [<<Begun/binary, First/binary>> | Rest], State).

-spec pieces(binary()) -> [binary(), ...].
pieces(Bytes) ->
    binary:split(Bytes, <<"\n">>, [global]).

%% A port reads as fast as it can, so it is closed again at once: endless input must not fill the memory.
-spec read() -> {binary(), open | ended}.
read() ->
    Port = open_port({fd, 0, 0}, [in, binary, eof]),
    First = receive
        {Port, Event} -> Event;
        {'EXIT', Port, _} -> eof
    end,
    unlink(Port),
    try port_close(Port) catch error:badarg -> false end,
    collect(Port, First, <<>>).

-spec collect(port(), {data, binary()} | eof, binary()) -> {binary(), open | ended}.
collect(_, eof, Bytes) ->
    {Bytes, ended};
collect(Port, {data, More}, Bytes) ->
    receive
        {Port, Event} -> collect(Port, Event, <<Bytes/binary, More/binary>>)
    after 0 ->
        {<<Bytes/binary, More/binary>>, open}
    end.

%% The text of the bytes that stood before a `\n`.
-spec line(binary()) -> binary().
line(Bytes) ->
    Size = byte_size(Bytes) - 1,
    case Bytes of
        <<Line:Size/binary, $\r>> -> ted_text:lenient(Line);
        _ -> ted_text:lenient(Bytes)
    end.
