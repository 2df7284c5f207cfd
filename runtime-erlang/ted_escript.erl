%% Readies an escript that another release of OTP built, or that carries applications.
%%
%% This module may not load either, so it is never loaded: `src/driver/beam/escript.rs` has `erl_eval` interpret its
%% debug information. It must do without records, `?MODULE` and `fun name/1`.
-module(ted_escript).

-export([prepare/2]).

-type entry() :: {Name :: string(), binary()}.

-define(OLDEST, 25).
-define(APPLICATIONS, "applications.zip").

%% Takes the release that built the escript, and a hash of all that it holds. On failure it says why, and halts.
-spec prepare(pos_integer(), string()) -> ok.
prepare(Built, Hash) ->
    Running = list_to_integer(erlang:system_info(otp_release)),
    try
        Running >= ?OLDEST orelse throw(["it needs OTP ", integer_to_list(?OLDEST), " or later"]),
        {ok, Sections} = escript:extract(escript:script_name(), []),
        Archive = proplists:get_value(archive, Sections),
        Name = Hash ++ "-" ++ integer_to_list(Running),
        Folder = folder(Name, fun(Draft) -> fill(Draft, entries(Archive), Built, Running) end),
        true = code:add_patha(filename:join(Folder, "modules")),
        code:add_pathsz([filename:join(Folder, Code) || Code <- filelib:wildcard("lib/*/ebin", Folder)])
    catch
        throw:Why ->
            Format = "error: this program, built with OTP ~b, cannot start on OTP ~b: ~ts~n",
            io:format(standard_error, Format, [Built, Running, Why]),
            erlang:halt(2)
    end.

-spec entries(binary()) -> [entry()].
entries(Archive) ->
    {ok, Entries} = zip:extract(Archive, [memory]),
    Entries.

%% The folder of this name in the user's cache. Where there is none to be had, one that goes with the node.
-spec folder(string(), fun((file:filename()) -> ok)) -> file:filename().
folder(Name, Fill) ->
    Unique = lists:concat(["ted-", os:getpid(), "-", rand:uniform(1 bsl 60)]),
    Caches = [filename:absname(filename:join(Cache, "ted-escripts")) || Cache <- caches()],
    IsKept = fun(Cache) -> filelib:is_dir(filename:join([Cache, Name, "modules"])) end,
    IsWritable = fun(Cache) -> filelib:ensure_dir(filename:join([Cache, Unique, "modules"])) =:= ok end,
    case lists:search(fun(Cache) -> IsKept(Cache) orelse IsWritable(Cache) end, Caches) of
        {value, Cache} ->
            [Kept, Draft] = [filename:join(Cache, Each) || Each <- [Name, Unique]],
            %% Another start may be quicker, and its folder is as good.
            _ = try IsKept(Cache) orelse {Fill(Draft), file:rename(Draft, Kept)} after file:del_dir_r(Draft) end,
            IsKept(Cache) orelse throw(["cannot write ", Kept]),
            Kept;
        false ->
            Draft = filename:absname(filename:join(os:getenv("TMPDIR", "/tmp"), Unique)),
            file:make_dir(Draft) =:= ok orelse throw("no folder can be written; name one in TED_CACHE"),
            ok = file:change_mode(Draft, 8#700),
            _ = open_port({spawn_executable, "/bin/sh"}, [{args, ["-c", "read _; rm -rf \"$0\"", Draft]}]),
            Fill(Draft),
            Draft
    end.

-spec caches() -> [file:filename_all()].
caches() ->
    case os:getenv("TED_CACHE", "") of
        "" -> try [filename:basedir(user_cache, "ted")] catch error:_ -> [] end;
        Cache -> [Cache]
    end.

-spec fill(file:filename(), [entry()], pos_integer(), pos_integer()) -> ok.
fill(Folder, Entries, Built, Running) ->
    Modules = filename:join(Folder, "modules"),
    _ = file:make_dir(Modules),
    %% Code of a later release may load, and still call what this one lacks.
    IsStale = fun(Name, Beam) -> Running < Built orelse (Running > Built andalso not loads(Name, Beam)) end,
    Stale = [Entry || {Name, Beam} = Entry <- Entries, filename:extension(Name) =:= ".beam", IsStale(Name, Beam)],
    Jobs = [{Name, spawn_monitor(fun() -> exit(rebuilt(Name, Beam)) end)} || {Name, Beam} <- Stale],
    lists:foreach(fun({Name, {_, Monitor}}) ->
        receive
            {'DOWN', Monitor, process, _, {ok, Beam}} -> write(filename:join(Modules, Name), Beam, 8#644);
            {'DOWN', Monitor, process, _, {error, Why}} -> throw(Why);
            {'DOWN', Monitor, process, _, _} -> throw(["the compiler failed on ", Name])
        end
    end, Jobs),
    %% The name of each file starts with its mode.
    Files = [File || {?APPLICATIONS, Archive} <- Entries, File <- entries(Archive)],
    lists:foreach(fun({[A, B, C, $/ | Name], Bytes}) ->
        write(filename:join(Folder, Name), Bytes, list_to_integer([A, B, C], 8))
    end, Files).

-spec write(file:filename_all(), binary(), non_neg_integer()) -> ok.
write(Path, Bytes, Mode) ->
    case {filelib:ensure_dir(Path), file:write_file(Path, Bytes), file:change_mode(Path, Mode)} of
        {ok, ok, ok} -> ok;
        _ -> throw(["cannot write ", Path])
    end.

-spec loads(string(), binary()) -> boolean().
loads(Name, Beam) ->
    element(1, code:prepare_loading([{list_to_atom(filename:rootname(Name)), Name, Beam}])) =:= ok.

%% A module of the program carries its Core Erlang, and any other may have debug information.
-spec rebuilt(string(), binary()) -> {ok, binary()} | {error, iodata()}.
rebuilt(Name, <<"FOR1", _:32, "BEAM", Chunks/binary>> = Beam) ->
    case {code:ensure_loaded(compile), source(chunk(<<"TedC">>, Chunks), chunk(<<"Dbgi">>, Chunks))} of
        {{module, _}, {Forms, Options}} ->
            compiled(Name, Forms, [Options, [no_type_opt | Options]]);
        {Compiler, _} ->
            case {loads(Name, Beam), Compiler} of
                {true, _} -> {ok, Beam};
                {_, {module, _}} -> {error, [Name, " does not load, and has no debug information to compile it from"]};
                _ -> {error, "OTP's compiler is not installed; install it, or build the program with this release"}
            end
    end.

-spec chunk(binary(), binary()) -> binary() | none.
chunk(Id, <<Id:4/binary, Size:32, Data:Size/binary, _/binary>>) ->
    Data;
chunk(Id, <<_:4/binary, Size:32, Rest/binary>>) ->
    Padded = (Size + 3) div 4 * 4,
    chunk(Id, binary:part(Rest, Padded, byte_size(Rest) - Padded));
chunk(_, _) ->
    none.

-spec source(binary() | none, binary() | none) -> {term(), [atom()]} | none.
source(Core, Debug) ->
    try
        case Core of
            none ->
                {debug_info_v1, Backend, Data} = binary_to_term(Debug),
                {ok, Forms} = Backend:debug_info(erlang_v1, undefined, Data, []),
                {Forms, [debug_info]};
            _ ->
                {ok, Tokens, _} = core_scan:string(binary_to_list(zlib:uncompress(Core))),
                {ok, Tree} = core_parse:parse(Tokens),
                {Tree, [from_core]}
        end
    catch
        error:_ -> none
    end.

%% Tries each list of options in turn, as `ted` itself does.
-spec compiled(string(), term(), [[atom()]]) -> {ok, binary()} | {error, iodata()}.
compiled(Name, Forms, [Options | Others]) ->
    case compile:noenv_forms(Forms, [return_errors | Options]) of
        {ok, _, Beam} -> {ok, Beam};
        _ -> compiled(Name, Forms, Others)
    end;
compiled(Name, _, []) ->
    {error, ["the compiler refuses ", Name]}.
