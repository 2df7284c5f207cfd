%% Prices each order of a file.
-module(client).

-export([main/1]).

-spec main([string()]) -> ok.
main([Path]) ->
    Catalogue = billing:catalogue(#{
        <<"lamp">> => #{unit => {50, 0}},
        <<"book">> => #{unit => {1250, 2}, 'band' => reduced},
        <<"tea">> => #{unit => {399, 2}, 'band' => reduced},
        <<"stamps">> => #{unit => {85, 2}, 'band' => exempt}
    }),
    {ok, Text} = file:read_file(Path),
    lists:foreach(fun(Order) -> order(Catalogue, string:lexemes(Order, " ")) end, string:lexemes(Text, "\n")).

-spec order(billing:catalogue(), [binary()]) -> ok.
order(Catalogue, [Name, Day | Words]) ->
    [Discount | Lines] = [string:lexemes(Word, ":") || Word <- Words],
    Order = #{
        placed => list_to_tuple([binary_to_integer(Part) || Part <- string:lexemes(Day, "-")]),
        lines => [#{product => Product, count => binary_to_integer(Count)} || [Product, Count] <- Lines]
    },
    io:format("~ts: ~ts~n", [Name, describe(billing:price(Catalogue, Order, discount(Discount)))]).

-spec discount([binary()]) -> billing:discount().
discount([<<"none">>]) -> no_discount;
discount([<<"percent">>, Rate]) -> {percent, {binary_to_integer(Rate), 0}};
discount([<<"voucher">>, Amount]) -> {voucher, {binary_to_integer(Amount), 0}}.

-spec describe({ok, billing:invoice()} | {error, billing:problem()}) -> iodata().
describe({ok, #{due := {Year, Month, Day}} = Invoice}) ->
    io_lib:format("~ts by ~b-~2..0b-~2..0b", [billing:format(billing_invoice:total(Invoice)), Year, Month, Day]);
describe({error, empty_order}) -> "nothing ordered";
describe({error, {not_sold, Product}}) -> ["no ", Product, " is sold"];
describe({error, {bad_count, Product, Count}}) -> ["cannot sell ", integer_to_list(Count), " ", Product].
