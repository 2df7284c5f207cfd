%% A search index: for each word the set of documents that hold it, and queries that intersect and unite those sets.
-module(search).
-export([main/1]).

-spec main([string()]) -> term().
main([Arg]) ->
    Count = list_to_integer(Arg),
    Index = build(0, Count, 42, #{}),
    {Both, Either} = ask(Count div 20, 7, Index, 0, 0),
    Total = lists:sum([sets:size(Ids) || Ids <- maps:values(Index)]),
    io:format("~b ~b ~b ~b~n", [map_size(Index), Total, Both, Either]).

-spec next(integer()) -> integer().
next(Seed) -> Seed * 48271 rem 2147483647.

-spec word(integer()) -> binary().
word(Seed) -> iolist_to_binary([$w, integer_to_binary(Seed rem 200 * (Seed div 200 rem 100) div 4)]).

-spec holding(map(), binary()) -> sets:set(integer()).
holding(Index, Word) -> maps:get(Word, Index, sets:new([{version, 2}])).

-spec build(integer(), integer(), integer(), map()) -> map().
build(Count, Count, _, Index) ->
    Index;
build(Id, Count, Seed, Index) ->
    Add = fun(Word, Known) -> Known#{Word => sets:add_element(Id, holding(Known, Word))} end,
    build(Id + 1, Count, next(Seed), lists:foldl(Add, Index, [word(next(Seed + I)) || I <- lists:seq(0, 19)])).

-spec ask(integer(), integer(), map(), integer(), integer()) -> {integer(), integer()}.
ask(0, _, _, Both, Either) ->
    {Both, Either};
ask(Left, Seed, Index, Both, Either) ->
    {A, B} = {holding(Index, word(Seed)), holding(Index, word(next(Seed)))},
    Common = lists:sum(sets:to_list(sets:intersection(A, B))),
    ask(Left - 1, next(next(Seed)), Index, Both + Common, Either + sets:size(sets:union(A, B))).
