%% For the compiler: turns the Core Erlang of a library into Erlang, which any release's own tools build and Dialyzer reads.
%%
%% A `letrec` becomes functions of the module that also take its free variables, as it does in erlc. Every variable gets a
%% name of its own, since a Core pattern binds anew where an Erlang one compares.
-module(ted_source).

-export([main/0]).

%% The Erlang for each variable in scope, and for each local function its name and the variables that it takes too.
-type scope() :: #{atom() | integer() => iodata(), {atom(), arity()} => {string(), [iodata()]}}.

%% The code has clauses that cannot be reached, and functions that only fail, wherever the TedLang has. Inferring
%% types across functions crashes some releases of erlc, and another's build tool would not try again without it.
-define(PREAMBLE,
        "-compile([nowarn_unused_vars, nowarn_unused_function, nowarn_nomatch, nowarn_ignored, nowarn_failed,\n"
        "          nowarn_match_float_zero, no_module_opt]).\n"
        "-dialyzer([no_match, no_return, no_unused]).\n").
-define(OPERATORS, ['+', '-', '*', '/', 'div', 'rem', 'band', 'bor', 'bxor', 'bsl', 'bsr', 'and', 'or', 'xor', 'not', 'bnot',
                    '==', '/=', '=:=', '=/=', '<', '>', '=<', '>=', '++']).

%% For `erl -s ted_source main -extra NAME.core…`. Beside each file, writes NAME.erl, and NAME.debug with its debug information.
-spec main() -> no_return().
main() ->
    lists:foreach(fun translate/1, init:get_plain_arguments()),
    halt().

-spec translate(file:filename()) -> ok.
translate(File) ->
    {ok, Core} = file:read_file(File),
    {ok, Tokens, _} = core_scan:string(binary_to_list(Core)),
    {ok, Module} = core_parse:parse(Tokens),
    Source = filename:rootname(File) ++ ".erl",
    ok = file:write_file(Source, module(Module)),
    {ok, Forms} = epp:parse_file(Source, [{source_name, filename:basename(Source)}]),
    [] = [Error || {error, Error} <- Forms],
    Debug = {debug_info_v1, erl_abstract_code, {Forms, []}},
    ok = file:write_file(filename:rootname(File) ++ ".debug", term_to_binary(Debug, [compressed])).

-spec module(cerl:c_module()) -> iodata().
module(Module) ->
    %% erlc adds it.
    IsKept = fun({Name, _}) -> Name =/= module_info end,
    Exports = [reference(Name) || Export <- cerl:module_exports(Module), Name <- [cerl:var_name(Export)], IsKept(Name)],
    put(labels, 0),
    ["%% Written by ted, from TedLang.\n-module(", atom(cerl:concrete(cerl:module_name(Module))), ").\n",
     "-export([", commas(Exports), "]).\n", ?PREAMBLE,
     [definition(Name, Fun) || {Variable, Fun} <- cerl:module_defs(Module), Name <- [cerl:var_name(Variable)], IsKept(Name)]].

%% A function, and then those that were local to it.
-spec definition({atom(), arity()}, cerl:cerl()) -> iodata().
definition({Name, _}, Fun) ->
    _ = [erase(Key) || {read, _} = Key <- get_keys()],
    put(owner, Name),
    put(variables, 0),
    put(lifted, []),
    Own = function(atom(Name), Fun, [], #{}),
    [Own | lists:reverse(get(lifted))].

-spec function(iodata(), cerl:cerl(), [iodata()], scope()) -> iodata().
function(Name, Fun, Captured, Scope) ->
    {Parameters, Inner} = patterns(cerl:fun_vars(Fun), Scope),
    ["\n", Name, "(", commas(Parameters ++ Captured), ") ->", body(cerl:fun_body(Fun), Inner, 1), ".\n"].

%% Steps with commas between them, each on a line of its own.
-spec body(cerl:cerl(), scope(), pos_integer()) -> iodata().
body(Tree, Scope, Depth) ->
    case cerl:type(Tree) of
        'let' ->
            {Variables, Inner} = patterns(cerl:let_vars(Tree), Scope),
            Value = expression(cerl:let_arg(Tree), Scope, Depth),
            Rest = body(cerl:let_body(Tree), Inner, Depth),
            %% erlc warns of a value that is named and never read.
            Targets = [case erase({read, Name}) of true -> Name; undefined -> "_" end || Name <- Variables],
            [line(Depth), values(Targets), " = ", Value, "," | Rest];
        seq ->
            Effect = expression(cerl:seq_arg(Tree), Scope, Depth),
            [line(Depth), "_ = ", Effect, "," | body(cerl:seq_body(Tree), Scope, Depth)];
        letrec ->
            body(cerl:letrec_body(Tree), lift(cerl:letrec_defs(Tree), Scope), Depth);
        _ ->
            [line(Depth), expression(Tree, Scope, Depth)]
    end.

-spec lift([{cerl:cerl(), cerl:cerl()}], scope()) -> scope().
lift(Definitions, Scope) ->
    Own = [cerl:var_name(Variable) || {Variable, _} <- Definitions],
    Free = [Name || {_, Fun} <- Definitions, Name <- cerl_trees:free_variables(Fun), not lists:member(Name, Own)],
    Needs = fun({_, _} = Function) -> element(2, maps:get(Function, Scope, {global, []}));
               (Variable) -> [map_get(Variable, Scope)]
            end,
    Captured = lists:usort(lists:flatmap(Needs, Free)),
    Label = fun() -> atom(list_to_atom(lists:concat([get(owner), "-", next(labels)]))) end,
    Inner = maps:merge(Scope, maps:from_list([{Name, {Label(), Captured}} || Name <- Own])),
    Lifted = [function(element(1, map_get(cerl:var_name(Variable), Inner)), Fun, Captured, Inner)
              || {Variable, Fun} <- Definitions],
    put(lifted, [Lifted | get(lifted)]),
    Inner.

-spec expression(cerl:cerl(), scope(), pos_integer()) -> iodata().
expression(Tree, Scope, Depth) ->
    All = fun(Trees) -> [expression(Each, Scope, Depth) || Each <- Trees] end,
    case cerl:type(Tree) of
        literal -> literal(cerl:concrete(Tree));
        var -> variable(cerl:var_name(Tree), Scope);
        values -> values(All(cerl:values_es(Tree)));
        tuple -> ["{", commas(All(cerl:tuple_es(Tree))), "}"];
        cons -> ["[", lists:join(" | ", All([cerl:cons_hd(Tree), cerl:cons_tl(Tree)])), "]"];
        binary ->
            Segment = fun(Each) -> segment(["(", All([cerl:bitstr_val(Each)]), ")"], Each, Scope) end,
            ["<<", commas([Segment(Each) || Each <- cerl:binary_segments(Tree)]), ">>"];
        map ->
            Pair = fun(Each) -> lists:join(arrow(Each), All([cerl:map_pair_key(Each), cerl:map_pair_val(Each)])) end,
            ["(", All([cerl:map_arg(Tree)]), ")#{", commas([Pair(Each) || Each <- cerl:map_es(Tree)]), "}"];
        apply -> application(cerl:apply_op(Tree), All(cerl:apply_args(Tree)), Scope, Depth);
        call ->
            Target = [cerl:concrete(cerl:call_module(Tree)), cerl:concrete(cerl:call_name(Tree))],
            call(Target, All(cerl:call_args(Tree)));
        'fun' ->
            {Parameters, Inner} = patterns(cerl:fun_vars(Tree), Scope),
            ["fun(", commas(Parameters), ") ->", body(cerl:fun_body(Tree), Inner, Depth + 1), line(Depth), "end"];
        'case' ->
            Clauses = [clause(Clause, Scope, Depth + 1) || Clause <- cerl:case_clauses(Tree)],
            ["case ", All([cerl:case_arg(Tree)]), " of", lists:join(";", Clauses), line(Depth), "end"];
        'try' ->
            {Results, Success} = patterns(cerl:try_vars(Tree), Scope),
            {[Class, Reason | _], Failure} = patterns(cerl:try_evars(Tree), Scope),
            ["try", body(cerl:try_arg(Tree), Scope, Depth + 1),
             line(Depth), "of ", values(Results), " ->", body(cerl:try_body(Tree), Success, Depth + 1),
             line(Depth), "catch ", Class, ":", Reason, " ->", body(cerl:try_handler(Tree), Failure, Depth + 1),
             line(Depth), "end"];
        Kind when Kind =:= 'let'; Kind =:= seq; Kind =:= letrec ->
            ["begin", body(Tree, Scope, Depth + 1), line(Depth), "end"]
    end.

-spec variable(cerl:var_name(), scope()) -> iodata().
variable({_, Arity} = Function, Scope) when is_map_key(Function, Scope) ->
    {Name, Captured} = map_get(Function, Scope),
    Parameters = [fresh('A') || _ <- lists:seq(1, Arity)],
    ["fun(", commas(Parameters), ") -> ", Name, "(", commas(Parameters ++ Captured), ") end"];
variable({_, _} = Function, _) ->
    ["fun ", reference(Function)];
variable(Name, Scope) ->
    put({read, map_get(Name, Scope)}, true),
    map_get(Name, Scope).

-spec application(cerl:cerl(), [iodata()], scope(), pos_integer()) -> iodata().
application(Callee, Arguments, Scope, Depth) ->
    {Name, Captured} = case cerl:is_c_fname(Callee) of
        true -> maps:get(cerl:var_name(Callee), Scope, {atom(cerl:fname_id(Callee)), []});
        false -> {["(", expression(Callee, Scope, Depth), ")"], []}
    end,
    [Name, "(", commas(Arguments ++ Captured), ")"].

-spec call([atom()], [iodata()]) -> iodata().
call([Module, Name], Arguments) ->
    case {Module =:= erlang andalso lists:member(Name, ?OPERATORS), Arguments} of
        {true, [Operand]} -> ["(", atom_to_list(Name), " ", Operand, ")"];
        {true, [Left, Right]} -> ["(", Left, " ", atom_to_list(Name), " ", Right, ")"];
        _ -> [atom(Module), ":", atom(Name), "(", commas(Arguments), ")"]
    end.

-spec clause(cerl:cerl(), scope(), pos_integer()) -> iodata().
clause(Clause, Scope, Depth) ->
    {Patterns, Inner} = patterns(cerl:clause_pats(Clause), Scope),
    Guard = case guard(cerl:clause_guard(Clause), Inner) of "true" -> ""; Test -> [" when ", Test] end,
    [line(Depth), values(Patterns), Guard, " ->", body(cerl:clause_body(Clause), Inner, Depth + 1)].

%% A guard binds nothing, so each value stands where its variable did. One that fails is false without a `try`.
-spec guard(cerl:cerl(), scope()) -> iodata().
guard(Tree, Scope) ->
    case cerl:type(Tree) of
        'let' ->
            [Variable] = cerl:let_vars(Tree),
            guard(cerl:let_body(Tree), Scope#{cerl:var_name(Variable) => guard(cerl:let_arg(Tree), Scope)});
        'try' -> guard(cerl:try_arg(Tree), Scope);
        _ -> expression(Tree, Scope, 1)
    end.

-spec patterns([cerl:cerl()], scope()) -> {[iodata()], scope()}.
patterns(Trees, Scope) ->
    lists:mapfoldl(fun pattern/2, Scope, Trees).

-spec pattern(cerl:cerl(), scope()) -> {iodata(), scope()}.
pattern(Tree, Scope) ->
    Around = fun(Open, Trees, Separator, Close) ->
        {Parts, Inner} = patterns(Trees, Scope),
        {[Open, lists:join(Separator, Parts), Close], Inner}
    end,
    case cerl:type(Tree) of
        literal -> {literal(cerl:concrete(Tree)), Scope};
        var -> Name = fresh(cerl:var_name(Tree)), {Name, Scope#{cerl:var_name(Tree) => Name}};
        tuple -> Around("{", cerl:tuple_es(Tree), ", ", "}");
        cons -> Around("[", [cerl:cons_hd(Tree), cerl:cons_tl(Tree)], " | ", "]");
        map ->
            {Values, Inner} = patterns([cerl:map_pair_val(Pair) || Pair <- cerl:map_es(Tree)], Scope),
            Keys = [expression(cerl:map_pair_key(Pair), Scope, 1) || Pair <- cerl:map_es(Tree)],
            {["#{", commas([[Key, " := ", Value] || {Key, Value} <- lists:zip(Keys, Values)]), "}"], Inner};
        alias -> Around("(", [cerl:alias_pat(Tree), cerl:alias_var(Tree)], " = ", ")");
        binary ->
            {Segments, Inner} = lists:mapfoldl(fun(Segment, Before) ->
                {Value, After} = pattern(cerl:bitstr_val(Segment), Before),
                {segment(Value, Segment, Before), After}
            end, Scope, cerl:binary_segments(Tree)),
            {["<<", commas(Segments), ">>"], Inner}
    end.

-spec arrow(cerl:cerl()) -> string().
arrow(Pair) ->
    case cerl:concrete(cerl:map_pair_op(Pair)) of assoc -> " => "; exact -> " := " end.

-spec segment(iodata(), cerl:cerl(), scope()) -> iodata().
segment(Value, Segment, Scope) ->
    [Type, Unit, Flags] = [cerl:concrete(Part(Segment)) || Part <- [fun cerl:bitstr_type/1, fun cerl:bitstr_unit/1,
                                                                    fun cerl:bitstr_flags/1]],
    Kind = lists:join("-", [atom_to_list(Word) || Word <- [Type | Flags]]),
    Number = cerl:bitstr_val(Segment),
    IsText = cerl:is_c_int(Number) andalso {Type, Unit, lists:member(big, Flags)} =:= {integer, 1, true}
        andalso cerl:is_c_int(cerl:bitstr_size(Segment)) andalso cerl:bitstr_bitsize(Segment) rem 8 =:= 0,
    case expression(cerl:bitstr_size(Segment), Scope, 1) of
        _ when IsText -> bytes(<<(cerl:int_val(Number)):(cerl:bitstr_bitsize(Segment))>>);
        Size when Size =:= "all"; Size =:= "undefined" -> [Value, "/", Kind];
        Size -> [Value, ":(", Size, ")/", Kind, "-unit:", integer_to_list(Unit)]
    end.

-spec literal(term()) -> iodata().
literal(Atom) when is_atom(Atom) ->
    atom(Atom);
literal(Number) when is_number(Number) ->
    io_lib:format("~w", [Number]);
literal(Binary) when is_binary(Binary) ->
    ["<<", bytes(Binary), ">>"];
literal(Tuple) when is_tuple(Tuple) ->
    ["{", commas([literal(Item) || Item <- tuple_to_list(Tuple)]), "}"];
literal(Map) when is_map(Map) ->
    ["#{", commas([[literal(Key), " => ", literal(Value)] || {Key, Value} <- lists:sort(maps:to_list(Map))]), "}"];
literal(List) when length(List) >= 0 ->
    ["[", commas([literal(Item) || Item <- List]), "]"];
literal([Head | Tail]) ->
    ["[", literal(Head), " | ", literal(Tail), "]"].

-spec bytes(binary()) -> iodata().
bytes(Binary) ->
    [$", [escaped(Byte, $") || <<Byte>> <= Binary], $"].

%% Later releases reserve `maybe` and `else`.
-spec atom(atom()) -> string().
atom(Atom) ->
    Text = atom_to_list(Atom),
    IsBare = lists:flatten(io_lib:write_atom(Atom)) =:= Text andalso not lists:member(Text, ["maybe", "else"]),
    if IsBare -> Text; true -> lists:flatten([$', [escaped(Code, $') || Code <- Text], $']) end.

-spec escaped(char(), char()) -> char() | iodata().
escaped(Code, Quote) when Code >= $\s, Code =< $~, Code =/= Quote, Code =/= $\\ -> Code;
escaped(Code, _) -> ["\\x{", integer_to_list(Code, 16), "}"].

-spec reference({atom(), arity()}) -> iodata().
reference({Name, Arity}) ->
    [atom(Name), "/", integer_to_list(Arity)].

%% erlc builds no tuple for values that are taken apart at once.
-spec values([iodata()]) -> iodata().
values([Single]) -> Single;
values(Several) -> ["{", commas(Several), "}"].

-spec fresh(atom() | integer()) -> string().
fresh(Name) ->
    Stem = case string:trim(lists:concat([Name]), both, "0123456789_") of "" -> "V"; Letters -> Letters end,
    lists:concat([string:titlecase(Stem), next(variables)]).

-spec next(labels | variables) -> non_neg_integer().
next(Counter) ->
    put(Counter, get(Counter) + 1).

-spec commas([iodata()]) -> iodata().
commas(Items) ->
    lists:join(", ", Items).

-spec line(pos_integer()) -> iodata().
line(Depth) ->
    [$\n | lists:duplicate(2 * min(Depth, 24), $\s)].
