%% The searches in bytes, which are binaries. Generated code does the rest by itself.
-module(ted_bytes).

-export([well_formed/1, has_at/3, find/3, scan/3]).

-define(STOPS(Byte, Leaves), element(Byte band 15 + 1, element(Byte bsr 4 + 1, Leaves))).

-spec well_formed(binary()) -> non_neg_integer().
well_formed(Bytes) ->
    byte_size(Bytes) - byte_size(ted_text:after_utf8(Bytes)).

-spec has_at(binary(), non_neg_integer(), binary()) -> boolean().
has_at(Bytes, Position, Part) ->
    Position + byte_size(Part) =< byte_size(Bytes) andalso binary_part(Bytes, Position, byte_size(Part)) =:= Part.

-spec find(binary(), non_neg_integer(), binary()) -> integer().
find(_, From, <<>>) ->
    From;
find(Bytes, From, Part) ->
    case binary:match(Bytes, ted_text:pattern(Part), [{scope, {From, byte_size(Bytes) - From}}]) of
        {Position, _} -> Position;
        nomatch -> -1
    end.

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
