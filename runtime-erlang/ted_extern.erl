%% Calls the function of an `extern fun`, with its values in the forms that it expects.
%%
%% `ted_host` knows only the plain forms, and this module turns those into the native ones and back. A binding names its
%% language, or is `plain`. Code that was written for the plain forms must keep getting them, so that one falls back to
%% the native forms only where the plain ones have been refused before anything ran.
-module(ted_extern).

-export([function/4, load/1]).

-type part() :: {term(), pos_integer()}.
-type context() :: {ted_native:language(), Types :: tuple()}.

-spec function(ted_native:language() | plain, module(), atom(), tuple()) -> fun(([term()]) -> term()).
function(Form, Module, Name, Types) ->
    {function, _, Parts} = element(1, Types),
    {Parameters, [Result]} = lists:split(length(Parts) - 1, Parts),
    Context = {case Form of plain -> language(Module); _ -> Form end, Types},
    Native = fun(Arguments) ->
        from(Result, apply(Module, Name, all(fun to/3, Parameters, Arguments, Context)), Context)
    end,
    load(Module),
    case Form of
        plain -> fun(Arguments) -> plain_first({Module, Name, Arguments}, Native, Parameters, Result, Context) end;
        _ -> Native
    end.

-spec plain_first({module(), atom(), [term()]}, fun(([term()]) -> term()), [part()], part(), context()) -> term().
plain_first({Module, Name, Arguments}, Native, Parameters, Result, {_, Types} = Context) ->
    try apply(Module, Name, Arguments) of
        Value ->
            case ted_host:fits(Result, Value, Types) of
                true -> Value;
                false -> from(Result, Value, Context)
            end
    catch
        error:function_clause:Stack ->
            IsUntouched = case Stack of [{Module, Name, Arguments, _} | _] -> true; _ -> false end,
            case IsUntouched andalso all(fun to/3, Parameters, Arguments, Context) =/= Arguments of
                true -> Native(Arguments);
                false -> erlang:raise(error, function_clause, Stack)
            end
    end.

-spec language(module()) -> ted_native:language().
language(Module) ->
    case atom_to_binary(Module) of
        <<"Elixir.", _/binary>> -> elixir;
        _ -> erlang
    end.

%% A module of Elixir brings the installed Elixir onto the code path, if none is there.
-spec load(module()) -> ok.
load(Module) ->
    _ = language(Module) =:= elixir andalso code:ensure_loaded('Elixir.Kernel') =/= {module, 'Elixir.Kernel'}
        andalso code:add_pathsz(elixir_folders(os:find_executable("elixir"))),
    _ = erlang:module_loaded(Module) orelse code:ensure_loaded(Module),
    ok.

-spec elixir_folders(file:filename() | false) -> [file:filename()].
elixir_folders(false) ->
    [];
elixir_folders(Command) ->
    case file:read_link(Command) of
        {ok, Target} -> elixir_folders(filename:absname(Target, filename:dirname(Command)));
        {error, _} ->
            Home = filename:join(filename:dirname(Command), ".."),
            [filename:join(Home, Folder) || Folder <- filelib:wildcard("lib/{elixir,eex,logger}/ebin", Home)]
    end.

-spec all(fun((part(), term(), context()) -> term()), [part()], [term()], context()) -> [term()].
all(Convert, Parts, Values, Context) ->
    lists:zipwith(fun(Part, Value) -> Convert(Part, Value, Context) end, Parts, Values).

-spec nothing(context()) -> nil | undefined.
nothing({erlang, _}) -> undefined;
nothing({elixir, _}) -> nil.

%% The payload of an `Option`, and whether it could be taken for nothing.
-spec payload([part()], context()) -> {part(), boolean()}.
payload([{_, Some}, _], {_, Types} = Context) ->
    {_, _, [{_, Position} = Payload]} = element(Some, Types),
    {Kind, _, Parts} = element(Position, Types),
    IsNothing = fun({_, Case}) -> element(Case, Types) =:= {'case', nothing(Context), []} end,
    {Payload, lists:member(Kind, [option, void, atom]) orelse (Kind =:= enum andalso lists:any(IsNothing, Parts))}.

-spec to(part(), term(), context()) -> term().
to({_, Position} = Part, Value, {Language, Types} = Context) ->
    case {element(Position, Types), Value} of
        {{enum, '@Decimal', _}, {_, Units, Scale}} -> ted_native:to_decimal(Language, Units, Scale);
        {{enum, '@Date', _}, {_, Year, Month, Day}} -> ted_native:to_date(Language, Year, Month, Day);
        {{enum, '@Instant', _}, {_, Microseconds}} -> ted_native:to_instant(Language, Microseconds);
        {{enum, '@Uuid', _}, {_, Bytes}} -> ted_native:to_uuid(Bytes);
        {{set, _, [Item]}, _} -> ted_native:to_set(Language, [to(Item, Each, Context) || Each <- Value]);
        {{option, _, _}, none} -> nothing(Context);
        {{option, _, Cases}, {some, Inner}} ->
            case payload(Cases, Context) of
                {Payload, true} -> {some, to(Payload, Inner, Context)};
                {Payload, false} -> to(Payload, Inner, Context)
            end;
        {{class, _, [_]}, _} -> maps:remove('__class__', inside(fun to/3, fun from/3, Part, Value, Context));
        _ -> inside(fun to/3, fun from/3, Part, Value, Context)
    end.

%% A value that is not in its native form stays as it is, for `ted_host` to judge.
-spec from(part(), term(), context()) -> term().
from({_, Position} = Part, Value, {Language, Types} = Context) ->
    Nothing = nothing(Context),
    try
        case element(Position, Types) of
            {enum, '@Decimal', _} -> erlang:insert_element(1, ted_native:decimal(Language, Value, []), decimal);
            {enum, '@Date', _} -> erlang:insert_element(1, ted_native:date(Language, Value, []), date);
            {enum, '@Instant', _} -> erlang:insert_element(1, ted_native:instant(Language, Value, []), instant);
            {enum, '@Uuid', _} -> erlang:insert_element(1, ted_native:uuid(Value, []), uuid);
            {set, _, [Item]} -> [from(Item, Each, Context) || Each <- ted_native:elements(Language, Value, [])];
            {option, _, _} when Value =:= Nothing -> none;
            {option, _, Cases} ->
                case {payload(Cases, Context), Value} of
                    {{Payload, true}, {some, Inner}} -> {some, from(Payload, Inner, Context)};
                    {{Payload, _}, _} -> {some, from(Payload, Value, Context)}
                end;
            {class, _, [{_, Own} | _]} when is_map(Value), not is_map_key('__class__', Value) ->
                from(Part, Value#{'__class__' => element(2, element(Own, Types))}, Context);
            _ -> inside(fun from/3, fun to/3, Part, Value, Context)
        end
    catch
        throw:{wrong_value, _, _} -> Value
    end.

%% Converts the parts of a value whose own form is the same either way. A function's arguments go back.
-spec inside(Convert, Convert, part(), term(), context()) -> term()
    when Convert :: fun((part(), term(), context()) -> term()).
inside(Convert, Back, {_, Position}, Value, {_, Types} = Context) ->
    Fields = fun(Cases, Name) ->
        [Parts || {_, Case} <- Cases, {_, Own, Parts} <- [element(Case, Types)], Own =:= Name]
    end,
    case element(Position, Types) of
        {list, _, [Item]} when length(Value) >= 0 -> [Convert(Item, Each, Context) || Each <- Value];
        {dict, _, Parts} when is_map(Value) ->
            maps:from_list([list_to_tuple(all(Convert, Parts, [Key, Each], Context))
                            || {Key, Each} <- maps:to_list(Value)]);
        {tuple, _, Parts} when tuple_size(Value) =:= length(Parts) ->
            list_to_tuple(all(Convert, Parts, tuple_to_list(Value), Context));
        {enum, _, Cases} when tuple_size(Value) > 1 ->
            [Name | Values] = tuple_to_list(Value),
            Fitting = [all(Convert, Parts, Values, Context)
                       || Parts <- Fields(Cases, Name), length(Parts) =:= length(Values)],
            list_to_tuple([Name | hd(Fitting ++ [Values])]);
        {class, _, Cases} when is_map_key('__class__', Value) ->
            Parts = lists:append(Fields(Cases, map_get('__class__', Value))),
            Known = [{Key, Convert(Field, Each, Context)} || {Key, _} = Field <- Parts, #{Key := Each} <- [Value]],
            maps:merge(Value, maps:from_list(Known));
        {function, _, Parts} when is_function(Value, length(Parts) - 1) ->
            {Parameters, [Result]} = lists:split(length(Parts) - 1, Parts),
            Call = fun(Arguments) ->
                Convert(Result, apply(Value, all(Back, Parameters, Arguments, Context)), Context)
            end,
            ted_host:make_fun(length(Parameters), Call);
        _ -> Value
    end.
