%% Uses Billing.ted as an Erlang programmer would. Each line is a match that must hold.
-module(billing_client).
-behaviour(billing_priced).

-export([main/0, price/1]).

-spec price(integer()) -> {integer(), 0}.
price(Amount) ->
    {Amount, 0}.

-spec main() -> ok.
main() ->
    Invoice = #{customer => <<"Ana">>, lines => [#{name => <<"lamp">>, unit => {1999, 2}, count => 2}]},
    {ok, {3998, 2}} = billing:price(Invoice),
    {3998, 2} = billing_invoice:total(Invoice),
    {#{customer := <<"Ana">>, lines := []}, #{'__class__' := line, 'band' := standard} = Lamp} = billing_invoice:take_first(Invoice),
    {33333333333333333333, 18} = billing:third({1, -2}),
    {2024, 2, 29} = billing:due({2024, 1, 31}),
    90000001 = billing:later(1),
    5 = billing:version_of(billing:id_of(<<"www.example.com">>)),
    [standard] = billing:bands([Lamp]),
    undefined = billing_price_table:get(billing_price_table:new(), <<"lamp">>),
    {16938, 2} = billing:taxed([Lamp, {?MODULE, 100}]),
    {badarg, <<"issued: ", _/binary>>} = element(1, raised(due, [{2023, 2, 29}])),
    {{badarg, <<"invoice.lines[0].unit: expected a decimal as {Units, Scale}, found 1.5">>}, _} =
        raised(price, [#{customer => <<>>, lines => [Lamp#{unit => 1.5}]}]),
    {{ted_error, <<"division by zero">>}, [{billing, '_divided', 2, [{file, "Billing.ted"}, {line, 175}]} | _]} =
        raised(share, [1, 0]),
    {ok, {docs_v1, _, erlang, _, #{<<"en">> := <<"The rules of billing.\n">>}, _, _}} = code:get_doc(billing),
    7 = billing:noisy(7),
    io:format("all hold~n").

-spec raised(atom(), [term()]) -> {term(), list()}.
raised(Function, Arguments) ->
    try apply(billing, Function, Arguments) of
        Result -> exit({returned, Result})
    catch
        error:Reason:Stack -> {Reason, Stack}
    end.
