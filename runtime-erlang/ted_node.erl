%% Processes on other nodes, over Erlang distribution. The code travels with them, so any `erl` can be a worker.
-module(ted_node).

-export([join/1, spawn_on/3, supervisor_on/2, byte_at/2, code_at/2]).

%% All that a process of a program can call.
-define(RUNTIME, [ted_array, ted_bytes, ted_cell, ted_deadlock, ted_environment, ted_error, ted_extern, ted_failures,
                  ted_file, ted_hash, ted_host, ted_input, ted_io, ted_mailbox, ted_memory, ted_native, ted_net,
                  ted_node, ted_number, ted_output, ted_positions, ted_process, ted_run, ted_sha, ted_socket, ted_stash,
                  ted_supervisor, ted_text, ted_token, ted_turns, ted_world]).

%% Makes this node part of a cluster. A host with a dot in it means long names, as with `erl -name`.
-spec join(string()) -> ok.
join(_) when node() =/= nonode@nohost ->
    ok;
join(Name) ->
    Host = lists:dropwhile(fun(Character) -> Character =/= $@ end, Name),
    Domain = case lists:member($., Host) of true -> longnames; false -> shortnames end,
    %% A node that is named by a loopback address has no business with other machines.
    case inet:parse_ipv4strict_address(string:trim(Host, leading, "@")) of
        {ok, {127, _, _, _} = Address} -> application:set_env(kernel, inet_dist_use_interface, Address);
        _ -> ok
    end,
    start_port_mapper(),
    case length(Name) =< 255 andalso net_kernel:start(list_to_atom(Name), #{name_domain => Domain}) of
        {ok, _} ->
            ok;
        _ ->
            Advice = <<": the name is malformed or in use, or the cookie file is unreadable">>,
            ted_error:fail(<<"cannot start node ", (ted_text:from_host(Name))/binary, Advice/binary>>, <<>>)
    end.

%% `erl -name` does the same before it boots.
-spec start_port_mapper() -> ok.
start_port_mapper() ->
    case erl_epmd:names({127, 0, 0, 1}) of
        {ok, _} ->
            ok;
        {error, _} ->
            Daemon = filename:join(os:getenv("BINDIR", ""), "epmd"),
            Port = open_port({spawn_executable, Daemon}, [{args, ["-daemon"]}, exit_status]),
            receive {Port, {exit_status, _}} -> await_port_mapper(100) end
    end.

-spec await_port_mapper(non_neg_integer()) -> ok.
await_port_mapper(Tries) ->
    case erl_epmd:names({127, 0, 0, 1}) of
        {error, _} when Tries > 0 -> timer:sleep(20), await_port_mapper(Tries - 1);
        _ -> ok
    end.

-spec spawn_on(binary(), ted_process:body(), ted_error:site()) -> ted_mailbox:mailbox().
spawn_on(Name, _, Site) when node() =:= nonode@nohost ->
    unreachable(Name, <<": this program is no node; name it with --node or TED_NODE">>, Site);
spawn_on(Name, _, Site) when byte_size(Name) > 255 ->
    unreachable(Name, <<>>, Site);
spawn_on(Name, Body, Site) ->
    Node = binary_to_atom(Name),
    #{root := Root} = Run = get(ted_run),
    try
        Supervisor = erpc:call(node(Root), ?MODULE, supervisor_on, [Node, Run]),
        erpc:call(Node, ted_process, spawn_under, [Supervisor, Run, Body])
    catch
        throw:{cannot_load, Why} ->
            unreachable(Name, iolist_to_binary([": ", Why]), Site);
        error:_ ->
            unreachable(Name, <<>>, Site)
    end.

-spec unreachable(binary(), binary(), ted_error:site()) -> no_return().
unreachable(Name, Why, Site) ->
    ted_error:fail(<<"cannot reach node ", Name/binary, Why/binary>>, Site).

%% The run's supervisor on a node, started if need be. This runs on the root's node, where the code is.
-spec supervisor_on(node(), ted_run:run()) -> pid().
supervisor_on(Node, #{root := Root}) when Node =:= node() ->
    Root;
supervisor_on(Node, #{root := Root} = Run) ->
    Find = fun() ->
        {ok, Known} = ted_run:call(Root, {remote, Node}),
        [Supervisor || {ok, Supervisor} <- [Known], erpc:call(Node, erlang, is_process_alive, [Supervisor])]
    end,
    case Find() of
        [Supervisor] -> Supervisor;
        [] -> global:trans({{?MODULE, Node}, self()}, fun() -> found_or_new(Find(), Node, Run) end, [node()])
    end.

-spec found_or_new([pid()], node(), ted_run:run()) -> pid().
found_or_new([Supervisor], _, _) ->
    Supervisor;
found_or_new([], Node, #{root := Root, program := Program} = Run) ->
    lists:foreach(fun(Module) -> load_on(Module, Node, Module =:= Program) end, [Program | ?RUNTIME]),
    Supervisor = spawn(Node, ted_supervisor, remote, [Run]),
    {ok, ok} = ted_run:call(Root, {add_remote, Supervisor}),
    Supervisor.

-spec load_on(module(), node(), boolean()) -> ok.
load_on(Module, Node, IsProgram) ->
    Call = fun(Function, Arguments) -> erpc:call(Node, code, Function, Arguments) end,
    {Module, Code, _} = code:get_object_code(Module),
    Label = "ted:" ++ binary_to_list(binary:encode_hex(Module:module_info(md5))),
    Load = fun(Beam) -> Call(load_binary, [Module, Label, Beam]) =:= {module, Module} end,
    IsThere = case Call(is_loaded, [Module]) of
        false -> false;
        {file, File} -> File =:= Label orelse erpc:call(Node, Module, module_info, [md5]) =:= Module:module_info(md5)
    end,
    %% A plain purge would end the processes of another program that still run an older version. The program's own module
    %% is never compiled again, as a function value means something only to the very same code.
    case IsThere orelse (Call(soft_purge, [Module])
                         andalso (Load(Code) orelse (not IsProgram andalso lists:any(Load, compiled_on(Node, Code))))) of
        true -> ok;
        false -> throw({cannot_load, refusal(Module, Node)})
    end.

%% A later release may lack some instructions of this one.
-spec compiled_on(node(), binary()) -> [binary()].
compiled_on(Node, Code) ->
    try
        {ok, {_, [{abstract_code, {_, Forms}}]}} = beam_lib:chunks(Code, [abstract_code]),
        {ok, _, Beam} = erpc:call(Node, compile, noenv_forms, [Forms, [return_errors]]),
        [Beam]
    catch
        error:_ -> []
    end.

-spec refusal(module(), node()) -> iodata().
refusal(Module, Node) ->
    case [erpc:call(Each, erlang, system_info, [otp_release]) || Each <- [Node, node()]] of
        [Same, Same] -> ["it cannot load the module ", atom_to_binary(Module)];
        [Theirs, Ours] -> ["its OTP ", Theirs, " cannot load this code from OTP ", Ours, "; run both nodes on one release"]
    end.

%% A program that may go to another release calls these two, where any other matches in place.
-spec byte_at(binary(), integer()) -> byte() | -1.
byte_at(Bytes, Position) ->
    case Bytes of <<_:Position/binary, Byte, _/binary>> -> Byte; _ -> -1 end.

-spec code_at(binary(), integer()) -> char() | -1.
code_at(Bytes, Position) ->
    case Bytes of <<_:Position/binary, Code/utf8, _/binary>> -> Code; _ -> -1 end.
