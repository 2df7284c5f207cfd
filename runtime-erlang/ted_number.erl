%% The operations on numbers that Erlang lacks, or gets wrong.
-module(ted_number).

-export([range/2, opaque/1, negative_zero/0, bit_length/1, to_double/2, high_word/1, low_word/1, from_words/2]).
-export([to_text/1, from_digits/3, split_mix_step/1, split_mix_output/2]).
-compile({inline, [times/4, low_product/2]}).

%% OTP prints a number in quadratic time, and with slower steps than those of its division.
-define(PRINTED_AT_ONCE, 300).
-define(SMALL, (1 bsl 59)).
-define(HALF(Number), ((Number) band 16#FFFFFFFF)).

%% Hides a constant from erlc, which up to OTP 26 takes 0.0 and -0.0 for one value when it computes with constants.
-spec opaque(float()) -> float().
opaque(Double) ->
    Double.

-spec negative_zero() -> float().
negative_zero() ->
    ?MODULE:from_words(16#80000000, 0).

-spec bit_length(non_neg_integer()) -> non_neg_integer().
bit_length(0) ->
    0;
bit_length(Number) when Number < 16 ->
    element(Number, {1, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 4, 4, 4, 4});
bit_length(Number) when Number < 1 bsl 16 ->
    4 + bit_length(Number bsr 4);
bit_length(Number) when Number < ?SMALL ->
    16 + bit_length(Number bsr 16);
bit_length(Number) ->
    <<Top, Rest/binary>> = binary:encode_unsigned(Number),
    bit_length(Top) + bit_size(Rest).

%% Rounds to nearest even, which `float/1` does not do for every big number.
-spec to_double(integer(), ted_error:site()) -> float().
to_double(Number, Site) when Number < 0 ->
    -to_double(-Number, Site);
to_double(Number, _) when Number =< 1 bsl 53 ->
    float(Number);
to_double(Number, Site) ->
    Dropped = bit_length(Number) - 53,
    Odd = (Number bsr Dropped) band 1,
    Significand = (Number + (1 bsl (Dropped - 1)) - 1 + Odd) bsr Dropped,
    %% The leading bit of the significand, and a carry past it, add to the exponent.
    case ((Dropped + 1074) bsl 52) + Significand of
        Bits when Bits < 16#7FF bsl 52 -> from_words(Bits bsr 32, Bits band 16#FFFFFFFF);
        _ -> ted_error:not_finite(Site)
    end.

-spec high_word(float()) -> non_neg_integer().
high_word(Double) ->
    <<High:32, _:32>> = <<Double/float>>,
    High.

-spec low_word(float()) -> non_neg_integer().
low_word(Double) ->
    <<_:32, Low:32>> = <<Double/float>>,
    Low.

-spec from_words(non_neg_integer(), non_neg_integer()) -> float().
from_words(High, Low) ->
    <<Double/float>> = <<High:32, Low:32>>,
    Double.

-spec to_text(integer()) -> binary().
to_text(Number) when Number < ?SMALL, Number >= -?SMALL ->
    integer_to_binary(Number);
to_text(Number) when Number < 0 ->
    <<$-, (to_text(-Number))/binary>>;
to_text(Number) ->
    %% No more than the number has.
    iolist_to_binary(digits(Number, (bit_length(Number) - 1) * 30102 div 100000, 0)).

%% A number of about `Size` digits, with zeros before it to fill the width. Dividing by a power of five after a shift
%% is cheaper than dividing by one of ten.
-spec digits(non_neg_integer(), non_neg_integer(), non_neg_integer()) -> iodata().
digits(Number, Size, Width) when Size =< ?PRINTED_AT_ONCE ->
    Digits = integer_to_binary(Number),
    [binary:copy(<<"0">>, max(Width - byte_size(Digits), 0)), Digits];
digits(Number, Size, Width) ->
    Half = Size div 2,
    Fives = power(5, Half),
    Upper = (Number bsr Half) div Fives,
    [digits(Upper, Size - Half, max(Width - Half, 0)), digits(Number - ((Upper * Fives) bsl Half), Half, Half)].

-spec power(pos_integer(), non_neg_integer()) -> pos_integer().
power(_, 0) ->
    1;
power(Base, Exponent) ->
    Root = power(Base, Exponent div 2),
    if Exponent rem 2 =:= 0 -> Root * Root; true -> Root * Root * Base end.

-spec from_digits(binary(), non_neg_integer(), non_neg_integer()) -> integer().
from_digits(_, From, From) ->
    -1;
from_digits(Bytes, From, To) when To - From < 18 ->
    <<_:From/binary, Rest/binary>> = Bytes,
    short_number(Rest, To - From, 0);
from_digits(Bytes, From, To) ->
    Digits = binary_part(Bytes, From, To - From),
    case are_digits(Digits) of
        true -> binary_to_integer(Digits);
        false -> -1
    end.

-spec short_number(binary(), pos_integer(), non_neg_integer()) -> integer().
short_number(<<Digit, Rest/binary>>, Left, Number) when Digit >= $0, Digit =< $9 ->
    case Left of
        1 -> 10 * Number + Digit - $0;
        _ -> short_number(Rest, Left - 1, 10 * Number + Digit - $0)
    end;
short_number(<<_/binary>>, _, _) ->
    -1.

-spec are_digits(binary()) -> boolean().
are_digits(<<Digit, Rest/binary>>) when Digit >= $0, Digit =< $9 -> are_digits(Rest);
are_digits(<<Rest/binary>>) -> Rest =:= <<>>.

-spec split_mix_step(integer()) -> non_neg_integer().
split_mix_step(State) when State >= 0, State < 16#61C8864680B583EB -> State + 16#9E3779B97F4A7C15;
split_mix_step(State) when State >= 0, State < 1 bsl 64 -> State - 16#61C8864680B583EB;
split_mix_step(State) -> split_mix_step(State band 16#FFFFFFFFFFFFFFFF).

%% It works on halves of 32 bits, as a whole word would be a big integer.
-spec split_mix_output(non_neg_integer(), 0..64) -> non_neg_integer().
split_mix_output(State, Bits) ->
    <<High0:32, Low0:32>> = <<State:64>>,
    {High1, Low1} = times(High0 bxor (High0 bsr 30), Low0 bxor (Low0 bsr 30) bxor ((High0 band 16#3FFFFFFF) bsl 2),
                          16#BF58476D, 16#1CE4E5B9),
    {High2, Low2} = times(High1 bxor (High1 bsr 27), Low1 bxor (Low1 bsr 27) bxor ((High1 band 16#7FFFFFF) bsl 5),
                          16#94D049BB, 16#133111EB),
    High = High2 bxor (High2 bsr 31),
    Low = Low2 bxor (Low2 bsr 31) bxor ((High2 band 16#7FFFFFFF) bsl 1),
    if
        Bits =< 32 -> High bsr (32 - Bits);
        true -> (High bsl (Bits - 32)) + (Low bsr (64 - Bits))
    end.

%% The two halves of a product, modulo 2^64.
-spec times(Half, Half, Half, Half) -> {Half, Half} when Half :: 0..16#FFFFFFFF.
times(High, Low, ByHigh, ByLow) ->
    Middle = (Low bsr 16) * ByLow,
    Bottom = (Low band 16#FFFF) * ByLow + ((Middle band 16#FFFF) bsl 16),
    {?HALF((Bottom bsr 32) + (Middle bsr 16) + low_product(High, ByLow) + low_product(Low, ByHigh)), ?HALF(Bottom)}.

%% A small integer that equals the product modulo 2^32.
-spec low_product(Half, Half) -> non_neg_integer() when Half :: 0..16#FFFFFFFF.
low_product(A, B) ->
    (A band 16#FFFF) * B + ((((A bsr 16) * B) band 16#FFFF) bsl 16).

-spec range(integer(), integer()) -> [integer()].
range(From, To) when From < To -> lists:seq(From, To - 1);
range(_, _) -> [].
