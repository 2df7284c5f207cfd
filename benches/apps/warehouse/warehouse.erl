%% A warehouse: a record whose fields are maps with text for keys, changed by a stream of orders.
-module(warehouse).
-export([main/1]).

-record(item, {price, stock, sold = 0}).
-record(warehouse, {items = #{}, spent = #{}, bought = #{}, refused = 0}).

-spec main([string()]) -> term().
main([Arg]) ->
    #warehouse{items = Items, spent = Spent, bought = Bought, refused = Refused} =
        run(#warehouse{}, list_to_integer(Arg), 42),
    io:format("~b ~b ~b~n", [map_size(Items), Refused, lists:sum([Sold || #item{sold = Sold} <- maps:values(Items)])]),
    [io:format("~s ~b ~b~n", [Customer, Total, map_size(map_get(Customer, Bought))])
     || {Customer, Total} <- lists:sublist(lists:sort(maps:to_list(Spent)), 5)].

-spec run(#warehouse{}, non_neg_integer(), integer()) -> #warehouse{}.
run(Warehouse, 0, _) -> Warehouse;
run(Warehouse, Left, Seed) -> run(handle(event(Seed), Warehouse), Left - 1, Seed * 48271 rem 2147483647).

-spec name(binary(), integer()) -> binary().
name(Start, Number) -> iolist_to_binary([Start, integer_to_binary(Number)]).

-spec event(integer()) -> tuple().
event(Seed) ->
    Sku = name(<<"sku-">>, Seed div 100 rem 2000),
    case Seed rem 100 of
        Kind when Kind < 30 -> {restock, Sku, Seed div 7 rem 9 + 1};
        Kind when Kind < 99 -> {order, name(<<"customer-">>, Seed div 200000 rem 300), Sku, Seed div 11 rem 3 + 1};
        _ -> {retire, Sku}
    end.

-spec handle(tuple(), #warehouse{}) -> #warehouse{}.
handle({restock, Sku, Count}, W = #warehouse{items = Items}) ->
    Item = maps:get(Sku, Items, #item{price = 100 + Count, stock = 0}),
    W#warehouse{items = Items#{Sku => Item#item{stock = Item#item.stock + Count}}};
handle({order, Customer, Sku, Count}, W = #warehouse{items = Items, spent = Spent, bought = Bought}) ->
    case Items of
        #{Sku := #item{price = Price, stock = Stock, sold = Sold}} when Stock >= Count ->
            W#warehouse{items = Items#{Sku := #item{price = Price, stock = Stock - Count, sold = Sold + Count}},
                        spent = Spent#{Customer => maps:get(Customer, Spent, 0) + Count * Price},
                        bought = Bought#{Customer => (maps:get(Customer, Bought, #{}))#{Sku => []}}};
        _ ->
            W#warehouse{refused = W#warehouse.refused + 1}
    end;
handle({retire, Sku}, W) ->
    W#warehouse{items = maps:remove(Sku, W#warehouse.items)}.
