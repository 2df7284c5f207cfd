%% Searches and digits in bytes, which are binaries. Generated code does the rest by itself.
-module(ted_bytes).

-export([well_formed/1, has_at/3, scan/3, to_digits/3, from_digits/3]).

-define(AT(Index, Tuple), element((Index) + 1, Tuple)).
-define(JOIN(A, B, C, D, Width), (((((A bsl Width) bor B) bsl Width) bor C) bsl Width) bor D).
-define(STOPS(Byte, Leaves), ?AT(Byte band 15, ?AT(Byte bsr 4, Leaves))).

-spec well_formed(binary()) -> non_neg_integer().
well_formed(Bytes) ->
    byte_size(Bytes) - byte_size(ted_text:after_utf8(Bytes)).

-spec has_at(binary(), non_neg_integer(), binary()) -> boolean().
has_at(Bytes, Position, Part) ->
    Position + byte_size(Part) =< byte_size(Bytes) andalso binary_part(Bytes, Position, byte_size(Part)) =:= Part.

%% Each step of a comprehension is slow, so these two take four digits at a time while they can.
-spec to_digits(binary(), 1..8, binary()) -> binary().
to_digits(Bytes, Width, Table) ->
    Digits = list_to_tuple(binary_to_list(Table)),
    {Mask, Step} = {(1 bsl Width) - 1, 4 * Width},
    Whole = bit_size(Bytes) div Step * Step,
    <<Most:Whole/bits, Rest/bits>> = Bytes,
    Fours = << <<(?JOIN(?AT(Bits bsr (3 * Width), Digits), ?AT((Bits bsr (2 * Width)) band Mask, Digits),
                        ?AT((Bits bsr Width) band Mask, Digits), ?AT(Bits band Mask, Digits), 8)):32>>
               || <<Bits:Step>> <= Most >>,
    <<Fours/binary, << <<(?AT(Bits, Digits))>> || <<Bits:Width>> <= <<Rest/bits, 0:(Width - 1)>> >>/binary>>.

-spec from_digits(binary(), 1..8, binary()) -> binary().
from_digits(Digits, Width, Table) ->
    Values = list_to_tuple(binary_to_list(Table)),
    {Most, Rest} = split_binary(Digits, byte_size(Digits) div 4 * 4),
    Fours = << <<(?JOIN(?AT(A, Values), ?AT(B, Values), ?AT(C, Values), ?AT(D, Values), Width)):(4 * Width)>>
               || <<A, B, C, D>> <= Most >>,
    Size = byte_size(Digits) * Width div 8,
    <<Bytes:Size/binary, _/bits>> = <<Fours/bits, << <<(?AT(Digit, Values)):Width>> || <<Digit>> <= Rest >>/bits>>,
    Bytes.

-spec scan(binary(), non_neg_integer(), ted_array:array()) -> non_neg_integer().
scan(Bytes, From, Stops) ->
    Leaves = ted_array:leaves(Stops),
    <<_:From/binary, Rest/binary>> = Bytes,
    scan_on(Rest, Leaves, From).

-spec scan_on(binary(), tuple(), non_neg_integer()) -> non_neg_integer().
scan_on(<<Byte, Rest/binary>>, Leaves, Position) when ?STOPS(Byte, Leaves) =:= false ->
    scan_on(Rest, Leaves, Position + 1);
scan_on(<<_/binary>>, _, Position) ->
    Position.
