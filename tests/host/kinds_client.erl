-module(kinds_client).

-export([main/0]).

%% Each line fails to match if the library is wrong.
-spec main() -> ok.
main() ->
    Processes = processes(),
    {[2, 3, 5], [4, 6, 10], 19.0} = {kinds:first_primes(), other:first_primes(), curve:f(3.0)},
    100000000000000000000 = kinds:square(10000000000),
    <<"STRASSE">> = kinds:shout(<<"straße"/utf8>>),
    {node, leaf, 1, leaf} = kinds:grow(leaf),
    Rex = #{'__class__' => dog, name => <<"Rex">>, tricks => [sit]},
    {<<"woof">>, Rex} = kinds:speak(Rex),
    {<<"...">>, Rex} = kinds:speak(#{'__class__' => animal, name => <<"Bo">>}),
    <<"woofwoof!">> = kinds:sound_of(Rex, 2, <<"!">>),
    {{some, [true]}, none} = {kinds:lookup(#{<<"a">> => [true]}, <<"a">>), kinds:lookup(#{}, <<"a">>)},
    #{2 := [4, 9]} = kinds:index([9, 4]),
    18 = (kinds:twice(fun(N) -> N * 3 end))(2),
    nil = kinds:visit(fun(<<"here">>) -> ok end),
    1000000 = kinds:depth(1000000),
    {'EXIT', {{ted_error, <<"division by zero">>}, _}} = catch kinds:ratio(1.0, 0.0),
    {'EXIT', {{ted_error, <<"result is not a finite number">>}, _}} = catch kinds:ratio(1.0e300, 1.0e-300),
    {'EXIT', {{ted_error, <<"a function of the host raised throw:up">>}, _}} = catch kinds:visit(fun(_) -> throw(up) end),
    {'EXIT', {{badarg, bottom}, _}} = catch kinds:ratio(1.0, 2),
    {'EXIT', {{badarg, some_text}, _}} = catch kinds:shout(<<255>>),
    {'EXIT', {{badarg, tree}, _}} = catch kinds:grow({node, leaf}),
    {'EXIT', {{badarg, animal}, _}} = catch kinds:speak(maps:remove(name, Rex)),
    {'EXIT', {{badarg, items}, _}} = catch kinds:index([1 | 2]),
    {[], {messages, []}} = {processes() -- Processes, process_info(self(), messages)},
    ok = application:start(kinds),
    io:put_chars("all hold\n").
