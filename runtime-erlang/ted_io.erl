%% Answers Erlang's I/O protocol on the run's streams, so that what Erlang code prints keeps its place among the
%% program's own output. Input is by whole lines only.
-module(ted_io).

-export([serve/4]).

-spec serve(ted_run:run(), pid(), term(), term()) -> term().
serve(Run, From, Tag, Request) ->
    put(ted_run, Run),
    From ! {io_reply, Tag, try answer(Request) catch _:_ -> {error, failure(Request)} end}.

-spec answer(term()) -> term().
answer({put_chars, Encoding, Module, Function, Arguments}) ->
    answer({put_chars, Encoding, apply(Module, Function, Arguments)});
answer({put_chars, Encoding, Characters}) ->
    <<Text/binary>> = unicode:characters_to_binary(Characters, Encoding),
    ted_output:write(Text),
    ted_output:flush();
answer({get_line, Encoding, Prompt}) ->
    ok = answer({put_chars, unicode, io_lib:format_prompt(Prompt, Encoding)}),
    case ted_input:read_line() of
        [Line] -> unicode:characters_to_list([Line, $\n]);
        [] -> eof
    end;
answer({requests, Requests}) ->
    lists:foldl(fun(_, {error, _} = Failure) -> Failure; (Request, _) -> answer(Request) end, ok, Requests);
answer(getopts) ->
    [{binary, false}, {encoding, unicode}];
answer({setopts, Options}) ->
    case Options -- [list, unicode, {binary, false}, {encoding, unicode}, {encoding, utf8}] of
        [] -> ok;
        _ -> {error, enotsup}
    end;
answer(_) ->
    {error, enotsup}.

%% The reasons that `io` turns into `badarg`.
-spec failure(term()) -> atom().
failure({put_chars, _, _, Function, _}) -> Function;
failure(_) -> put_chars.
