-module(tools).

-export([scale/2, first_key/1, broken/1]).

-type shape() :: dot | {circle, float()}.

-spec scale([shape()], fun((float()) -> float())) -> [shape()].
scale(Shapes, By) ->
    [case Shape of {circle, Radius} -> {circle, By(Radius)}; dot -> dot end || Shape <- Shapes].

-spec first_key(#{binary() => integer()}) -> {some, binary()} | none.
first_key(Table) when map_size(Table) =:= 0 -> none;
first_key(Table) -> {some, lists:min(maps:keys(Table))}.

-spec broken(boolean()) -> binary().
broken(true) -> error(on_purpose);
broken(false) -> <<255>>.
