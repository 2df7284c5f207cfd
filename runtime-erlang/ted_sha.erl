%% SHA-1 and SHA-256 as FIPS 180-4 defines them, for an OTP without `crypto`.
-module(ted_sha).

-export([sha1/1, sha256/1]).

-type word() :: 0..16#ffffffff.

-define(WORD(N), ((N) band 16#ffffffff)).
%% Rotates right. The mask keeps every step a small integer.
-define(ROTATE(X, N), ((X bsr N) bor ((X band ((1 bsl N) - 1)) bsl (32 - N)))).
-define(CHOICE(X, Y, Z), (Z bxor (X band (Y bxor Z)))).
-define(MAJORITY(X, Y, Z), ((X band Y) bor (Z band (X bor Y)))).

%% The first bits of the fractions of the cube roots of the first 64 primes.
-define(ROUND_CONSTANTS, [
    16#428a2f98, 16#71374491, 16#b5c0fbcf, 16#e9b5dba5, 16#3956c25b, 16#59f111f1, 16#923f82a4, 16#ab1c5ed5,
    16#d807aa98, 16#12835b01, 16#243185be, 16#550c7dc3, 16#72be5d74, 16#80deb1fe, 16#9bdc06a7, 16#c19bf174,
    16#e49b69c1, 16#efbe4786, 16#0fc19dc6, 16#240ca1cc, 16#2de92c6f, 16#4a7484aa, 16#5cb0a9dc, 16#76f988da,
    16#983e5152, 16#a831c66d, 16#b00327c8, 16#bf597fc7, 16#c6e00bf3, 16#d5a79147, 16#06ca6351, 16#14292967,
    16#27b70a85, 16#2e1b2138, 16#4d2c6dfc, 16#53380d13, 16#650a7354, 16#766a0abb, 16#81c2c92e, 16#92722c85,
    16#a2bfe8a1, 16#a81a664b, 16#c24b8b70, 16#c76c51a3, 16#d192e819, 16#d6990624, 16#f40e3585, 16#106aa070,
    16#19a4c116, 16#1e376c08, 16#2748774c, 16#34b0bcb5, 16#391c0cb3, 16#4ed8aa4a, 16#5b9cca4f, 16#682e6ff3,
    16#748f82ee, 16#78a5636f, 16#84c87814, 16#8cc70208, 16#90befffa, 16#a4506ceb, 16#bef9a3f7, 16#c67178f2
]).

-spec sha1(binary()) -> binary().
sha1(Bytes) ->
    digest(Bytes, {16#67452301, 16#efcdab89, 16#98badcfe, 16#10325476, 16#c3d2e1f0}, fun(Words, State) ->
        sha1_rounds(schedule(64, lists:reverse(Words), fun sha1_word/1), 0, State)
    end).

-spec sha256(binary()) -> binary().
sha256(Bytes) ->
    Initial = {16#6a09e667, 16#bb67ae85, 16#3c6ef372, 16#a54ff53a, 16#510e527f, 16#9b05688c, 16#1f83d9ab, 16#5be0cd19},
    digest(Bytes, Initial, fun(Words, State) ->
        sha256_rounds(schedule(48, lists:reverse(Words), fun sha256_word/1), ?ROUND_CONSTANTS, State)
    end).

-spec digest(binary(), tuple(), fun(([word()], tuple()) -> tuple())) -> binary().
digest(<<Bytes/binary>>, Initial, Compress) ->
    Size = byte_size(Bytes),
    <<Whole:(Size div 64 * 64)/binary, Rest/binary>> = Bytes,
    Padded = <<Rest/binary, 16#80, 0:((55 - Size) band 63)/unit:8, (8 * Size):64>>,
    << <<Word:32>> || Word <- tuple_to_list(blocks(Padded, blocks(Whole, Initial, Compress), Compress)) >>.

-spec blocks(binary(), tuple(), fun(([word()], tuple()) -> tuple())) -> tuple().
blocks(<<Block:64/binary, Rest/binary>>, State, Compress) ->
    Mixed = Compress([Word || <<Word:32>> <= Block], State),
    Sums = lists:zipwith(fun(A, B) -> ?WORD(A + B) end, tuple_to_list(State), tuple_to_list(Mixed)),
    blocks(Rest, list_to_tuple(Sums), Compress);
blocks(<<>>, State, _) ->
    State.

%% Adds so many words to the earlier ones, which come latest first.
-spec schedule(non_neg_integer(), [word()], fun(([word()]) -> word())) -> [word()].
schedule(0, Earlier, _) -> lists:reverse(Earlier);
schedule(Count, Earlier, Next) -> schedule(Count - 1, [Next(Earlier) | Earlier], Next).

-spec sha1_word([word()]) -> word().
sha1_word([_, _, W3, _, _, _, _, W8, _, _, _, _, _, W14, _, W16 | _]) ->
    Mixed = W3 bxor W8 bxor W14 bxor W16,
    ?ROTATE(Mixed, 31).

-spec sha1_rounds([word()], 0..80, tuple()) -> tuple().
sha1_rounds([Word | Words], Round, {A, B, C, D, E}) ->
    Mixed = case Round div 20 of
        0 -> ?CHOICE(B, C, D) + 16#5a827999;
        1 -> (B bxor C bxor D) + 16#6ed9eba1;
        2 -> ?MAJORITY(B, C, D) + 16#8f1bbcdc;
        3 -> (B bxor C bxor D) + 16#ca62c1d6
    end,
    sha1_rounds(Words, Round + 1, {?WORD(?ROTATE(A, 27) + Mixed + E + Word), A, ?ROTATE(B, 2), C, D});
sha1_rounds([], _, State) ->
    State.

-spec sha256_word([word()]) -> word().
sha256_word([_, W2, _, _, _, _, W7, _, _, _, _, _, _, _, W15, W16 | _]) ->
    Near = ?ROTATE(W2, 17) bxor ?ROTATE(W2, 19) bxor (W2 bsr 10),
    Far = ?ROTATE(W15, 7) bxor ?ROTATE(W15, 18) bxor (W15 bsr 3),
    ?WORD(Near + W7 + Far + W16).

-spec sha256_rounds([word()], [word()], tuple()) -> tuple().
sha256_rounds([Word | Words], [Constant | Constants], {A, B, C, D, E, F, G, H}) ->
    First = H + (?ROTATE(E, 6) bxor ?ROTATE(E, 11) bxor ?ROTATE(E, 25)) + ?CHOICE(E, F, G) + Constant + Word,
    Second = (?ROTATE(A, 2) bxor ?ROTATE(A, 13) bxor ?ROTATE(A, 22)) + ?MAJORITY(A, B, C),
    sha256_rounds(Words, Constants, {?WORD(First + Second), A, B, C, ?WORD(D + First), E, F, G});
sha256_rounds([], [], State) ->
    State.
