%% The environment as it was before `erl` changed it. The node keeps the changed one, by which OTP finds its helpers.
-module(ted_environment).

-export([find/1, corrections/0]).

%% What `erl`, `escript` and our own flags set.
-define(LAUNCHERS, ["BINDIR", "EMU", "ERL_CRASH_DUMP_SECONDS", "ESCRIPT_NAME", "PROGNAME", "ROOTDIR"]).
%% Where `ted run` has saved the variables that may be lost: `NAME=VALUE`, or `NAME` if unset, each in hexadecimal.
-define(SAVED, "TED_SAVED_ENVIRONMENT").

-spec find(string()) -> string() | false.
find(Name) ->
    maps:get(Name, corrections(), os:getenv(Name)).

%% The variables that are to have another value than the node's, or `false` for none.
-spec corrections() -> #{string() => string() | false}.
corrections() ->
    Saved = [saved(Entry) || Entry <- string:lexemes(os:getenv(?SAVED, ""), ",")],
    maps:from_list([{"PATH", path()} | [{Name, false} || Name <- [?SAVED | ?LAUNCHERS]]] ++ Saved).

-spec saved(string()) -> {string(), string() | false}.
saved(Entry) ->
    case string:split(binary_to_list(binary:decode_hex(list_to_binary(Entry))), "=") of
        [Name, Value] -> {Name, Value};
        [Name] -> {Name, false}
    end.

%% `erl` puts its own two folders in front.
-spec path() -> string() | false.
path() ->
    Path = os:getenv("PATH", ""),
    case string:prefix(Path, os:getenv("BINDIR", "") ++ ":" ++ os:getenv("ROOTDIR", "") ++ "/bin") of
        "" -> false;
        ":" ++ Original -> Original;
        _ -> Path
    end.
