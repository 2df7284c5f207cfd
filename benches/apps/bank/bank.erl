%% A bank whose steps may be refused. The caller then goes on from the state that it had.
-module(bank).
-export([main/1]).

-record(account, {balance = 2000, payees = #{}}).
-record(bank, {accounts, fees = #{}}).
-define(KINDS, {<<"card">>, <<"wire">>, <<"cheque">>, <<"standing order">>}).

-spec main([string()]) -> term().
main([Arg]) ->
    Start = #bank{accounts = maps:from_list([{Number, #account{}} || Number <- lists:seq(0, 4999)])},
    {#bank{accounts = Accounts, fees = Fees}, Refused} = run(Start, list_to_integer(Arg), 42, 0),
    Money = lists:sum([Balance || #account{balance = Balance} <- maps:values(Accounts)]),
    Payees = lists:sum([map_size(Own) || #account{payees = Own} <- maps:values(Accounts)]),
    io:format("~b ~b ~b ~b~n", [Refused, Money, Payees, map_get(<<"wire">>, Fees)]).

-spec run(#bank{}, non_neg_integer(), integer(), integer()) -> {#bank{}, integer()}.
run(Bank, 0, _, Refused) ->
    {Bank, Refused};
run(Bank, Left, Last, Refused) ->
    Seed = Last * 48271 rem 2147483647,
    case transfer(Bank, Seed rem 5010, Seed div 5010 rem 5000, Seed div 7 rem 500, element(Seed div 11 rem 4 + 1, ?KINDS)) of
        {ok, Changed} -> run(Changed, Left - 1, Seed, Refused);
        {error, _} -> run(Bank, Left - 1, Seed, Refused + 1)
    end.

-spec transfer(#bank{}, integer(), integer(), integer(), binary()) -> {ok, #bank{}} | {error, atom()}.
transfer(#bank{accounts = Accounts, fees = Fees}, From, To, Amount, Kind) ->
    case Accounts of
        #{From := _} when From =:= To ->
            {error, same_account};
        #{From := #account{balance = Balance}} when Balance < Amount + 1 ->
            {error, not_enough_money};
        #{From := #account{balance = Balance, payees = Payees}, To := Payee} ->
            Paid = Accounts#{From := #account{balance = Balance - Amount - 1, payees = Payees#{To rem 16 => []}}},
            {ok, #bank{accounts = Paid#{To := Payee#account{balance = Payee#account.balance + Amount}},
                       fees = Fees#{Kind => maps:get(Kind, Fees, 0) + 1}}};
        _ ->
            {error, no_such_account}
    end.
