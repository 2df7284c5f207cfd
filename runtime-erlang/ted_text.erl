%% Strings, which are binaries of well-formed UTF-8. Lengths and positions count characters.
-module(ted_text).

-export([concat/2, join/2, length/1, slice/3, find/2, split/2, to_codes/1, from_codes/1]).
-export([pattern/1, is_utf8/1, after_utf8/1, lenient/1, from_host/1]).
-compile({no_auto_import, [length/1]}).

%% Seven bytes are a small integer, and are ASCII if none has its top bit set.
-define(IS_ASCII(Seven), (Seven band 16#80808080808080 =:= 0)).
%% In bytes. A longer text may be a part of a much longer one, which it would keep alive.
-define(MAX_KEPT_PATTERN, 64).
%% In bytes. A shorter text is counted faster than it is looked up.
-define(LONG, 128).

%% The last two long texts that were measured have a bookmark, so that a loop over their positions takes linear time:
%% the text, its length, and the position and the byte at which the last slice began.
-type bookmark() :: {binary(), non_neg_integer(), non_neg_integer(), non_neg_integer()}.

%% Erlang's append leaves room to grow, off the heap. That pays for a long text; a given size turns it off.
-spec concat(binary(), binary()) -> binary().
concat(Left, Right) when byte_size(Left) < 256 -> <<Left:(byte_size(Left))/binary, Right/binary>>;
concat(Left, Right) -> <<Left/binary, Right/binary>>.

-spec join([binary()], binary()) -> binary().
join(Pieces, <<>>) -> iolist_to_binary(Pieces);
join([], _) -> <<>>;
join([First | Rest], Separator) -> iolist_to_binary([First | separated(Rest, Separator)]).

-spec separated([binary()], binary()) -> [binary()].
separated([], _) -> [];
separated([Piece | Rest], Separator) -> [Separator, Piece | separated(Rest, Separator)].

-spec length(binary()) -> non_neg_integer().
length(Text) when byte_size(Text) < ?LONG ->
    count(Text, 0);
length(Text) ->
    case bookmarks(Text) of
        {{_, Length, _, _}, _} ->
            Length;
        {none, Other} ->
            Length = count(Text, 0),
            put(ted_bookmarks, {{Text, Length, 0, 0}, Other}),
            Length
    end.

%% That of this text, and the newest other one.
-spec bookmarks(binary()) -> {bookmark() | none, bookmark() | none}.
bookmarks(Text) ->
    case get(ted_bookmarks) of
        {{Text, _, _, _}, _} = Both -> Both;
        {Other, {Text, _, _, _} = Own} -> {Own, Other};
        {Other, _} -> {none, Other};
        undefined -> {none, none}
    end.

-spec count(binary(), non_neg_integer()) -> non_neg_integer().
count(<<Seven:56, Rest/binary>>, Seen) when ?IS_ASCII(Seven) -> count(Rest, Seen + 7);
count(<<Byte, Rest/binary>>, Seen) when Byte band 16#C0 =:= 16#80 -> count(Rest, Seen);
count(<<_, Rest/binary>>, Seen) -> count(Rest, Seen + 1);
count(<<>>, Seen) -> Seen.

-spec slice(binary(), non_neg_integer(), non_neg_integer()) -> binary().
slice(Text, From, To) when byte_size(Text) < ?LONG ->
    take(skip(Text, From), To - From);
slice(Text, From, To) ->
    case bookmarks(Text) of
        {{_, Length, _, _}, _} when Length =:= byte_size(Text) ->
            binary_part(Text, From, To - From);
        {{_, Length, Position, Byte}, Other} ->
            Tail = if From < Position div 2 -> skip(Text, From); true -> seek(Text, Byte, From - Position) end,
            put(ted_bookmarks, {{Text, Length, From, byte_size(Text) - byte_size(Tail)}, Other}),
            take(Tail, To - From);
        {none, _} ->
            take(skip(Text, From), To - From)
    end.

%% The rest of the text, from so many characters after or before a byte.
-spec seek(binary(), non_neg_integer(), integer()) -> binary().
seek(Text, Byte, Steps) when Steps >= 0 ->
    skip(binary_part(Text, Byte, byte_size(Text) - Byte), Steps);
seek(Text, Byte, Steps) ->
    case binary:at(Text, Byte - 1) band 16#C0 of
        16#80 -> seek(Text, Byte - 1, Steps);
        _ -> seek(Text, Byte - 1, Steps + 1)
    end.

-spec take(binary(), non_neg_integer()) -> binary().
take(Text, Count) ->
    binary_part(Text, 0, byte_size(Text) - byte_size(skip(Text, Count))).

-spec skip(binary(), non_neg_integer()) -> binary().
skip(<<Seven:56, Rest/binary>>, Left) when Left >= 7, ?IS_ASCII(Seven) -> skip(Rest, Left - 7);
skip(<<_/utf8, Rest/binary>>, Left) when Left > 0 -> skip(Rest, Left - 1);
skip(<<Rest/binary>>, _) -> Rest.

-spec find(binary(), binary()) -> integer().
find(_, <<>>) ->
    0;
find(Text, Part) ->
    case binary:match(Text, pattern(Part)) of
        {Offset, _} -> length(binary_part(Text, 0, Offset));
        nomatch -> -1
    end.

-spec split(binary(), binary()) -> [binary()].
split(Text, Separator) ->
    binary:split(Text, pattern(Separator), [global]).

%% Preparing a search takes longer than searching a line, so the last one is kept.
-spec pattern(binary()) -> binary:cp().
pattern(Part) ->
    case get(ted_pattern) of
        {Part, Pattern} ->
            Pattern;
        _ ->
            Pattern = binary:compile_pattern(Part),
            _ = byte_size(Part) =< ?MAX_KEPT_PATTERN andalso put(ted_pattern, {Part, Pattern}),
            Pattern
    end.

-spec to_codes(binary()) -> [char()].
to_codes(Text) when byte_size(Text) < 64 -> [Code || <<Code/utf8>> <= Text];
to_codes(Text) -> unicode:characters_to_list(Text).

-spec from_codes([char()]) -> binary().
from_codes([Code]) -> <<Code/utf8>>;
from_codes(Codes) -> unicode:characters_to_binary(Codes).

-spec is_utf8(binary()) -> boolean().
is_utf8(Bytes) ->
    after_utf8(Bytes) =:= <<>>.

%% What follows the longest start that is well-formed.
-spec after_utf8(binary()) -> binary().
after_utf8(<<A:32, B:32, Rest/binary>>) when (A bor B) band 16#80808080 =:= 0 -> after_utf8(Rest);
after_utf8(<<_/utf8, Rest/binary>>) -> after_utf8(Rest);
after_utf8(<<Rest/binary>>) -> Rest.

%% Any bytes as text: each maximal ill-formed piece becomes U+FFFD.
-spec lenient(binary()) -> binary().
lenient(Bytes) ->
    case is_utf8(Bytes) of
        true -> Bytes;
        false -> mend(Bytes, <<>>)
    end.

-spec mend(binary(), binary()) -> binary().
mend(<<>>, Text) -> Text;
mend(<<Code/utf8, Rest/binary>>, Text) -> mend(Rest, <<Text/binary, Code/utf8>>);
mend(Bytes, Text) -> mend(after_ill_formed(Bytes), <<Text/binary, 16#FFFD/utf8>>).

-spec after_ill_formed(binary()) -> binary().
after_ill_formed(<<Lead, Rest/binary>>) ->
    {Low, High} = second_bytes(Lead),
    case Rest of
        <<Second, 2#10:2, _:6, Later/binary>> when Second >= Low, Second =< High, Lead >= 16#F0 -> Later;
        <<Second, Later/binary>> when Second >= Low, Second =< High -> Later;
        _ -> Rest
    end.

%% The range of bytes that may follow the first of three or four; an empty one after any other.
-spec second_bytes(byte()) -> {byte(), byte()}.
second_bytes(16#E0) -> {16#A0, 16#BF};
second_bytes(16#ED) -> {16#80, 16#9F};
second_bytes(16#F0) -> {16#90, 16#BF};
second_bytes(16#F4) -> {16#80, 16#8F};
second_bytes(Lead) when Lead > 16#E0, Lead < 16#F4 -> {16#80, 16#BF};
second_bytes(_) -> {1, 0}.

%% An argument or the value of a variable, which are bytes on a node started with `+fnl`.
-spec from_host(string()) -> binary().
from_host(Characters) ->
    case file:native_name_encoding() of
        latin1 -> lenient(list_to_binary(Characters));
        utf8 -> from_codes(Characters)
    end.
