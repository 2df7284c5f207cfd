%% Lengths and positions in a string, which count characters. A binary has no room to keep its length, so a process
%% remembers those of the last few strings that it measured, and of what it cut from them or appended to them.
-module(ted_positions).

-export([length/1, code_at/2, slice/3, grown/2, count/1, count/3]).
-compile({no_auto_import, [length/1]}).
-compile({inline, [known/2]}).

%% Seven bytes are a small integer, and are ASCII if none has its top bit set.
-define(IS_ASCII(Seven), (Seven band 16#80808080808080 =:= 0)).
%% In bytes. A shorter string is counted faster than it is remembered.
-define(SHORT, 40).
%% In bytes. Shorter strings are remembered apart, so that they do not push out those that take long to count.
-define(LONG, 512).
-define(KEPT_MEDIUM, 3).
-define(KEPT_LONG, 8).
%% So many steps cost no more than counting them would.
-define(NEAR, 4).

%% A string, its length, and either the steps walked in it so far or, once those have cost as much, the offset and the
%% code of each character, in 32 bits each.
-type entry() :: {binary(), non_neg_integer(), non_neg_integer() | binary()}.
%% Each is a key of the process dictionary, and holds entries, the newest first.
-type shelf() :: ted_medium | ted_long | ted_derived.

-spec length(binary()) -> non_neg_integer().
length(Text) when byte_size(Text) < ?SHORT -> count(Text);
length(Text) -> element(2, entry(Text)).

-spec code_at(binary(), integer()) -> char() | -1.
code_at(Text, Position) ->
    case byte_size(Text) of
        Size when Position < 0; Position >= Size ->
            -1;
        Size when Size < ?SHORT ->
            walk_to_code(Text, Position);
        Size ->
            case known(Text, Size) of
                {_, Size, _} -> binary:at(Text, Position);
                none when Position =< ?NEAR -> walk_to_code(binary_part(Text, 0, 4 * ?NEAR + 4), Position);
                none -> code_in(measure(Text), Position);
                Entry -> code_in(Entry, Position)
            end
    end.

%% Here and below, a long string is not matched itself where it can be helped: that ends the appending in place to it.
-spec code_in(entry(), non_neg_integer()) -> char() | -1.
code_in({_, Length, _}, Position) when Position >= Length ->
    -1;
code_in({Text, Length, _}, Position) when Length =:= byte_size(Text) ->
    binary:at(Text, Position);
code_in({_, _, Index}, Position) when is_binary(Index) ->
    <<_:Position/binary-unit:64, _:32, Code:32, _/binary>> = Index,
    Code;
code_in({Text, _, _} = Entry, Position) ->
    Offset = offset(Entry, Position),
    walk_to_code(binary_part(Text, Offset, min(4, byte_size(Text) - Offset)), 0).

-spec slice(binary(), non_neg_integer(), non_neg_integer()) -> binary().
slice(Text, From, To) ->
    case byte_size(Text) >= ?SHORT andalso known(Text, byte_size(Text)) of
        {_, Length, _} = Entry -> cut(Entry, min(From, Length), min(To, Length));
        none when From > ?SHORT -> _ = measure(Text), slice(Text, From, To);
        _ -> cut_from_start(Text, From, To)
    end.

-spec cut_from_start(binary(), non_neg_integer(), non_neg_integer()) -> binary().
cut_from_start(Text, From, To) ->
    Start = forward(Text, 0, From),
    Stop = if To >= byte_size(Text) -> byte_size(Text); true -> forward(Text, Start, To - From) end,
    binary_part(Text, Start, Stop - Start).

-spec cut(entry(), non_neg_integer(), non_neg_integer()) -> binary().
cut({Text, Length, _} = Entry, From, To) ->
    Start = offset(Entry, From),
    Stop = if
        Length =/= byte_size(Text), To - From < Length - To -> forward(Text, Start, To - From);
        true -> offset(Entry, To)
    end,
    derived(Text, binary_part(Text, Start, Stop - Start), To - From).

%% Gives the second string, which is the first with more at its end.
-spec grown(binary(), binary()) -> binary().
grown(Text, Longer) ->
    case known(Text, byte_size(Text)) of
        none -> Longer;
        {_, Length, _} ->
            Added = binary_part(Longer, byte_size(Text), byte_size(Longer) - byte_size(Text)),
            derived(Text, Longer, Length + count(Added))
    end.

%% A string that is cut or appended to again and again takes one place.
-spec derived(binary(), binary(), non_neg_integer()) -> binary().
derived(_, Text, _) when byte_size(Text) < ?LONG ->
    Text;
derived(Source, Text, Length) ->
    Others = [Entry || {Other, _, _} = Entry <- shelf(ted_derived), not erts_debug:same(Other, Source)],
    put(ted_derived, [{Text, Length, 0} | lists:sublist(Others, ?KEPT_LONG - 1)]),
    Text.

-spec entry(binary()) -> entry().
entry(Text) ->
    case known(Text, byte_size(Text)) of
        none -> measure(Text);
        Entry -> Entry
    end.

-spec known(binary(), non_neg_integer()) -> entry() | none.
known(Text, Size) when Size < ?LONG ->
    case get(ted_medium) of
        [{Text, _, _} = Entry | _] -> Entry;
        Entries -> lookup(Entries, Text)
    end;
known(Text, _) ->
    case lookup(get(ted_long), Text) of
        none -> lookup(get(ted_derived), Text);
        Entry -> Entry
    end.

%% By identity, since comparing two long strings that are much alike would take as long as counting one.
-spec lookup([entry()] | undefined, binary()) -> entry() | none.
lookup([{Other, _, _} = Entry | Rest], Text) ->
    case erts_debug:same(Other, Text) of
        true -> Entry;
        false -> lookup(Rest, Text)
    end;
lookup(_, _) ->
    none.

-spec shelf(shelf()) -> [entry()].
shelf(Key) ->
    case get(Key) of
        undefined -> [];
        Entries -> Entries
    end.

%% Appending looks for an entry only once many long strings have been counted, which may be one that grows.
-spec measure(binary()) -> entry().
measure(Text) ->
    _ = byte_size(Text) >= ?LONG andalso erlang:length(shelf(ted_long)) =:= ?KEPT_LONG
        andalso put(ted_follows_growth, true),
    remember({Text, count(Text), 0}).

-spec remember(entry()) -> entry().
remember({Text, _, _} = Entry) ->
    {Key, Most} = if byte_size(Text) < ?LONG -> {ted_medium, ?KEPT_MEDIUM}; true -> {ted_long, ?KEPT_LONG} end,
    put(Key, [Entry | others(shelf(Key), Text, Most - 1)]),
    Entry.

-spec others([entry()], binary(), non_neg_integer()) -> [entry()].
others([{Other, _, _} = Entry | Rest], Text, Room) when Room > 0 ->
    case erts_debug:same(Other, Text) of
        true -> Rest;
        false -> [Entry | others(Rest, Text, Room - 1)]
    end;
others(_, _, _) ->
    [].

-spec offset(entry(), non_neg_integer()) -> non_neg_integer().
offset({Text, Length, _}, Position) when Length =:= byte_size(Text) ->
    Position;
offset({Text, Length, _}, Position) when Length - Position =< ?NEAR ->
    back(Text, byte_size(Text), Length - Position);
offset({_, _, Index}, Position) when is_binary(Index) ->
    <<_:Position/binary-unit:64, Offset:32, _/binary>> = Index,
    Offset;
offset({Text, _, _}, Position) when Position =< ?NEAR ->
    forward(Text, 0, Position);
offset({Text, Length, Walked}, Position) when Walked > 2 * Length, byte_size(Text) < 1 bsl 32 ->
    offset(remember({Text, Length, ted_text:held(index(Text, 0, <<>>))}), Position);
offset({Text, Length, Walked}, Position) ->
    _ = remember({Text, Length, Walked + min(Position, Length - Position)}),
    if
        Position =< Length div 2 -> forward(Text, 0, Position);
        true -> back(Text, byte_size(Text), Length - Position)
    end.

-spec index(binary(), non_neg_integer(), binary()) -> binary().
index(<<Code/utf8, Rest/binary>>, At, Found) ->
    Size = if Code < 16#80 -> 1; Code < 16#800 -> 2; Code < 16#10000 -> 3; true -> 4 end,
    index(Rest, At + Size, <<Found/binary, At:32, Code:32>>);
index(<<>>, _, Found) ->
    Found.

%% The offset that lies so many characters after another, or the end.
-spec forward(binary(), non_neg_integer(), non_neg_integer()) -> non_neg_integer().
forward(_, Offset, 0) ->
    Offset;
forward(Text, Offset, Steps) ->
    skip(binary_part(Text, Offset, min(4 * Steps, byte_size(Text) - Offset)), Steps, Offset).

-spec skip(binary(), non_neg_integer(), non_neg_integer()) -> non_neg_integer().
skip(<<Seven:56, Rest/binary>>, Left, At) when Left >= 7, ?IS_ASCII(Seven) -> skip(Rest, Left - 7, At + 7);
skip(<<Byte, Rest/binary>>, Left, At) when Byte band 16#C0 =:= 16#80 -> skip(Rest, Left, At + 1);
skip(<<_, Rest/binary>>, Left, At) when Left > 0 -> skip(Rest, Left - 1, At + 1);
skip(<<_/binary>>, _, At) -> At.

-spec back(binary(), non_neg_integer(), non_neg_integer()) -> non_neg_integer().
back(_, Offset, 0) ->
    Offset;
back(Text, Offset, Steps) ->
    case binary:at(Text, Offset - 1) band 16#C0 of
        16#80 -> back(Text, Offset - 1, Steps);
        _ -> back(Text, Offset - 1, Steps - 1)
    end.

-spec walk_to_code(binary(), non_neg_integer()) -> char() | -1.
walk_to_code(<<Code/utf8, _/binary>>, 0) -> Code;
walk_to_code(<<Four:32, Rest/binary>>, Left) when Left >= 4, ?IS_ASCII(Four) -> walk_to_code(Rest, Left - 4);
walk_to_code(<<_/utf8, Rest/binary>>, Left) -> walk_to_code(Rest, Left - 1);
walk_to_code(<<_/binary>>, _) -> -1.

%% The length, which is not remembered.
-spec count(binary()) -> non_neg_integer().
count(Text) ->
    byte_size(Text) - continuations(Text, 0).

-spec count(binary(), non_neg_integer(), non_neg_integer()) -> non_neg_integer().
count(Bytes, From, To) ->
    count(binary_part(Bytes, From, To - From)).

-spec continuations(binary(), non_neg_integer()) -> non_neg_integer().
continuations(<<Four:32, Rest/binary>>, Seen) when ?IS_ASCII(Four) -> continuations(Rest, Seen);
continuations(<<Byte, Rest/binary>>, Seen) when Byte band 16#C0 =:= 16#80 -> continuations(Rest, Seen + 1);
continuations(<<_, Rest/binary>>, Seen) -> continuations(Rest, Seen);
continuations(<<>>, Seen) -> Seen.
