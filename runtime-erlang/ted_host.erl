%% Calls between the program and Erlang code, and the conversion of what they pass.
%%
%% The program's side of a value is a term: a scalar, a list of terms, or a function from a term to a term. A variant
%% is the list of its tag and its fields. A signature has a line `KIND NAME LABEL:LINE ...` for each type.
-module(ted_host).

-export([find/2, call_host/3, export/1, reject/2, serve/4, report_unbound/0, fits/3, make_fun/2]).

%% A tuple of types, the function first. The parts of a type are positions in it.
-type host_types() :: tuple().
-type host_type() :: {Kind :: atom(), Name :: atom(), [{atom() | integer(), pos_integer()}]}.
-type caller() :: fun(([term()]) -> term()).
%% The bridge of a native library converts for itself, and keeps the host's value beside the function.
-type foreign() :: {Title :: binary(), caller(), host_type(), host_types()} | {Title :: binary(), term(), caller()}.

-spec parse(binary()) -> host_types().
parse(Signature) ->
    Lines = [binary:split(Line, <<" ">>, [global]) || Line <- binary:split(Signature, <<"\n">>, [global, trim])],
    list_to_tuple([{binary_to_atom(Kind), binary_to_atom(Name), [part(Part) || Part <- Parts]}
                   || [Kind, Name | Parts] <- Lines]).

-spec part(binary()) -> {atom() | integer(), pos_integer()}.
part(Text) ->
    [<<First, _/binary>> = Label, Line] = binary:split(Text, <<":">>),
    {if First =< $9 -> binary_to_integer(Label); true -> binary_to_atom(Label) end, binary_to_integer(Line) + 1}.

-spec parse_once(binary()) -> host_types().
parse_once(Signature) ->
    case persistent_term:get({?MODULE, Signature}, none) of
        none ->
            Types = parse(Signature),
            persistent_term:put({?MODULE, Signature}, Types),
            Types;
        Types ->
            Types
    end.

%% The name of the function is `FORM@MODULE:NAME`.
-spec find(binary(), binary()) -> foreign().
find(Signature, _Site) ->
    Types = parse_once(Signature),
    {function, Binding, _} = Type = element(1, Types),
    [Form, Target] = binary:split(atom_to_binary(Binding), <<"@">>),
    [Module, Name] = [binary_to_atom(Part) || Part <- binary:split(Target, <<":">>)],
    {<<$`, Target/binary, $`>>, ted_extern:function(binary_to_atom(Form), Module, Name, Types), Type, Types}.

%% For the compiler: prints the position of the first argument, `ARITY:MODULE:NAME`, that names no function.
-spec report_unbound() -> no_return().
report_unbound() ->
    Arguments = lists:enumerate(0, init:get_plain_arguments()),
    case [Position || {Position, Argument} <- Arguments, not is_bound(list_to_binary(Argument))] of
        [First | _] -> io:format("unbound ~b~n", [First]);
        [] -> ok
    end,
    halt().

-spec is_bound(binary()) -> boolean().
is_bound(Argument) ->
    [Arity, Target] = binary:split(Argument, <<":">>),
    [Module, Name] = [binary_to_atom(Part) || Part <- binary:split(Target, <<":">>)],
    ted_extern:load(Module),
    erlang:function_exported(Module, Name, binary_to_integer(Arity)).

-spec call_host(foreign(), [term()], binary()) -> term().
call_host({Title, _, Function}, Values, Site) ->
    guarded(Title, Function, Values, Site);
call_host({Title, Function, {function, _, Parts}, Types}, Terms, Site) ->
    Arguments = all_to_erlang(lists:droplast(Parts), Terms, Types),
    before_erlang_call(),
    Result = guarded(Title, Function, Arguments, Site),
    try
        from_erlang(lists:last(Parts), Result, Types)
    catch
        throw:mismatch -> fail("~ts gave a result of the wrong type: ~0tP", [Title, Result, 12], Site)
    end.

-spec guarded(binary(), caller(), [term()], binary()) -> term().
guarded(Title, Function, Arguments, Site) ->
    try
        Function(Arguments)
    catch
        error:{ted_error, Message} when is_binary(Message) -> fail("~ts", [Message], Site);
        error:{ted_error, _, _} = Error:Stack -> erlang:raise(error, Error, Stack);
        throw:{wrong_value, Path, Reason} -> fail("~ts gave a wrong ~ts", [Title, ted_native:message(erlang, Path, Reason)], Site);
        Class:Reason -> fail("~ts raised ~p:~0tP", [Title, Class, Reason, 12], Site)
    end.

-spec fits({term(), pos_integer()}, term(), host_types()) -> boolean().
fits(Part, Value, Types) ->
    try from_erlang(Part, Value, Types) of _ -> true catch throw:mismatch -> false end.

-spec before_erlang_call() -> ok.
-ifdef(TED_LIBRARY).
before_erlang_call() ->
    ok.
-else.
%% Erlang code may call back from a process of its own.
before_erlang_call() ->
    _ = is_map(get(ted_run)) andalso ted_process:before_erlang_call(),
    ok.
-endif.

-spec fail(string(), [term()], binary()) -> no_return().
fail(Format, Values, Site) ->
    error({ted_error, unicode:characters_to_binary(io_lib:format(Format, Values)), Site}).

-spec export([function()]) -> nil.
export(Functions) ->
    put(?MODULE, Functions),
    nil.

%% The argument has the shape of its type, but breaks one of its rules.
-spec reject(non_neg_integer(), binary()) -> no_return().
reject(Position, _Reason) ->
    throw({rejected, Position}).

%% Calls the function at a position of a library's module.
-spec serve(module(), pos_integer(), binary(), [term()]) -> term().
serve(Program, Position, Signature, Arguments) ->
    Types = parse_once(Signature),
    Function = fun(Terms) -> _ = Program:start(), (lists:nth(Position, erase(?MODULE)))(Terms) end,
    call(element(1, Types), Function, Arguments, Types).

-spec call(host_type(), fun(([term()]) -> term()), [term()], host_types()) -> term().
call({function, _, Parts}, Function, Arguments, Types) ->
    Terms = lists:zipwith(fun({Name, _} = Part, Argument) ->
        try from_erlang(Part, Argument, Types) catch throw:mismatch -> error({badarg, Name}) end
    end, lists:droplast(Parts), Arguments),
    try
        to_erlang(lists:last(Parts), Function(Terms), Types)
    catch
        throw:{rejected, Position} -> error({badarg, element(1, lists:nth(Position + 1, Parts))});
        error:Reason:Stack -> ted_native:raise(erlang, error, Reason, Stack)
    end.

%% Throws `mismatch` at a value of another type.
-spec from_erlang({term(), pos_integer()}, term(), host_types()) -> term().
from_erlang({_, Position}, Value, Types) ->
    case element(Position, Types) of
        {void, _, _} -> nil;
        {foreign, _, _} -> Value;
        {bool, _, _} when is_boolean(Value) -> Value;
        {int, _, _} when is_integer(Value) -> Value;
        {double, _, _} when is_float(Value) -> Value;
        {atom, _, _} when is_atom(Value) -> atom_to_binary(Value);
        {bytes, _, _} when is_binary(Value) -> Value;
        {str, _, _} when is_binary(Value) ->
            case unicode:characters_to_binary(Value) of Value -> Value; _ -> throw(mismatch) end;
        {Kind, _, [Item]} when (Kind =:= list orelse Kind =:= set), length(Value) >= 0 ->
            [from_erlang(Item, Each, Types) || Each <- Value];
        {dict, _, Parts} when is_map(Value) ->
            [all_from_erlang(Parts, [Key, Each], Types) || {Key, Each} <- maps:to_list(Value)];
        {tuple, _, Parts} when is_tuple(Value) -> all_from_erlang(Parts, tuple_to_list(Value), Types);
        {function, _, Parts} = Type when is_function(Value, length(Parts) - 1) ->
            {<<"a function of the host">>, fun(Arguments) -> apply(Value, Arguments) end, Type, Types};
        {class, _, Cases} when is_map_key('__class__', Value) ->
            {Tag, Fields} = case_named(map_get('__class__', Value), any, Cases, Types),
            [Tag | all_from_erlang(Fields, [map_get(Key, Value) || {Key, _} <- Fields, is_map_key(Key, Value)], Types)];
        {Kind, _, Cases} when (Kind =:= enum orelse Kind =:= option), (is_atom(Value) orelse tuple_size(Value) > 1) ->
            [Name | Values] = if is_atom(Value) -> [Value]; true -> tuple_to_list(Value) end,
            {Tag, Fields} = case_named(Name, length(Values), Cases, Types),
            [Tag | all_from_erlang(Fields, Values, Types)];
        _ -> throw(mismatch)
    end.

-spec all_from_erlang([{term(), pos_integer()}], [term()], host_types()) -> [term()].
all_from_erlang([Part | Parts], [Value | Values], Types) ->
    [from_erlang(Part, Value, Types) | all_from_erlang(Parts, Values, Types)];
all_from_erlang([], [], _) -> [];
all_from_erlang(_, _, _) -> throw(mismatch).

%% Variants may share an atom if they differ in their number of fields.
-spec case_named(term(), arity() | any, [{integer(), pos_integer()}], host_types()) ->
    {integer(), [{atom(), pos_integer()}]}.
case_named(Name, Size, [{Tag, Position} | Cases], Types) ->
    case element(Position, Types) of
        {_, Name, Fields} when Size =:= any; length(Fields) =:= Size -> {Tag, Fields};
        _ -> case_named(Name, Size, Cases, Types)
    end;
case_named(_, _, [], _) -> throw(mismatch).

-spec to_erlang({term(), pos_integer()}, term(), host_types()) -> term().
to_erlang({_, Position}, Term, Types) ->
    case element(Position, Types) of
        {atom, _, _} -> binary_to_atom(Term);
        {list, _, [Item]} -> [to_erlang(Item, Each, Types) || Each <- Term];
        {set, _, [Item]} -> lists:sort([to_erlang(Item, Each, Types) || Each <- Term]);
        {dict, _, Parts} -> maps:from_list([list_to_tuple(all_to_erlang(Parts, Entry, Types)) || Entry <- Term]);
        {tuple, _, Parts} -> list_to_tuple(all_to_erlang(Parts, Term, Types));
        {function, _, Parts} = Type ->
            make_fun(length(Parts) - 1, fun(Arguments) -> call(Type, Term, Arguments, Types) end);
        {Kind, _, [_ | _] = Cases} ->
            {_, Case} = lists:keyfind(hd(Term), 1, Cases),
            {_, Name, Fields} = element(Case, Types),
            case all_to_erlang(Fields, tl(Term), Types) of
                Values when Kind =:= class ->
                    maps:from_list([{'__class__', Name} | lists:zip([Key || {Key, _} <- Fields], Values)]);
                [] -> Name;
                Values -> list_to_tuple([Name | Values])
            end;
        _ -> Term
    end.

-spec all_to_erlang([{term(), pos_integer()}], [term()], host_types()) -> [term()].
all_to_erlang(Parts, Terms, Types) ->
    lists:zipwith(fun(Part, Term) -> to_erlang(Part, Term, Types) end, Parts, Terms).

-spec make_fun(0..8, fun(([term()]) -> term())) -> function().
make_fun(0, Call) -> fun() -> Call([]) end;
make_fun(1, Call) -> fun(A) -> Call([A]) end;
make_fun(2, Call) -> fun(A, B) -> Call([A, B]) end;
make_fun(3, Call) -> fun(A, B, C) -> Call([A, B, C]) end;
make_fun(4, Call) -> fun(A, B, C, D) -> Call([A, B, C, D]) end;
make_fun(5, Call) -> fun(A, B, C, D, E) -> Call([A, B, C, D, E]) end;
make_fun(6, Call) -> fun(A, B, C, D, E, F) -> Call([A, B, C, D, E, F]) end;
make_fun(7, Call) -> fun(A, B, C, D, E, F, G) -> Call([A, B, C, D, E, F, G]) end;
make_fun(8, Call) -> fun(A, B, C, D, E, F, G, H) -> Call([A, B, C, D, E, F, G, H]) end.
