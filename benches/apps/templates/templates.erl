%% A mail merge: fills a template with money and padded numbers, and wraps each letter. Money is counted in cents.
-module(templates).
-export([main/1]).

-define(TEMPLATE,
        <<"Dear {name}, your order {order} of {count} items comes to {total} with tax. Please pay within thirty days.">>).

-record(order, {name, number, count, price}).

-spec main([string()]) -> ok.
main([Arg]) ->
    {Size, Letter} = letters(0, list_to_integer(Arg), 42, 0, <<>>),
    io:format("~b~n~s~n", [Size, Letter]).

-spec letters(integer(), integer(), integer(), integer(), binary()) -> {integer(), binary()}.
letters(Count, Count, _, Size, Letter) ->
    {Size, Letter};
letters(Number, Count, Seed, Size, _) ->
    Price = cents(iolist_to_binary([integer_to_binary(Seed rem 300), $., integer_to_binary(Seed div 7 rem 90 + 10)])),
    Order = #order{name = <<"Customer ", (integer_to_binary(Seed rem 5000))/binary>>, number = Number,
                   count = Seed div 11 rem 9 + 1, price = Price},
    Words = binary:split(fill(?TEMPLATE, Order, <<>>), <<" ">>, [global]),
    Letter = iolist_to_binary(lists:join($\n, wrap(Words, 36, <<>>))),
    letters(Number + 1, Count, Seed * 48271 rem 2147483647, Size + byte_size(Letter), Letter).

-spec cents(binary()) -> integer().
cents(Text) ->
    [Whole, Part] = binary:split(Text, <<".">>),
    100 * binary_to_integer(Whole) + binary_to_integer(Part).

-spec field(binary(), #order{}) -> binary().
field(<<"name">>, #order{name = Name}) ->
    Name;
field(<<"order">>, #order{number = Number}) ->
    Digits = integer_to_binary(Number),
    <<(binary:copy(<<"0">>, 8 - byte_size(Digits)))/binary, Digits/binary>>;
field(<<"count">>, #order{count = Count}) ->
    integer_to_binary(Count);
field(_, #order{count = Count, price = Price}) ->
    Total = (Price * Count * 121 + 50) div 100,
    <<(integer_to_binary(Total div 100))/binary, $., ($0 + Total div 10 rem 10), ($0 + Total rem 10)>>.

-spec fill(binary(), #order{}, binary()) -> binary().
fill(<<${, Rest/binary>>, Order, Filled) -> key(Rest, Order, Filled, []);
fill(<<C/utf8, Rest/binary>>, Order, Filled) -> fill(Rest, Order, <<Filled/binary, C/utf8>>);
fill(<<>>, _, Filled) -> Filled.

-spec key(binary(), #order{}, binary(), [byte()]) -> binary().
key(<<$}, Rest/binary>>, Order, Filled, Key) ->
    fill(Rest, Order, <<Filled/binary, (field(list_to_binary(lists:reverse(Key)), Order))/binary>>);
key(<<C, Rest/binary>>, Order, Filled, Key) ->
    key(Rest, Order, Filled, [C | Key]).

-spec wrap([binary()], integer(), binary()) -> [binary()].
wrap([], _, Line) -> [Line];
wrap([Word | Rest], Width, Line) when byte_size(Line) + byte_size(Word) >= Width -> [Line | wrap(Rest, Width, Word)];
wrap([Word | Rest], Width, <<>>) -> wrap(Rest, Width, Word);
wrap([Word | Rest], Width, Line) -> wrap(Rest, Width, <<Line/binary, $\s, Word/binary>>).
