%% A tokenizer: writes a script, reads it character by character into tokens, and writes those back without the blanks.
-module(tokenizer).
-export([main/1]).

-record(lexer, {kind = nothing, word = [], output = <<>>, tokens = 0, total = 0}).

-spec main([string()]) -> ok.
main([Arg]) ->
    #lexer{tokens = Tokens, total = Total, output = Output} = scan(script(list_to_integer(Arg), 42, <<>>), #lexer{}),
    io:format("~b ~b ~b ~s~n", [Tokens, Total, count(Output, 0), binary_part(Output, 0, 30)]).

-spec script(integer(), integer(), binary()) -> binary().
script(0, _, Text) ->
    Text;
script(Left, Seed, Text) ->
    script(Left - 1, Seed * 48271 rem 2147483647,
           <<Text/binary, "let total_", (integer_to_binary(Seed rem 97))/binary, " = (price + ",
             (integer_to_binary(Seed div 7 rem 1000))/binary, ") * rate(\"café no. "/utf8,
             (integer_to_binary(Seed div 11 rem 50))/binary, "\");\n">>).

-spec count(binary(), integer()) -> integer().
count(<<_/utf8, Rest/binary>>, Seen) -> count(Rest, Seen + 1);
count(<<>>, Seen) -> Seen.

-spec scan(binary(), #lexer{}) -> #lexer{}.
scan(<<C/utf8, Rest/binary>>, Lexer) -> scan(Rest, read(C, Lexer));
scan(<<>>, Lexer) -> Lexer.

-spec read(char(), #lexer{}) -> #lexer{}.
read($", #lexer{kind = quoted} = Lexer) -> finish(Lexer);
read(C, #lexer{kind = quoted, word = Word} = Lexer) -> Lexer#lexer{word = [C | Word]};
read($", Lexer) -> (finish(Lexer))#lexer{kind = quoted};
read(C, Lexer) when C =:= $\s; C =:= $\n -> finish(Lexer);
read(C, #lexer{kind = name} = Lexer) when C >= $0, C =< $9 -> extend(name, C, Lexer);
read(C, Lexer) when C >= $0, C =< $9 -> extend(numeral, C, Lexer);
read(C, Lexer) when C >= $a, C =< $z; C =:= $_ -> extend(name, C, Lexer);
read(C, Lexer) -> extend(sign, C, Lexer).

-spec extend(atom(), char(), #lexer{}) -> #lexer{}.
extend(Kind, C, #lexer{kind = Kind, word = Word} = Lexer) when Kind =/= sign -> Lexer#lexer{word = [C | Word]};
extend(Kind, C, Lexer) -> (finish(Lexer))#lexer{kind = Kind, word = [C]}.

-spec finish(#lexer{}) -> #lexer{}.
finish(#lexer{kind = nothing} = Lexer) ->
    Lexer;
finish(#lexer{kind = Kind, word = Backwards, output = Output, tokens = Tokens, total = Total}) ->
    Word = lists:reverse(Backwards),
    Written = unicode:characters_to_binary(if Kind =:= name -> string:uppercase(Word); true -> Word end),
    #lexer{output = <<Output/binary, Written/binary, $|>>, tokens = Tokens + 1,
           total = if Kind =:= numeral -> Total + list_to_integer(Word); true -> Total end}.
