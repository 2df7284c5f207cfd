%% Tuples of floats, read in an inner loop: multiplies two matrices, each a tuple of rows.
-module(matrix).
-export([main/1]).

-spec main([string()]) -> term().
main([Arg]) ->
    Size = list_to_integer(Arg),
    A = filled(Size, 3),
    Product = multiply(A, filled(Size, 5), Size),
    Indexes = lists:seq(1, Size),
    io:format("~b~n", [trunc(lists:sum([at(Product, I, K) * at(A, K, I) || I <- Indexes, K <- Indexes]))]).

-spec square(pos_integer(), fun((pos_integer(), pos_integer()) -> float())) -> tuple().
square(Size, Item) ->
    Indexes = lists:seq(1, Size),
    list_to_tuple([list_to_tuple([Item(I, J) || J <- Indexes]) || I <- Indexes]).

-spec filled(pos_integer(), integer()) -> tuple().
filled(Size, Step) -> square(Size, fun(I, J) -> ((I - 1) * Step + J - 1) rem 17 / 4.0 end).

-spec at(tuple(), pos_integer(), pos_integer()) -> float().
at(Matrix, I, J) -> element(J, element(I, Matrix)).

-spec multiply(tuple(), tuple(), pos_integer()) -> tuple().
multiply(A, B, Size) ->
    Columns = square(Size, fun(J, K) -> at(B, K, J) end),
    square(Size, fun(I, J) -> dot(element(I, A), element(J, Columns), 1, 0.0) end).

-spec dot(tuple(), tuple(), pos_integer(), float()) -> float().
dot(A, _, K, Sum) when K > tuple_size(A) -> Sum;
dot(A, B, K, Sum) -> dot(A, B, K + 1, Sum + element(K, A) * element(K, B)).
