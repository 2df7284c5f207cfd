%% Prices each order of a file.
-module(client).

-export([main/1]).

-include("invoice.hrl").

-spec main([string()]) -> ok.
main([Path]) ->
    {ok, Text} = file:read_file(Path),
    lists:foreach(fun order/1, string:lexemes(Text, "\n")).

-spec order(binary()) -> ok.
order(Text) ->
    [Name | Words] = string:lexemes(Text, " "),
    [Discount | Lines] = [string:lexemes(Word, ":") || Word <- Words],
    Result = invoice:price([line(Line) || Line <- Lines], discount(Discount)),
    io:format("~ts: ~ts~n", [Name, describe(Result)]).

-spec line([binary()]) -> invoice_line().
line([Name, Quantity, Cents, Band]) ->
    {item, Name, binary_to_integer(Quantity), binary_to_integer(Cents), binary_to_atom(Band)}.

-spec discount([binary()]) -> invoice_discount().
discount([<<"none">>]) -> no_discount;
discount([Kind, Amount]) -> {binary_to_atom(Kind), binary_to_integer(Amount)}.

-spec describe(invoice_result(invoice_totals(), [invoice_problem()])) -> iodata().
describe({ok, #{due := Due, tax := Tax}}) -> [invoice:format_cents(Due), ", of which tax ", invoice:format_cents(Tax)];
describe({error, Problems}) -> lists:join(", ", [problem(Problem) || Problem <- Problems]).

-spec problem(invoice_problem()) -> iodata().
problem(empty_order) -> "nothing ordered";
problem({bad_quantity, Name, Quantity}) -> ["cannot sell ", integer_to_list(Quantity), " ", Name];
problem(bad_discount) -> "bad discount".
