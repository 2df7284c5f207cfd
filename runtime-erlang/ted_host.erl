%% Calls between the program and Erlang code, and the conversion of what they pass.
%%
%% The program's side of a value is a term: a scalar, a list of terms, or a function from a term to a term. A variant
%% is the list of its tag and its fields. A signature has a line `KIND NAME LABEL:LINE ...` for each type.
-module(ted_host).

-export([find/2, ask/3, export/1, serve/4]).

%% A tuple of forms, the function first. The parts of a form are positions in it.
-type forms() :: tuple().
-type form() :: {Kind :: atom(), Name :: atom(), [{atom() | integer(), pos_integer()}]}.
-type foreign() :: {Title :: binary(), function(), form(), forms()}.

-spec parse(binary()) -> forms().
parse(Signature) ->
    Lines = [binary:split(Line, <<" ">>, [global]) || Line <- binary:split(Signature, <<"\n">>, [global, trim])],
    list_to_tuple([{binary_to_atom(Kind), binary_to_atom(Name), [part(Part) || Part <- Parts]}
                   || [Kind, Name | Parts] <- Lines]).

-spec part(binary()) -> {atom() | integer(), pos_integer()}.
part(Text) ->
    [<<First, _/binary>> = Label, Line] = binary:split(Text, <<":">>),
    {if First =< $9 -> binary_to_integer(Label); true -> binary_to_atom(Label) end, binary_to_integer(Line) + 1}.

-spec remembered(binary()) -> forms().
remembered(Signature) ->
    case persistent_term:get({?MODULE, Signature}, none) of
        none ->
            Forms = parse(Signature),
            persistent_term:put({?MODULE, Signature}, Forms),
            Forms;
        Forms ->
            Forms
    end.

-spec find(binary(), binary()) -> foreign().
find(Signature, _Site) ->
    Forms = remembered(Signature),
    {function, Target, Parts} = Form = element(1, Forms),
    [Module, Name] = binary:split(atom_to_binary(Target), <<":">>),
    Function = erlang:make_fun(binary_to_atom(Module), binary_to_atom(Name), length(Parts) - 1),
    {<<$`, (atom_to_binary(Target))/binary, $`>>, Function, Form, Forms}.

-spec ask(foreign(), [term()], binary()) -> term().
ask({Title, Function, {function, _, Parts}, Forms}, Terms, Site) ->
    Arguments = all_to_erlang(lists:droplast(Parts), Terms, Forms),
    try apply(Function, Arguments) of
        Result ->
            try
                from_erlang(lists:last(Parts), Result, Forms)
            catch
                throw:misfit -> fail("~ts gave a result of the wrong type: ~0tP", [Title, Result, 12], Site)
            end
    catch
        error:{ted_error, Message} when is_binary(Message) -> fail("~ts", [Message], Site);
        Class:Reason -> fail("~ts raised ~p:~0tP", [Title, Class, Reason, 12], Site)
    end.

-spec fail(string(), [term()], binary()) -> no_return().
fail(Format, Values, Site) ->
    error({ted_error, unicode:characters_to_binary(io_lib:format(Format, Values)), Site}).

-spec export([function()]) -> nil.
export(Functions) ->
    put(?MODULE, Functions),
    nil.

%% Calls the function at a position of a library's module.
-spec serve(module(), pos_integer(), binary(), [term()]) -> term().
serve(Program, Position, Signature, Arguments) ->
    Forms = remembered(Signature),
    Function = fun(Terms) -> _ = Program:start(), (lists:nth(Position, erase(?MODULE)))(Terms) end,
    call(element(1, Forms), Function, Arguments, Forms).

-spec call(form(), fun(([term()]) -> term()), [term()], forms()) -> term().
call({function, _, Parts}, Function, Arguments, Forms) ->
    Terms = lists:zipwith(fun({Name, _} = Part, Argument) ->
        try from_erlang(Part, Argument, Forms) catch throw:misfit -> error({badarg, Name}) end
    end, lists:droplast(Parts), Arguments),
    try
        to_erlang(lists:last(Parts), Function(Terms), Forms)
    catch
        error:{ted_error, Message, _} -> error({ted_error, Message});
        error:badarith -> error({ted_error, <<"result is not a finite number">>});
        error:system_limit -> error({ted_error, <<"out of memory">>})
    end.

%% Throws `misfit` at a value of another type.
-spec from_erlang({term(), pos_integer()}, term(), forms()) -> term().
from_erlang({_, Position}, Value, Forms) ->
    case element(Position, Forms) of
        {void, _, _} -> nil;
        {bool, _, _} when is_boolean(Value) -> Value;
        {int, _, _} when is_integer(Value) -> Value;
        {double, _, _} when is_float(Value) -> Value;
        {atom, _, _} when is_atom(Value) -> atom_to_binary(Value);
        {str, _, _} when is_binary(Value) ->
            case unicode:characters_to_binary(Value) of Value -> Value; _ -> throw(misfit) end;
        {Kind, _, [Item]} when (Kind =:= list orelse Kind =:= set), length(Value) >= 0 ->
            [from_erlang(Item, Each, Forms) || Each <- Value];
        {dict, _, Parts} when is_map(Value) ->
            [all_from_erlang(Parts, [Key, Each], Forms) || {Key, Each} <- maps:to_list(Value)];
        {tuple, _, Parts} when is_tuple(Value) -> all_from_erlang(Parts, tuple_to_list(Value), Forms);
        {function, _, Parts} = Form when is_function(Value, length(Parts) - 1) ->
            {<<"a function of the host">>, Value, Form, Forms};
        {class, _, Cases} when is_map_key('__class__', Value) ->
            {Tag, Fields} = case_named(map_get('__class__', Value), Cases, Forms),
            [Tag | all_from_erlang(Fields, [map_get(Key, Value) || {Key, _} <- Fields, is_map_key(Key, Value)], Forms)];
        {Kind, _, Cases} when (Kind =:= enum orelse Kind =:= option), (is_atom(Value) orelse tuple_size(Value) > 1) ->
            [Name | Values] = if is_atom(Value) -> [Value]; true -> tuple_to_list(Value) end,
            {Tag, Fields} = case_named(Name, Cases, Forms),
            [Tag | all_from_erlang(Fields, Values, Forms)];
        _ -> throw(misfit)
    end.

-spec all_from_erlang([{term(), pos_integer()}], [term()], forms()) -> [term()].
all_from_erlang([Part | Parts], [Value | Values], Forms) ->
    [from_erlang(Part, Value, Forms) | all_from_erlang(Parts, Values, Forms)];
all_from_erlang([], [], _) -> [];
all_from_erlang(_, _, _) -> throw(misfit).

-spec case_named(term(), [{integer(), pos_integer()}], forms()) -> {integer(), [{atom(), pos_integer()}]}.
case_named(Name, [{Tag, Position} | Cases], Forms) ->
    case element(Position, Forms) of
        {_, Name, Fields} -> {Tag, Fields};
        _ -> case_named(Name, Cases, Forms)
    end;
case_named(_, [], _) -> throw(misfit).

-spec to_erlang({term(), pos_integer()}, term(), forms()) -> term().
to_erlang({_, Position}, Term, Forms) ->
    case element(Position, Forms) of
        {atom, _, _} -> binary_to_atom(Term);
        {list, _, [Item]} -> [to_erlang(Item, Each, Forms) || Each <- Term];
        {set, _, [Item]} -> lists:sort([to_erlang(Item, Each, Forms) || Each <- Term]);
        {dict, _, Parts} -> maps:from_list([list_to_tuple(all_to_erlang(Parts, Entry, Forms)) || Entry <- Term]);
        {tuple, _, Parts} -> list_to_tuple(all_to_erlang(Parts, Term, Forms));
        {function, _, [_]} = Form -> fun() -> call(Form, Term, [], Forms) end;
        {function, _, [_, _]} = Form -> fun(A) -> call(Form, Term, [A], Forms) end;
        {function, _, [_, _, _]} = Form -> fun(A, B) -> call(Form, Term, [A, B], Forms) end;
        {Kind, _, [_ | _] = Cases} ->
            {_, Case} = lists:keyfind(hd(Term), 1, Cases),
            {_, Name, Fields} = element(Case, Forms),
            case all_to_erlang(Fields, tl(Term), Forms) of
                Values when Kind =:= class ->
                    maps:from_list([{'__class__', Name} | lists:zip([Key || {Key, _} <- Fields], Values)]);
                [] -> Name;
                Values -> list_to_tuple([Name | Values])
            end;
        _ -> Term
    end.

-spec all_to_erlang([{term(), pos_integer()}], [term()], forms()) -> [term()].
all_to_erlang(Parts, Terms, Forms) ->
    lists:zipwith(fun(Part, Term) -> to_erlang(Part, Term, Forms) end, Parts, Terms).
