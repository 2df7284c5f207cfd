%% Files, clocks, the environment, and the constants that processes share.
-module(ted_world).

-export([arguments/0, env/1, now/0, monotonic/0, shared/2]).
-export([read_text/2, read_bytes/2, write_text/4, write_bytes/3, exists/1, list/2, shell/2]).

-spec arguments() -> [binary()].
arguments() ->
    ted_run:request(arguments).

-spec env(binary()) -> [binary()].
env(Name) ->
    case ted_environment:find(unicode:characters_to_list(Name, file:native_name_encoding())) of
        false -> [];
        Value -> [ted_text:from_host(Value)]
    end.

-spec now() -> integer().
now() ->
    os:system_time(millisecond).

%% Erlang's system time, which nodes can compare, does not go back on a node started with `+C no_time_warp`.
-spec monotonic() -> integer().
monotonic() ->
    erlang:system_time(nanosecond) - ted_run:get(began).

%% A constant of a program that spawns. The first process to need it computes it, and the others use it uncopied.
-spec shared(atom(), fun(() -> Value)) -> Value.
shared(Name, Compute) ->
    Key = {ted_run:get(program), Name},
    case persistent_term:get(Key, undefined) of
        undefined ->
            persistent_term:put(Key, Compute()),
            persistent_term:get(Key);
        Value ->
            Value
    end.

%% A file or a command may see what was printed, as through `/dev/stdout`. So each use of one flushes the output first.
-spec read_text(binary(), ted_error:site()) -> binary().
read_text(Path, Site) ->
    Bytes = read(Path, Site),
    case ted_text:is_utf8(Bytes) of
        true -> Bytes;
        false -> ted_error:fail(<<"not_utf8">>, Site)
    end.

-spec read_bytes(binary(), ted_error:site()) -> [byte()].
read_bytes(Path, Site) ->
    binary_to_list(read(Path, Site)).

%% `file:read_file/1` would hold up the node's one file server while a pipe has nothing to give.
-spec read(binary(), ted_error:site()) -> binary().
read(Path, Site) ->
    ted_output:flush(),
    File = checked(file:open(Path, [read, raw, binary]), Site),
    try read_on(File, [], Site) after file:close(File) end.

-spec read_on(file:io_device(), iodata(), ted_error:site()) -> binary().
read_on(File, Earlier, Site) ->
    case file:read(File, 1 bsl 18) of
        eof -> iolist_to_binary(Earlier);
        Outcome -> read_on(File, [Earlier, checked(Outcome, Site)], Site)
    end.

-spec write_text(binary(), binary(), boolean(), ted_error:site()) -> nil.
write_text(Path, Text, Appends, Site) ->
    ted_output:flush(),
    checked(file:write_file(Path, Text, [raw | [append || Appends]]), Site).

-spec write_bytes(binary(), [byte()], ted_error:site()) -> nil.
write_bytes(Path, Bytes, Site) ->
    write_text(Path, list_to_binary(Bytes), false, Site).

-spec exists(binary()) -> boolean().
exists(Path) ->
    element(1, file:read_file_info(Path, [raw, {time, posix}])) =:= ok.

-spec list(binary(), ted_error:site()) -> binary().
list(Folder, Site) ->
    Names = [name_bytes(Name) || Name <- checked(file:list_dir_all(Folder), Site)],
    Files = [[0, Name] || Name <- Names, filelib:is_regular(<<Folder/binary, "/", Name/binary>>)],
    ted_text:lenient(iolist_to_binary([name_bytes(checked(file:get_cwd(), Site)) | Files])).

-spec name_bytes(file:filename_all()) -> binary().
name_bytes(Name) when is_binary(Name) -> Name;
name_bytes(Name) -> <<_/binary>> = unicode:characters_to_binary(Name, unicode, file:native_name_encoding()).

%% A port cannot close its program's input and go on reading, so the shell does that itself.
-spec shell(binary(), ted_error:site()) -> binary().
shell(Command, Site) ->
    {Shell, Arguments} =
        case os:type() of
            {unix, _} -> {"/bin/sh", ["-c", <<"exec </dev/null; ", Command/binary>>]};
            _ -> {os:getenv("COMSPEC", "cmd"), ["/c", Command]}
        end,
    ted_output:flush(),
    Environment = maps:to_list(ted_environment:corrections()),
    try open_port({spawn_executable, Shell}, [{args, Arguments}, {env, Environment}, binary, exit_status]) of
        Port -> shell_output(Port, [])
    catch
        error:_ -> ted_error:fail(<<"other">>, Site)
    end.

-spec shell_output(port(), iodata()) -> binary().
shell_output(Port, Earlier) ->
    receive
        {Port, {data, Bytes}} -> shell_output(Port, [Earlier, Bytes]);
        {Port, {exit_status, _}} -> ted_text:lenient(iolist_to_binary(Earlier))
    end.

-spec checked(ok | {ok, term()} | {error, term()}, ted_error:site()) -> term().
checked(ok, _) -> nil;
checked({ok, Value}, _) -> Value;
checked({error, Reason}, Site) -> ted_error:fail(cause(Reason), Site).

-spec cause(term()) -> binary().
cause(enoent) -> <<"not_found">>;
cause(Reason) when Reason =:= eacces; Reason =:= eperm -> <<"denied">>;
cause(eisdir) -> <<"is_folder">>;
cause(enotdir) -> <<"not_folder">>;
cause(enospc) -> <<"no_space">>;
cause(_) -> <<"other">>.
