%% The operations on numbers that Erlang lacks, or gets wrong.
-module(ted_number).

-export([opaque/1, negative_zero/0, bit_length/1, to_double/2, high_word/1, low_word/1, from_words/2]).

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
bit_length(Number) when Number < 256 ->
    1 + bit_length(Number bsr 1);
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
