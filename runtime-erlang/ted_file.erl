%% Files, folders and the shell. A failure is one word, which the library turns into a sentence.
%%
%% A file or a command may see what was printed, as through `/dev/stdout`. So each use of one flushes the output first.
-module(ted_file).

-export([read_text/2, read_bytes/2, read/2, write/4, write_bytes/3, create/4, open/2, read_next/2, close/1]).
-export([exists/1, kind/3, size_of/2, read_link/2, remove/2, rename/3]).
-export([make_folder/2, remove_folder/2, names/2, list/2, shell/2]).

-include_lib("kernel/include/file.hrl").

-define(PIECE, 65536).

-spec read_text(binary(), ted_error:site()) -> binary().
read_text(Path, Site) ->
    decoded(read(Path, Site), Site).

-spec decoded(binary(), ted_error:site()) -> binary().
decoded(Bytes, Site) ->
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
    File = open(Path, Site),
    %% Most files come in one piece, which is then not copied.
    Size = case file:read_file_info(File, [{time, posix}]) of {ok, #file_info{size = Known}} -> Known; _ -> 0 end,
    try ted_text:held(read_on(File, max(Size, ?PIECE), [], Site)) after close(File) end.

-spec read_on(file:io_device(), pos_integer(), [binary()], ted_error:site()) -> binary().
read_on(File, Size, Earlier, Site) ->
    case {file:read(File, Size), Earlier} of
        {eof, [Only]} -> Only;
        {eof, _} -> iolist_to_binary(lists:reverse(Earlier));
        {Outcome, _} -> read_on(File, ?PIECE, [checked(Outcome, Site) | Earlier], Site)
    end.

%% The process lists its open files, for `ted_error:attempt/2`.
-spec open(binary(), ted_error:site()) -> file:io_device().
open(Path, Site) ->
    ted_output:flush(),
    File = checked(file:open(Path, [read, raw, binary]), Site),
    put(ted_open_files, [File | open_files()]),
    File.

-spec open_files() -> [file:io_device()].
open_files() ->
    case get(ted_open_files) of undefined -> []; Files -> Files end.

-spec read_next(file:io_device(), ted_error:site()) -> binary().
read_next(File, Site) ->
    case file:read(File, ?PIECE) of
        eof -> <<>>;
        Outcome -> checked(Outcome, Site)
    end.

-spec close(file:io_device()) -> nil.
close(File) ->
    put(ted_open_files, lists:delete(File, open_files())),
    _ = file:close(File),
    nil.

-spec write(binary(), binary(), boolean(), ted_error:site()) -> nil.
write(Path, Text, Appends, Site) ->
    ted_output:flush(),
    checked(file:write_file(Path, Text, [raw | [append || Appends]]), Site).

-spec write_bytes(binary(), [byte()], ted_error:site()) -> nil.
write_bytes(Path, Bytes, Site) ->
    write(Path, list_to_binary(Bytes), false, Site).

-spec create(binary(), binary(), binary(), ted_error:site()) -> nil.
create(Path, Bytes, Model, Site) ->
    File = checked(file:open(Path, [write, exclusive, raw, binary]), Site),
    try
        _ = [checked(file:change_mode(Path, Mode band 8#777), Site)
             || {ok, #file_info{mode = Mode}} <- [file:read_file_info(Model, [raw, {time, posix}])]],
        checked(file:write(File, Bytes), Site),
        checked(file:sync(File), Site)
    after
        close(File)
    end.

-spec kind(binary(), boolean(), ted_error:site()) -> binary().
kind(Path, FollowsLinks, Site) ->
    case (look(Path, FollowsLinks, Site))#file_info.type of
        regular -> <<"file">>;
        directory -> <<"folder">>;
        symlink -> <<"link">>;
        _ -> <<"special">>
    end.

-spec size_of(binary(), ted_error:site()) -> non_neg_integer().
size_of(Path, Site) ->
    (look(Path, true, Site))#file_info.size.

-spec look(binary(), boolean(), ted_error:site()) -> file:file_info().
look(Path, FollowsLinks, Site) ->
    ted_output:flush(),
    Look = if FollowsLinks -> fun file:read_file_info/2; true -> fun file:read_link_info/2 end,
    checked(Look(Path, [raw, {time, posix}]), Site).

-spec read_link(binary(), ted_error:site()) -> binary().
read_link(Path, Site) ->
    decoded(name_bytes(checked(file:read_link_all(Path), Site)), Site).

-spec remove(binary(), ted_error:site()) -> nil.
remove(Path, Site) ->
    checked(file:delete(Path, [raw]), Site).

-spec rename(binary(), binary(), ted_error:site()) -> nil.
rename(Path, Destination, Site) ->
    checked(file:rename(Path, Destination), Site).

-spec make_folder(binary(), ted_error:site()) -> nil.
make_folder(Path, Site) ->
    checked(file:make_dir(Path), Site).

-spec remove_folder(binary(), ted_error:site()) -> nil.
remove_folder(Path, Site) ->
    checked(file:del_dir(Path), Site).

-spec names(binary(), ted_error:site()) -> [binary()].
names(Folder, Site) ->
    [decoded(name_bytes(Name), Site) || Name <- checked(file:list_dir_all(Folder), Site)].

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
cause(eexist) -> <<"exists">>;
cause(exdev) -> <<"other_disk">>;
cause(_) -> <<"other">>.
