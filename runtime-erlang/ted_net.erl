%% The primitives of TCP. A program knows a socket by its number in the root supervisor's table.
-module(ted_net).

-export([listen/3, connect/4, accept/3, port/2, write/3, close/2]).
-export([read_line/4, read_data/4, read_exactly/4]).

-define(NO_LIMIT, -1).
%% In milliseconds.
-type limit() :: ?NO_LIMIT | non_neg_integer().

-spec listen(binary(), inet:port_number(), ted_error:site()) -> pos_integer().
listen(Host, Port, Site) ->
    [Address | _] = addresses(Host, Site),
    add(ted_socket:listen(Address, Port), Site).

-spec connect(binary(), inet:port_number(), limit(), ted_error:site()) -> pos_integer().
connect(Host, Port, Limit, Site) ->
    Deadline = ted_turns:deadline(timeout(Limit)),
    add(connect_any(addresses(Host, Site), Port, Deadline), Site).

%% If none answers, the first one's error counts.
-spec connect_any([inet:ip_address(), ...], inet:port_number(), ted_turns:deadline()) -> ted_socket:outcome().
connect_any([Address | Others], Port, Deadline) ->
    case ted_socket:connect(Address, Port, ted_turns:left(Deadline)) of
        {error, _} = Failure when Others =/= [] ->
            case connect_any(Others, Port, Deadline) of {error, _} -> Failure; Connected -> Connected end;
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

-spec accept(integer(), limit(), ted_error:site()) -> pos_integer().
accept(Number, Limit, Site) ->
    add(ted_socket:accept(find(Number, Site), timeout(Limit)), Site).

-spec read_line(integer(), non_neg_integer(), limit(), ted_error:site()) -> [binary()].
read_line(Number, Most, Limit, Site) ->
    read(Number, {line, Most}, Limit, Site).

-spec read_data(integer(), pos_integer(), limit(), ted_error:site()) -> binary().
read_data(Number, Most, Limit, Site) ->
    read(Number, {up_to, Most}, Limit, Site).

-spec read_exactly(integer(), pos_integer(), limit(), ted_error:site()) -> binary().
read_exactly(Number, Count, Limit, Site) ->
    read(Number, {exactly, Count}, Limit, Site).

-spec read(integer(), ted_socket:wanted(), limit(), ted_error:site()) -> term().
read(Number, Wanted, Limit, Site) ->
    checked(ted_socket:read(find(Number, Site), Wanted, timeout(Limit)), Site).

-spec timeout(limit()) -> timeout().
timeout(?NO_LIMIT) -> infinity;
timeout(Milliseconds) -> Milliseconds.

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
cause(timeout) -> <<"timed_out">>;
cause(_) -> <<"other">>.
