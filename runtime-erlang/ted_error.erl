%% Run-time errors: raising, catching and reporting them.
%%
%% Arithmetic on doubles is Erlang's own, unchecked, and raises `badarith`. Its place is the line in the stack
%% trace. Library code, whose place is its caller's, leaves that under `ted_site` and has the file `(library)`.
-module(ted_error).

-export([fail/2, not_finite/1, attempt/2]).
-ifndef(TED_LIBRARY).
-export([explain/2, explain_exit/1, report/1, report/3]).
-endif.
-export_type([site/0]).

%% `FILE:LINE`, or empty.
-type site() :: binary().

-define(NOT_FINITE, <<"result is not a finite number">>).
-define(LIBRARY, "(library)").
-define(MAX_TRACE, 50).

-spec fail(binary(), site()) -> no_return().
fail(Message, Site) ->
    error({ted_error, Message, Site}).

-spec not_finite(site()) -> no_return().
not_finite(Site) ->
    fail(?NOT_FINITE, Site).

-spec attempt(fun(() -> Value), fun((binary()) -> Value)) -> Value.
attempt(Action, Recover) ->
    Open = get(ted_open_files),
    try
        Action()
    catch
        error:{ted_error, Message, _} -> close_all_but(Open), Recover(Message);
        error:badarith -> close_all_but(Open), Recover(?NOT_FINITE)
    end.

%% Nothing holds the files that a failed action was reading, but the BEAM would keep them open until the process ends.
-spec close_all_but([file:io_device()] | undefined) -> ok.
close_all_but(undefined) ->
    close_all_but([]);
close_all_but(Kept) ->
    case get(ted_open_files) of
        undefined -> ok;
        Open -> put(ted_open_files, Kept), lists:foreach(fun file:close/1, Open -- Kept)
    end.

-ifndef(TED_LIBRARY).
-type stack() :: [tuple()].

%% The message and the place of whatever ended a process.
-spec explain(term(), stack()) -> {binary(), site()}.
explain({ted_error, Message, Site}, _) ->
    {Message, Site};
explain(badarith, Stack) ->
    case frames(Stack) of
        [{_, _, File, Line} | _] when File =/= ?LIBRARY -> {?NOT_FINITE, place(File, Line)};
        _ -> {?NOT_FINITE, case get(ted_site) of undefined -> <<>>; Site -> Site end}
    end;
explain(system_limit, _) ->
    {<<"out of memory">>, <<>>};
explain(Reason, _) ->
    {unicode:characters_to_binary(io_lib:format("the Erlang runtime failed: ~0tP", [Reason, 12])), <<>>}.

%% The message for a process that an exit signal ended.
-spec explain_exit(term()) -> binary().
explain_exit(killed) ->
    <<"the process was ended from outside">>;
explain_exit({Reason, [{_, _, _, _} | _]}) ->
    explain_exit(Reason);
explain_exit(Reason) ->
    unicode:characters_to_binary(io_lib:format("a linked Erlang process failed: ~0tP", [Reason, 12])).

-spec report(binary()) -> nil.
report(Message) ->
    report(Message, <<>>, []).

-spec report(binary(), site(), stack()) -> nil.
report(Message, Site, Stack) ->
    Calls = case os:getenv("TED_TRACE") of "1" -> lists:sublist(calls(Stack), ?MAX_TRACE); _ -> [] end,
    ted_output:write_error_line([<<"error: ">>, Message, [[<<"\n  at ">>, Site] || Site =/= <<>>], Calls]).

-spec calls(stack()) -> [iodata()].
calls(Stack) ->
    [[<<"\n  in ">>, Name, <<" (">>, place(File, Line), $)]
     || {Module, Function, File, Line} <- frames(Stack), File =/= ?LIBRARY,
        {_, Name} <- [lists:keyfind(number(Function), 1, Module:names())]].

%% A function is called `name#number`, and erlc builds the names of the functions inside it on that.
-spec number(atom()) -> integer() | error.
number(Function) ->
    element(1, string:to_integer(lists:last(string:split(atom_to_list(Function), "#")))).

%% Those of the program. The further modules of a large one have its name, and then an `@`.
-spec frames(stack()) -> [{module(), atom(), string(), integer()}].
frames(Stack) ->
    Program = atom_to_list(ted_run:get(program)),
    [{Module, Function, proplists:get_value(file, Place, ?LIBRARY), proplists:get_value(line, Place, 0)}
     || {Module, Function, _, Place} <- Stack, hd(string:split(atom_to_list(Module), "@")) =:= Program].

-spec place(string(), integer()) -> site().
place(File, Line) ->
    <<(ted_text:from_codes(File))/binary, $:, (integer_to_binary(Line))/binary>>.
-endif.
