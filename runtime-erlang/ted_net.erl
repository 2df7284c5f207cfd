%% The primitives of TCP. A program knows a socket by its number in the root supervisor's table.
-module(ted_net).

-export([listen/3, connect/3, accept/2, port/2, read_line/3, write/3, close/2]).

-spec listen(binary(), inet:port_number(), ted_error:site()) -> pos_integer().
listen(Host, Port, Site) ->
    [Address | _] = addresses(Host, Site),
    add(ted_socket:listen(Address, Port), Site).

-spec connect(binary(), inet:port_number(), ted_error:site()) -> pos_integer().
connect(Host, Port, Site) ->
    add(connect_any(addresses(Host, Site), Port), Site).

%% If none answers, the first one's error counts.
-spec connect_any([inet:ip_address(), ...], inet:port_number()) -> ted_socket:outcome().
connect_any([Address | Others], Port) ->
    case ted_socket:connect(Address, Port) of
        {error, _} = Failure when Others =/= [] ->
            case connect_any(Others, Port) of {error, _} -> Failure; Connected -> Connected end;
        Outcome ->
            Outcome
    end.

%% Those of IPv4 come first, as on the other hosts.
-spec addresses(binary(), ted_error:site()) -> [inet:ip_address(), ...].
addresses(Host, Site) ->
    Name = binary_to_list(Host),
    Found = case inet:parse_strict_address(Name) of
        {ok, Written} -> [Written];
        {error, _} -> [Address || Family <- [inet, inet6], {ok, All} <- [inet:getaddrs(Name, Family)], Address <- All]
    end,
    if Found =:= [] -> ted_error:fail(<<"unknown_host">>, Site); true -> Found end.

-spec accept(integer(), ted_error:site()) -> pos_integer().
accept(Number, Site) ->
    add(ted_socket:accept(find(Number, Site)), Site).

-spec read_line(integer(), non_neg_integer(), ted_error:site()) -> [binary()].
read_line(Number, Limit, Site) ->
    checked(ted_socket:read_line(find(Number, Site), Limit), Site).

-spec port(integer(), ted_error:site()) -> inet:port_number().
port(Number, Site) ->
    ted_socket:port(find(Number, Site)).

-spec write(integer(), binary(), ted_error:site()) -> nil.
write(Number, Text, Site) ->
    checked(ted_socket:write(find(Number, Site), Text), Site).

-spec close(integer(), ted_error:site()) -> nil.
close(Number, Site) ->
    checked(ted_socket:close(look_up({take_socket, Number}, Site)), Site).

-spec add(ted_socket:outcome(), ted_error:site()) -> pos_integer().
add(Opened, Site) ->
    ted_run:request({add_socket, checked(Opened, Site)}).

-spec find(integer(), ted_error:site()) -> ted_socket:handle().
find(Number, Site) ->
    look_up({socket, Number}, Site).

-spec look_up({socket | take_socket, integer()}, ted_error:site()) -> ted_socket:handle().
look_up(Request, Site) ->
    checked(case ted_run:request(Request) of error -> {error, closed}; Found -> Found end, Site).

-spec checked(ted_socket:outcome(), ted_error:site()) -> term().
checked(ok, _) -> nil;
checked({ok, Value}, _) -> Value;
checked({error, Reason}, Site) -> ted_error:fail(cause(Reason), Site).

-spec cause(term()) -> binary().
cause(econnrefused) -> <<"refused">>;
cause(eaddrinuse) -> <<"in_use">>;
cause(Reason) when Reason =:= eacces; Reason =:= eperm -> <<"denied">>;
cause(Reason) when Reason =:= closed; Reason =:= epipe; Reason =:= econnreset; Reason =:= econnaborted;
                   Reason =:= enotconn -> <<"closed">>;
cause(too_long) -> <<"too_long">>;
cause(_) -> <<"other">>.
