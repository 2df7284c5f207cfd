%% Tuples of floats, read in an inner loop: multiplies two matrices, each a tuple of rows.
-module(matrix).
-export([main/1]).

main([Arg]) ->
    Size = list_to_integer(Arg),
    A = filled(Size, 3),
    Product = multiply(A, filled(Size, 5), Size),
    Indexes = lists:seq(1, Size),
    io:format("~b~n", [trunc(lists:sum([at(Product, I, K) * at(A, K, I) || I <- Indexes, K <- Indexes]))]).

square(Size, Item) ->
    Indexes = lists:seq(1, Size),
    list_to_tuple([list_to_tuple([Item(I, J) || J <- Indexes]) || I <- Indexes]).

filled(Size, Step) -> square(Size, fun(I, J) -> ((I - 1) * Step + J - 1) rem 17 / 4.0 end).

at(Matrix, I, J) -> element(J, element(I, Matrix)).

multiply(A, B, Size) ->
    Columns = square(Size, fun(J, K) -> at(B, K, J) end),
    square(Size, fun(I, J) -> dot(element(I, A), element(J, Columns), 1, 0.0) end).

dot(A, _, K, Sum) when K > tuple_size(A) -> Sum;
dot(A, B, K, Sum) -> dot(A, B, K + 1, Sum + element(K, A) * element(K, B)).
