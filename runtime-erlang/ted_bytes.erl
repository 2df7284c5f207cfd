%% Searches and digits in bytes, which are binaries. Generated code does the rest by itself.
-module(ted_bytes).

-export([well_formed/1, has_at/3, scan/3, to_digits/3, from_digits/3]).

-define(AT(Index, Tuple), element((Index) + 1, Tuple)).
-define(JOIN(A, B, C, D, Width), (((((A bsl Width) bor B) bsl Width) bor C) bsl Width) bor D).
%% From the low 24 bits to four digits of Base64, and back.
-define(FOUR(Bits, Pairs), ((?AT(((Bits) bsr 12) band 4095, Pairs) bsl 16) bor ?AT((Bits) band 4095, Pairs))).
-define(THREE(Four, Values), (?JOIN(?AT(Four bsr 24, Values), ?AT((Four bsr 16) band 255, Values),
                                    ?AT((Four bsr 8) band 255, Values), ?AT(Four band 255, Values), 6))).
%% In bytes. From here on, a table of pairs of digits pays.
-define(LONG, 8192).
-define(STOPS(Byte, Leaves), ?AT(Byte band 15, ?AT(Byte bsr 4, Leaves))).

-spec well_formed(binary()) -> non_neg_integer().
well_formed(Bytes) ->
    byte_size(Bytes) - byte_size(ted_text:after_utf8(Bytes)).

-spec has_at(binary(), non_neg_integer(), binary()) -> boolean().
has_at(Bytes, Position, Part) ->
    Position + byte_size(Part) =< byte_size(Bytes) andalso binary_part(Bytes, Position, byte_size(Part)) =:= Part.

%% Each step of a comprehension is slow, and so is a shift by a variable. So these two take several digits at a time
%% while they can, and have a clause for the width of Base64.
-spec to_digits(binary(), 1..8, binary()) -> binary().
to_digits(Bytes, 8, Table) when byte_size(Bytes) < 128 ->
    list_to_binary([binary:at(Table, Byte) || <<Byte>> <= Bytes]);
to_digits(Bytes, 6, Table) when byte_size(Bytes) > ?LONG ->
    Pairs = list_to_tuple([A bsl 8 + B || <<A>> <= Table, <<B>> <= Table]),
    {Most, Rest} = split_binary(Bytes, byte_size(Bytes) div 12 * 12),
    Digits = << <<?FOUR(A bsr 8, Pairs):32, ?FOUR((A bsl 16) bor (B bsr 16), Pairs):32,
                  ?FOUR((B bsl 8) bor (C bsr 24), Pairs):32, ?FOUR(C, Pairs):32>> || <<A:32, B:32, C:32>> <= Most >>,
    ted_text:held(<<Digits/binary, (to_digits(Rest, 6, Table))/binary>>);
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
from_digits(Digits, 6, Table) when byte_size(Digits) > ?LONG ->
    Values = list_to_tuple(binary_to_list(Table)),
    {Most, Rest} = split_binary(Digits, byte_size(Digits) div 8 * 8),
    Bytes = << <<((?THREE(A, Values) bsl 24) bor ?THREE(B, Values)):48>> || <<A:32, B:32>> <= Most >>,
    ted_text:held(<<Bytes/binary, (from_digits(Rest, 6, Table))/binary>>);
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
