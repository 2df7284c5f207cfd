%% The forms that Erlang and Elixir have for the standard types, and the errors of a library.
%%
%% A path leads to a value, its last step first: a field, a position, `{key, Key}`, and at the end a parameter.
-module(ted_native).

-export([wrong/3, broken/2, text/3, decimal/3, date/3, instant/3, uuid/2, elements/3, field/3, no_strays/3]).
-export([to_decimal/3, to_date/4, to_instant/2, to_uuid/1, to_set/2, struct/2, raise/4, write_error_line/1]).
-export([hold/1, implementation/4, changed/3, message/3]).
-export_type([language/0]).

-type language() :: erlang | elixir.
-type step() :: atom() | integer() | {key, term()}.
-type path() :: [step()].
-type stack() :: [tuple()].

%% A library defines these: its module in each language, and each function's `{File, FirstLine, LastLine, Name, Arity}`.
-ifndef(TED_FUNCTIONS).
-define(TED_MODULES, #{erlang => ted_program, elixir => ted_program}).
-define(TED_FUNCTIONS, [{"", 0, 0, none, 0}]).
-endif.
-dialyzer({no_match, frames/2}).

%% The bytes that a small integer holds, and the top bit of each.
-define(WORD, 7).
-define(HIGH_BITS, 16#80808080808080).
-define(MICROSECONDS, 1000000).
%% The seconds from the year 0 to 1970.
-define(EPOCH, 62167219200).

-spec wrong(string(), term(), path()) -> no_return().
wrong(Expected, Value, Path) ->
    throw({wrong_value, Path, {Expected, Value}}).

%% The value has the shape of its type, but breaks one of its rules.
-spec broken(unicode:chardata(), path()) -> no_return().
broken(Reason, Path) ->
    throw({wrong_value, Path, Reason}).

%% Most text is short and ASCII, which one match shows.
-spec text(term(), step(), path()) -> binary().
text(Text, Step, Outer) when is_binary(Text), byte_size(Text) > 2 * ?WORD ->
    other_text(Text, [Step | Outer]);
text(Text, Step, Outer) when is_binary(Text) ->
    Half = byte_size(Text) bsr 1,
    Rest = byte_size(Text) - Half,
    case Text of
        <<First:Half/unit:8, Second:Rest/unit:8>> when (First bor Second) band ?HIGH_BITS =:= 0 -> Text;
        _ -> other_text(Text, [Step | Outer])
    end;
text(Other, Step, Outer) ->
    wrong("a binary of UTF-8", Other, [Step | Outer]).

-spec other_text(binary(), path()) -> binary().
other_text(Text, Path) ->
    case unicode:characters_to_binary(Text, utf8) of
        Text -> Text;
        _ -> wrong("a binary of UTF-8", Text, Path)
    end.

-spec decimal(language(), term(), path()) -> {Units :: integer(), Scale :: integer()}.
decimal(erlang, {Units, Scale} = Decimal, _) when is_integer(Units), is_integer(Scale) ->
    Decimal;
decimal(elixir, #{'__struct__' := 'Elixir.Decimal', sign := Sign, coef := Size, exp := Exponent}, _)
        when abs(Sign) =:= 1, is_integer(Size), is_integer(Exponent) ->
    {Sign * Size, -Exponent};
decimal(erlang, Other, Path) ->
    wrong("a decimal as {Units, Scale}", Other, Path);
decimal(elixir, Other, Path) ->
    wrong("a finite %Decimal{}", Other, Path).

-spec to_decimal(language(), integer(), integer()) -> term().
to_decimal(erlang, Units, Scale) ->
    {Units, Scale};
to_decimal(elixir, Units, Scale) ->
    #{'__struct__' => 'Elixir.Decimal', sign => if Units < 0 -> -1; true -> 1 end, coef => abs(Units), exp => -Scale}.

-spec date(language(), term(), path()) -> {integer(), integer(), integer()}.
date(erlang, {Year, Month, Day} = Date, _) when is_integer(Year), is_integer(Month), is_integer(Day) ->
    Date;
date(elixir, #{'__struct__' := 'Elixir.Date', calendar := 'Elixir.Calendar.ISO',
               year := Year, month := Month, day := Day}, _)
        when is_integer(Year), is_integer(Month), is_integer(Day) ->
    {Year, Month, Day};
date(erlang, Other, Path) ->
    wrong("a date as {Year, Month, Day}", Other, Path);
date(elixir, Other, Path) ->
    wrong("a %Date{}", Other, Path).

-spec to_date(language(), integer(), integer(), integer()) -> term().
to_date(erlang, Year, Month, Day) ->
    {Year, Month, Day};
to_date(elixir, Year, Month, Day) ->
    #{'__struct__' => 'Elixir.Date', calendar => 'Elixir.Calendar.ISO', year => Year, month => Month, day => Day}.

-spec instant(language(), term(), path()) -> {Microseconds :: integer()}.
instant(erlang, Microseconds, _) when is_integer(Microseconds) ->
    {Microseconds};
instant(erlang, Other, Path) ->
    wrong("an instant as microseconds since 1970", Other, Path);
instant(elixir, Value, Path) ->
    try
        #{'__struct__' := 'Elixir.DateTime', calendar := 'Elixir.Calendar.ISO',
          year := Year, month := Month, day := Day,
          hour := Hour, minute := Minute, second := Second, microsecond := {Fraction, _},
          utc_offset := Offset, std_offset := Saving} = Value,
        Seconds = calendar:datetime_to_gregorian_seconds({{Year, Month, Day}, {Hour, Minute, Second}}),
        instant(erlang, (Seconds - ?EPOCH - Offset - Saving) * ?MICROSECONDS + Fraction, Path)
    catch
        error:_ -> wrong("a %DateTime{} in the years 1 to 9999", Value, Path)
    end.

%% It has as many decimals as the instant prints with.
-spec to_instant(language(), integer()) -> term().
to_instant(erlang, Microseconds) ->
    Microseconds;
to_instant(elixir, Microseconds) ->
    Total = Microseconds + ?EPOCH * ?MICROSECONDS,
    {{Year, Month, Day}, {Hour, Minute, Second}} = calendar:gregorian_seconds_to_datetime(Total div ?MICROSECONDS),
    Fraction = Total rem ?MICROSECONDS,
    Decimals = if Fraction =:= 0 -> 0; Fraction rem 1000 =:= 0 -> 3; true -> 6 end,
    #{'__struct__' => 'Elixir.DateTime', calendar => 'Elixir.Calendar.ISO', year => Year, month => Month, day => Day,
      hour => Hour, minute => Minute, second => Second, microsecond => {Fraction, Decimals},
      time_zone => <<"Etc/UTC">>, zone_abbr => <<"UTC">>, utc_offset => 0, std_offset => 0}.

-spec uuid(term(), path()) -> {binary()}.
uuid(Text, Path) ->
    try
        <<A:8/binary, $-, B:4/binary, $-, C:4/binary, $-, D:4/binary, $-, E:12/binary>> = Text,
        {binary:decode_hex(<<A/binary, B/binary, C/binary, D/binary, E/binary>>)}
    catch
        error:_ -> wrong("the text of a UUID", Text, Path)
    end.

-spec to_uuid(binary()) -> binary().
to_uuid(Bytes) ->
    <<A:8/binary, B:4/binary, C:4/binary, D:4/binary, E:12/binary>> =
        << <<(Digit bor 32)>> || <<Digit>> <= binary:encode_hex(Bytes) >>,
    <<A/binary, $-, B/binary, $-, C/binary, $-, D/binary, $-, E/binary>>.

%% Those of a set.
-spec elements(language(), term(), path()) -> [term()].
elements(erlang, List, _) when length(List) >= 0 -> List;
elements(elixir, #{'__struct__' := 'Elixir.MapSet', map := #{} = Members}, _) -> maps:keys(Members);
elements(erlang, Other, Path) -> wrong("a list", Other, Path);
elements(elixir, Other, Path) -> wrong("a MapSet", Other, Path).

%% Only Elixir knows the layout of its own release. The call is hidden from the tools of a node without it.
-spec to_set(language(), [term()]) -> term().
to_set(erlang, Elements) -> lists:sort(Elements);
to_set(elixir, Elements) -> (binary_to_atom(<<"Elixir.MapSet">>)):new(Elements).

%% A field that has no default. It is the first step of the path.
-spec field(atom(), map(), path()) -> term().
field(Key, Map, Path) ->
    case Map of
        #{Key := Value} -> Value;
        #{} -> broken("the key is missing", [Key | Path])
    end.

%% For a map that leaves a field to its default: a key that no field has is then likely to be that one, misspelt.
-spec no_strays(map(), [atom()], path()) -> ok.
no_strays(Map, Keys, Path) ->
    case maps:keys(maps:without(['__struct__', '__class__' | Keys], Map)) of
        [] -> ok;
        [Stray | _] -> broken("there is no such field", [if is_atom(Stray) -> Stray; true -> {key, Stray} end | Path])
    end.

-spec hold(Value) -> fun(() -> Value).
hold(Value) ->
    fun() -> Value end.

%% The module that implements a behaviour for a value, and what its callbacks take first.
-spec implementation(term(), string(), [{atom(), arity()}], path()) -> {module(), term()}.
implementation(Value, Behaviour, Callbacks, Path) ->
    {Module, _} = Found = case Value of
        #{'__struct__' := Struct} -> {Struct, Value};
        {_, _} -> Value;
        _ -> {Value, Value}
    end,
    Has = fun({Name, Arity}) -> erlang:function_exported(Module, Name, Arity) end,
    IsLoaded = is_atom(Module)
        andalso (erlang:module_loaded(Module) orelse code:ensure_loaded(Module) =:= {module, Module}),
    case IsLoaded andalso lists:all(Has, Callbacks) of
        true -> Found;
        false -> wrong("a value whose module implements " ++ Behaviour, Value, Path)
    end.

%% What a callback that changes its object gave, with the module put back. It is a pair if there is a result too.
-spec changed(term(), boolean(), term()) -> term().
changed(#{}, _, Answer) -> Answer;
changed({Module, _}, IsPair, Answer) -> changed(Module, IsPair, Answer);
changed(Module, true, {State, Result}) -> {{Module, State}, Result};
changed(_, true, Other) -> Other;
changed(Module, false, State) -> {Module, State}.

%% `__struct__/1`, given the result of `__struct__/0`.
-spec struct(map(), [{atom(), term()}] | map()) -> map().
struct(Defaults, Fields) when is_map(Fields) -> struct(Defaults, maps:to_list(Fields));
struct(Defaults, Fields) -> lists:foldl(fun({Key, Value}, Struct) -> Struct#{Key := Value} end, Defaults, Fields).

%% A device in Latin-1 passes each byte on as it is.
-spec write_error_line(binary()) -> nil.
write_error_line(Text) ->
    Encoding =
        case io:getopts(standard_error) of {error, _} -> unicode; Options -> proplists:get_value(encoding, Options) end,
    io:format(standard_error, case Encoding of latin1 -> "~s~n"; _ -> "~ts~n" end, [Text]),
    nil.

%% Raises what the caller of a library is to see of whatever ended its call.
-spec raise(language(), error | exit | throw, term(), stack()) -> no_return().
raise(erlang, throw, {wrong_value, Path, Reason}, _) ->
    erlang:raise(error, {badarg, message(erlang, Path, Reason)}, callers());
raise(elixir, throw, {wrong_value, Path, Reason}, _) ->
    Exception = #{'__struct__' => 'Elixir.ArgumentError', '__exception__' => true,
                  message => message(elixir, Path, Reason)},
    erlang:raise(error, Exception, callers());
raise(Language, error, {ted_error, Message, Site}, Stack) ->
    Places = [{File, Line} || {_, _, _, Place} <- Stack, {file, File} <- Place, {line, Line} <- Place, is_ted(File)],
    erlang:raise(error, {ted_error, Message}, frames(Language, place(Site) ++ Places) ++ callers());
raise(Language, error, badarith, [{_, _, _, Top}, {_, _, _, Next} | _] = Stack) ->
    %% See `ted_error` for the place.
    IsPlaced = lists:any(fun is_ted/1, proplists:get_all_values(file, Top ++ Next)),
    Site = case get(ted_site) of Known when is_binary(Known), not IsPlaced -> Known; _ -> <<>> end,
    raise(Language, error, {ted_error, <<"result is not a finite number">>, Site}, Stack);
raise(Language, error, system_limit, Stack) ->
    raise(Language, error, {ted_error, <<"out of memory">>, <<>>}, Stack);
raise(_, Class, Reason, Stack) ->
    erlang:raise(Class, Reason, Stack).

-spec is_ted(string()) -> boolean().
is_ted(File) ->
    lists:member(string:lowercase(filename:extension(File)), [".ted", ".mat"]).

-spec place(binary()) -> [{string(), integer()}].
place(Site) ->
    [{unicode:characters_to_list(File), binary_to_integer(Line)}
     || [File, Line] <- [string:split(Site, ":", trailing)]].

%% A line names its own function, also where that was inlined into another.
-spec frames(language(), [{string(), integer()}]) -> stack().
frames(Language, [Place, Place | Places]) ->
    frames(Language, [Place | Places]);
frames(Language, [{File, Line} | Places]) ->
    Around =
        [{Name, Arity} || {Own, First, Last, Name, Arity} <- ?TED_FUNCTIONS, Own =:= File, First =< Line, Line =< Last],
    {Name, Arity} = hd(Around ++ [{'top level', 0}]),
    [{map_get(Language, ?TED_MODULES), Name, Arity, [{file, File}, {line, Line}]} | frames(Language, Places)];
frames(_, []) ->
    [].

%% The stack, less the library's own modules, whose names start as that of this one.
-spec callers() -> stack().
callers() ->
    Prefix = lists:sublist(?MODULE_STRING, length(?MODULE_STRING) - length("native")),
    {current_stacktrace, Stack} = process_info(self(), current_stacktrace),
    [Frame || Frame <- Stack, not lists:prefix(Prefix, atom_to_list(element(1, Frame)))].

-spec message(language(), path(), unicode:chardata() | {string(), term()}) -> binary().
message(Language, Path, {Expected, Value}) ->
    message(Language, Path, ["expected ", Expected, ", found ", shown(Language, Value)]);
message(Language, Path, Reason) ->
    Step = fun(Field) when is_atom(Field) -> [$., atom_to_binary(Field)];
              ({key, Key}) -> [$[, shown(Language, Key), $]];
              (Position) -> [$[, integer_to_binary(Position), $]]
           end,
    <<$., Text/binary>> = unicode:characters_to_binary([lists:map(Step, lists:reverse(Path)), ": ", Reason]),
    Text.

-spec shown(language(), term()) -> unicode:chardata().
shown(erlang, Value) ->
    io_lib:format("~0tP", [Value, 12], [{chars_limit, 200}]);
shown(elixir, Value) ->
    try
        (binary_to_atom(<<"Elixir.Kernel">>)):inspect(Value, [{limit, 12}, {printable_limit, 80}])
    catch
        error:undef -> shown(erlang, Value)
    end.
