-module(rules_client).

-export([main/0]).

%% Each line fails to match if the library is wrong.
-spec main() -> ok.
main() ->
    {true, <<"100">>} = {rules:is_ten({decimal, 1000, 2}), rules:decimal_text({decimal, 1, -2})},
    1 = rules:count([{decimal, 10, 1}, {decimal, 1, 0}]),
    {fraction, -1, 2} = rules:ratio(<<>>, {fraction, 2, -4}),
    <<"Err('the denominator of a fraction cannot be 0')">> = rules:fetch(fun() -> {fraction, 1, 0} end),
    {'EXIT', {{badarg, number}, _}} = catch rules:ratio(<<>>, {fraction, 1, 0}),
    {'EXIT', {{badarg, color}, _}} = catch rules:red({packed, 16#1000000}),
    {'EXIT', {{badarg, matrix}, _}} = catch rules:width({rows, []}),
    {'EXIT', {{badarg, image}, _}} = catch rules:height({pixels, 1, 1, [-1]}),
    1 = rules:height({pixels, 2, 1, [0, 16#ffffff]}),
    true = rules:has_curve({curve, <<>>, {0.0, 1.0}, {some, {2.0, 3.0}}, [[{0.0, 2.0}, {1.0, 3.0}]]}),
    {'EXIT', {{badarg, curve}, _}} = catch rules:has_curve({curve, <<>>, {0.0, 1.0}, {some, {3.0, 2.0}}, []}),
    {some, nil} = rules:nothing(),
    321 = (rules:apply_three(fun(A, B, C) -> 100 * A + 10 * B + C end))(1, 2, 3),
    io:put_chars("all hold\n").
