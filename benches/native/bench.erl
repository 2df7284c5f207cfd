%% Prints a line for each case: its name, and the nanoseconds of CPU for a call of the library and of its peer.
-module(bench).

-export([main/1, shipping/2, cents/2, price/2]).

-type decimal() :: {integer(), non_neg_integer()}.
-type call() :: fun((integer()) -> integer()).

-define(ROUNDS, 5).
-define(PROCESSES, 8).
-define(DISCOUNT, {75, 3}).

-spec shipping(integer(), boolean()) -> integer().
shipping(Grams, IsExpress) ->
    case IsExpress of true -> 900; false -> 400 end + Grams div 100 * 15.

-spec cents(#{integer() => integer()}, integer()) -> integer().
cents(Table, Item) ->
    case Table of #{Item := Cents} -> Cents; #{} -> 0 end.

-spec price([map()], decimal()) -> map().
price(Lines, {Off, Places}) ->
    Add = fun(#{unit := Unit, count := Count, 'band' := Band}, {Net, Tax}) ->
        Amount = rounded(multiply(multiply(Unit, {Count, 0}), add({1, 0}, {-Off, Places}))),
        {add(Net, Amount), add(Tax, rounded(multiply(Amount, rate(Band))))}
    end,
    {Net, Tax} = lists:foldl(Add, {{0, 0}, {0, 0}}, Lines),
    #{net => Net, tax => Tax, due => add(Net, Tax)}.

-spec rate(atom()) -> decimal().
rate(standard) -> {21, 2};
rate(reduced) -> {1, 1};
rate(exempt) -> {0, 0}.

-spec multiply(decimal(), decimal()) -> decimal().
multiply({A, S}, {B, T}) -> {A * B, S + T}.

-spec add(decimal(), decimal()) -> decimal().
add({A, S}, {B, S}) -> {A + B, S};
add({A, S}, {B, T}) when S > T -> {A + B * power(S - T), S};
add(A, B) -> add(B, A).

%% To two places, with halves away from zero.
-spec rounded(decimal()) -> decimal().
rounded({_, Scale} = Number) when Scale =< 2 ->
    Number;
rounded({Units, Scale}) ->
    Divisor = power(Scale - 2),
    {(Units + if Units < 0 -> -Divisor; true -> Divisor end div 2) div Divisor, 2}.

-spec power(non_neg_integer()) -> pos_integer().
power(0) -> 1;
power(Exponent) -> 10 * power(Exponent - 1).

-spec due(map()) -> integer().
due(#{due := Due}) ->
    element(1, add(Due, {0, 2})).

%% Takes the modules of the library, so that this one can be checked without them.
-spec main([module()]) -> no_return().
main([Rules, Tables]) ->
    [Shipping, Cents, Price] = [fun Rules:shipping/2, fun Tables:cents/2, fun Rules:price/2],
    [OwnShipping, OwnCents, OwnPrice] = [fun ?MODULE:shipping/2, fun ?MODULE:cents/2, fun ?MODULE:price/2],
    compare("scalars", 1, 4000000,
            fun(I) -> Shipping(I, I band 1 =:= 0) end, fun(I) -> OwnShipping(I, I band 1 =:= 0) end),
    lists:foreach(fun({Size, Processes}) ->
        Map = maps:from_list([{Item, 3 * Item} || Item <- lists:seq(0, Size - 1)]),
        %% As a service would keep them, so that no process copies one.
        persistent_term:put(tables, {Rules:table(Map), Map}),
        {Table, Own} = persistent_term:get(tables),
        compare("a handle of " ++ integer_to_list(Size), Processes, 4000000,
                fun(I) -> Cents(Table, I band 7) end, fun(I) -> OwnCents(Own, I band 7) end)
    end, [{10, 1}, {1000000, 1}, {1000000, ?PROCESSES}]),
    Lines = [#{name => <<"article ", (integer_to_binary(N))/binary>>, unit => {199 + 317 * N, 2}, count => 1 + N rem 4,
               'band' => element(1 + N rem 3, {standard, reduced, exempt})} || N <- lists:seq(0, 19)],
    lists:foreach(fun(Processes) ->
        compare("an invoice of 20 lines", Processes, 40000,
                fun(_) -> due(Price(Lines, ?DISCOUNT)) end, fun(_) -> due(OwnPrice(Lines, ?DISCOUNT)) end)
    end, [1, ?PROCESSES]),
    halt().

-spec compare(string(), pos_integer(), pos_integer(), call(), call()) -> ok.
compare(Name, Processes, Calls, Ours, Peer) ->
    Round = fun(_) ->
        {OurTime, Sum} = measure(Processes, Calls, Ours),
        {PeerTime, Sum} = measure(Processes, Calls, Peer),
        {OurTime, PeerTime}
    end,
    Best = [lists:min(Times) * 1.0e6 / Calls
            || Times <- tuple_to_list(lists:unzip(lists:map(Round, lists:seq(1, ?ROUNDS))))],
    Title = [Name | [[", on ", integer_to_list(Processes), " threads"] || Processes > 1]],
    io:format("~s\t~f\t~f~n", [Title | Best]).

%% The milliseconds of CPU of all processes, which share the calls, and the sum of the results.
-spec measure(pos_integer(), pos_integer(), call()) -> {integer(), integer()}.
measure(Processes, Calls, Call) ->
    {Parent, {Start, _}} = {self(), statistics(runtime)},
    Workers = [spawn_link(fun() -> Parent ! {self(), sum(Calls div Processes, Call, 0)} end)
               || _ <- lists:seq(1, Processes)],
    Sum = lists:sum([receive {Worker, Part} -> Part end || Worker <- Workers]),
    {element(1, statistics(runtime)) - Start, Sum}.

-spec sum(non_neg_integer(), call(), integer()) -> integer().
sum(0, _, Sum) -> Sum;
sum(Left, Call, Sum) -> sum(Left - 1, Call, Sum + Call(Left)).
