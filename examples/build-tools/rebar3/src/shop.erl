-module(shop).

-export([main/0]).

-spec main() -> ok.
main() ->
    io:format("to pay: ~b~n", [billing:gross(1000)]).
