%% Strings, which are binaries of well-formed UTF-8. `ted_positions` counts their characters.
-module(ted_text).

-export([concat/2, concat/3, concat/4, append_code/2, append/2, held/1, join/2]).
-export([find/2, split/2, search/3, piece_end/3]).
-export([code/1, from_code/1, to_chars/1, to_codes/1, from_codes/1]).
-export([is_utf8/1, after_utf8/1, lenient/1, from_host/1]).
-compile({inline, [from_code/1, grown/3, watched/2]}).

%% In bytes. Erlang's append leaves room to grow, off the heap. That pays once a text is too long for the heap anyway;
%% a given size turns it off.
-define(ON_HEAP, 64).
-define(WORD, 12).
-define(LARGE, 131072).
%% In bytes. `ted_positions` counts a shorter text again faster than it could follow its growth.
-define(LONG, 512).
%% In bytes. A longer text may be a part of a much longer one, which it would keep alive.
-define(MAX_KEPT_PATTERN, 64).
-define(MAX_KEPT_PATTERNS, 16).
%% In bytes. A loop gets this far in the time that it takes to start `binary:match/3`.
-define(NEAR, 32).

-define(FOUR(N), <<(N)>>, <<(N + 1)>>, <<(N + 2)>>, <<(N + 3)>>).
-define(SIXTEEN(N), ?FOUR(N), ?FOUR(N + 4), ?FOUR(N + 8), ?FOUR(N + 12)).
-define(SIXTY_FOUR(N), ?SIXTEEN(N), ?SIXTEEN(N + 16), ?SIXTEEN(N + 32), ?SIXTEEN(N + 48)).

-spec concat(binary(), binary()) -> binary().
concat(A, B) ->
    case byte_size(A) of
        0 -> B;
        Size when Size < ?ON_HEAP -> <<A:Size/binary, B/binary>>;
        Size -> grown(A, Size, <<A/binary, B/binary>>)
    end.

-spec concat(binary(), binary(), binary()) -> binary().
concat(A, B, C) ->
    case byte_size(A) of
        Size when Size < ?ON_HEAP -> <<A:Size/binary, B/binary, C/binary>>;
        Size -> grown(A, Size, <<A/binary, B/binary, C/binary>>)
    end.

-spec concat(binary(), binary(), binary(), binary()) -> binary().
concat(A, B, C, D) ->
    case byte_size(A) of
        Size when Size < ?ON_HEAP -> <<A:Size/binary, B/binary, C/binary, D/binary>>;
        Size -> grown(A, Size, <<A/binary, B/binary, C/binary, D/binary>>)
    end.

%% A text that gets one character is likely to get more.
-spec append_code(binary(), char()) -> binary().
append_code(Text, Code) ->
    case byte_size(Text) of
        Size when Size >= ?WORD, Code < 128 -> grown(Text, Size, <<Text/binary, Code>>);
        Size when Size >= ?WORD -> grown(Text, Size, <<Text/binary, Code/utf8>>);
        0 -> from_code(Code);
        Size -> <<Text:Size/binary, Code/utf8>>
    end.

%% As `concat`, for any bytes.
-spec append(binary(), binary()) -> binary().
append(A, B) ->
    case byte_size(A) of
        Size when Size < ?ON_HEAP -> <<A:Size/binary, B/binary>>;
        Size -> watched(Size, <<A/binary, B/binary>>)
    end.

%% These two give the longer binary, which one of this size has grown into.
-spec grown(binary(), non_neg_integer(), binary()) -> binary().
grown(_, Size, Longer) when Size < ?LONG ->
    Longer;
grown(Text, Size, Longer) ->
    case get(ted_follows_growth) of
        undefined -> watched(Size, Longer);
        true -> ted_positions:grown(Text, watched(Size, Longer))
    end.

%% Only at each power of two.
-spec watched(non_neg_integer(), binary()) -> binary().
watched(Size, Longer) when Size bxor byte_size(Longer) > Size -> held(Longer);
watched(_, Longer) -> Longer.

%% Gives the binary. While a process holds more in binaries than its limit for them, every third collection copies its
%% whole heap. So a large one raises that limit, except in a library, whose processes are not ours.
-spec held(binary()) -> binary().
-ifdef(TED_LIBRARY).
held(Bytes) ->
    Bytes.
-else.
held(Bytes) when byte_size(Bytes) < ?LARGE ->
    Bytes;
held(Bytes) ->
    Words = byte_size(Bytes) div 2,
    _ = process_flag(min_bin_vheap_size, max(Words, process_flag(min_bin_vheap_size, Words))),
    Bytes.
-endif.

-spec join([binary()], binary()) -> binary().
join([Only], _) -> Only;
join(Pieces, <<>>) -> held(iolist_to_binary(Pieces));
join([], _) -> <<>>;
join([First | Rest], Separator) -> held(iolist_to_binary([First | separated(Rest, Separator)])).

-spec separated([binary()], binary()) -> [binary()].
separated([], _) -> [];
separated([Piece | Rest], Separator) -> [Separator, Piece | separated(Rest, Separator)].

-spec find(binary(), binary()) -> integer().
find(Text, Part) ->
    case search(Text, 0, Part) of
        -1 -> -1;
        Offset -> ted_positions:count(binary_part(Text, 0, Offset))
    end.

%% The first byte, from this one on, at which the part stands, or -1.
-spec search(binary(), non_neg_integer(), binary()) -> integer().
search(Bytes, From, Part) ->
    case byte_size(Part) of
        0 ->
            From;
        1 ->
            <<Wanted>> = Part,
            <<_:From/binary, Rest/binary>> = Bytes,
            case search_near(Rest, Wanted, From, From + ?NEAR) of
                far -> search_far(Bytes, From + ?NEAR, Part);
                Found -> Found
            end;
        _ ->
            search_far(Bytes, From, Part)
    end.

-spec piece_end(binary(), non_neg_integer(), binary()) -> non_neg_integer().
piece_end(Bytes, From, Separator) ->
    case search(Bytes, From, Separator) of
        -1 -> byte_size(Bytes);
        Found -> Found
    end.

-spec search_near(binary(), byte(), non_neg_integer(), non_neg_integer()) -> integer() | far.
search_near(<<Wanted, _/binary>>, Wanted, At, _) -> At;
search_near(<<_, Rest/binary>>, Wanted, At, Limit) when At < Limit -> search_near(Rest, Wanted, At + 1, Limit);
search_near(<<>>, _, _, _) -> -1;
search_near(<<_/binary>>, _, _, _) -> far.

-spec search_far(binary(), non_neg_integer(), binary()) -> integer().
search_far(Bytes, From, Part) ->
    case binary:match(Bytes, pattern(Part), [{scope, {From, byte_size(Bytes) - From}}]) of
        {Position, _} -> Position;
        nomatch -> -1
    end.

-spec split(binary(), binary()) -> [binary()].
split(Text, Separator) ->
    binary:split(Text, pattern(Separator), [global]).

%% Preparing a search takes longer than searching a line, so the last few are kept.
-spec pattern(binary()) -> binary:cp().
pattern(Part) ->
    case get(ted_patterns) of
        #{Part := Pattern} ->
            Pattern;
        Known ->
            Pattern = binary:compile_pattern(Part),
            Kept = if map_size(Known) < ?MAX_KEPT_PATTERNS -> Known; true -> #{} end,
            _ = byte_size(Part) =< ?MAX_KEPT_PATTERN andalso put(ted_patterns, Kept#{Part => Pattern}),
            Pattern
    end.

%% A long text is not matched, as that would end the appending in place to it.
-spec code(binary()) -> char() | -1.
code(Text) when byte_size(Text) > 4 ->
    -1;
code(Text) ->
    case Text of
        <<Code/utf8>> -> Code;
        _ -> -1
    end.

-spec from_code(char()) -> binary().
from_code(Code) when Code < 128 -> element(Code + 1, {?SIXTY_FOUR(0), ?SIXTY_FOUR(64)});
from_code(Code) -> <<Code/utf8>>.

-spec to_chars(binary()) -> [binary()].
to_chars(Text) ->
    lists:reverse(chars(Text, [])).

-spec chars(binary(), [binary()]) -> [binary()].
chars(<<Code/utf8, Rest/binary>>, Earlier) -> chars(Rest, [from_code(Code) | Earlier]);
chars(<<>>, Earlier) -> Earlier.

-spec to_codes(binary()) -> [char()].
to_codes(Text) when byte_size(Text) < 64 -> [Code || <<Code/utf8>> <= Text];
to_codes(Text) -> unicode:characters_to_list(Text).

-spec from_codes([char()]) -> binary().
from_codes([Code]) -> from_code(Code);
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
