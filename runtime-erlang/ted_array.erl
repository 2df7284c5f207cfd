%% Persistent arrays: a tree of tuples of up to 16, in which each four bits of an index choose a branch.
%% Only the tuples along the right edge are short. Generated code reads the length, the first element, itself.
-module(ted_array).

-export([make/2, from_list/1, fixed_from_list/1, get/2, set/3, set_scalar/3, push/2, pop/2, leaves/1]).
-export_type([array/0]).
-compile({inline, [replace_below/5, focus/5]}).

%% The length, how far to shift an index for the branch at the root, and the root. There may also be a focus: the
%% number of the leaf that was last written, and that leaf, of which the tree has an older version. So a run of writes
%% to neighbours copies one tuple each, and not a path.
-type array() :: {non_neg_integer(), shift(), tuple()}
               | {non_neg_integer(), shift(), tuple(), non_neg_integer(), tuple()}.
-type shift() :: non_neg_integer().

%% Tells erlc that an index is a small integer.
-define(SMALL(Index), (Index band 16#FFFFFFFF)).
-define(SLOT(Index, Shift), ((Index bsr Shift) band 15 + 1)).
-define(CHILD(Index, Shift, Node), element(?SLOT(Index, Shift), Node)).

-spec make(non_neg_integer(), term()) -> array().
make(Length, Item) ->
    make(Length, Length, 0, Item, Item).

%% A level has `Count` nodes. All but the last are the same full one, which is shared.
-spec make(non_neg_integer(), non_neg_integer(), shift(), term(), term()) -> array().
make(0, _, _, _, _) ->
    {0, 0, {}};
make(Length, Count, Shift, Full, Last) ->
    Width = (Count - 1) band 15 + 1,
    Edge = erlang:make_tuple(Width, Full, [{Width, Last}]),
    if
        Count =< 16 -> {Length, Shift, Edge};
        true -> make(Length, (Count + 15) bsr 4, Shift + 4, erlang:make_tuple(16, Full), Edge)
    end.

-spec from_list(list()) -> array().
from_list([]) ->
    {0, 0, {}};
from_list(Items) ->
    stack(length(Items), 0, group(Items)).

%% For a type of array that the program never changes: one tuple, if the BEAM has any so large.
-spec fixed_from_list(list()) -> array().
fixed_from_list(Items) ->
    case length(Items) of
        Length when Length < 1 bsl 24 -> {Length, 0, list_to_tuple(Items)};
        _ -> from_list(Items)
    end.

-spec stack(pos_integer(), shift(), [tuple(), ...]) -> array().
stack(Length, Shift, [Root]) -> {Length, Shift, Root};
stack(Length, Shift, Nodes) -> stack(Length, Shift + 4, group(Nodes)).

-spec group(list()) -> [tuple()].
group([A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P | Rest]) ->
    [{A, B, C, D, E, F, G, H, I, J, K, L, M, N, O, P} | group(Rest)];
group([]) ->
    [];
group(Rest) ->
    [list_to_tuple(Rest)].

-spec get(array(), non_neg_integer()) -> term().
get({_, 0, Root}, Index) -> element(Index + 1, Root);
get({_, Shift, Root}, Index) -> descend(Root, ?SMALL(Index), Shift);
get({_, _, _, Focus, Leaf}, Index) when ?SMALL(Index) bsr 4 =:= Focus -> ?CHILD(?SMALL(Index), 0, Leaf);
get({_, Shift, Root, _, _}, Index) -> descend(Root, ?SMALL(Index), Shift).

%% The 16 leaves of an array of 256.
-spec leaves(array()) -> tuple().
leaves({256, 4, Root}) -> Root;
leaves({256, 4, Root, Focus, Leaf}) -> setelement(Focus + 1, Root, Leaf).

%% A shift by a constant is much the quicker, hence the clauses here and in `replace`.
-spec descend(tuple(), non_neg_integer(), shift()) -> term().
descend(Node, Index, 0) -> ?CHILD(Index, 0, Node);
descend(Node, Index, 4) -> ?CHILD(Index, 0, ?CHILD(Index, 4, Node));
descend(Node, Index, 8) -> ?CHILD(Index, 0, ?CHILD(Index, 4, ?CHILD(Index, 8, Node)));
descend(Node, Index, 12) -> descend(?CHILD(Index, 8, ?CHILD(Index, 12, Node)), Index, 4);
descend(Node, Index, 16) -> descend(?CHILD(Index, 12, ?CHILD(Index, 16, Node)), Index, 8);
descend(Node, Index, Shift) -> descend(?CHILD(Index, Shift, Node), Index, Shift - 4).

-spec set(array(), non_neg_integer(), term()) -> array().
set({Length, Shift, Root}, Index, Item) ->
    {Length, Shift, replace(Root, ?SMALL(Index), Item, Shift)}.

%% As `set`, and moves the focus. It is for items without parts only: a message is copied without its sharing, so with
%% two versions of a leaf, arrays inside arrays would double at each level.
-spec set_scalar(array(), non_neg_integer(), term()) -> array().
set_scalar({Length, Shift, Root, Focus, Leaf}, Index, Item) when ?SMALL(Index) bsr 4 =:= Focus ->
    {Length, Shift, Root, Focus, setelement(?SLOT(?SMALL(Index), 0), Leaf, Item)};
set_scalar({Length, Shift, Root, Focus, Leaf}, Index, Item) ->
    focus(Length, Shift, replace(Root, ?SMALL(Focus), Leaf, Shift - 4), ?SMALL(Index), Item);
set_scalar({Length, 0, Root}, Index, Item) ->
    {Length, 0, setelement(Index + 1, Root, Item)};
set_scalar({Length, Shift, Root}, Index, Item) ->
    focus(Length, Shift, Root, ?SMALL(Index), Item).

-spec focus(non_neg_integer(), shift(), tuple(), non_neg_integer(), term()) -> array().
focus(Length, Shift, Root, Index, Item) ->
    Focus = Index bsr 4,
    {Length, Shift, Root, Focus, setelement(?SLOT(Index, 0), descend(Root, Focus, Shift - 4), Item)}.

-spec replace(tuple(), non_neg_integer(), term(), shift()) -> tuple().
replace(Node, Index, Item, 0) -> setelement(?SLOT(Index, 0), Node, Item);
replace(Node, Index, Item, 4) -> replace_below(?SLOT(Index, 4), Node, Index, Item, 0);
replace(Node, Index, Item, 8) -> replace_below(?SLOT(Index, 8), Node, Index, Item, 4);
replace(Node, Index, Item, 12) -> replace_below(?SLOT(Index, 12), Node, Index, Item, 8);
replace(Node, Index, Item, Shift) -> replace_below(?SLOT(Index, Shift), Node, Index, Item, Shift - 4).

-spec replace_below(1..16, tuple(), non_neg_integer(), term(), shift()) -> tuple().
replace_below(Slot, Node, Index, Item, Shift) ->
    setelement(Slot, Node, replace(element(Slot, Node), Index, Item, Shift)).

-spec push(array(), term()) -> array().
push({Length, Shift, Root, Focus, Leaf}, Item) -> push({Length, Shift, replace(Root, Focus, Leaf, Shift - 4)}, Item);
push({Length, Shift, Root}, Item) when Length =:= 16 bsl Shift -> {Length + 1, Shift + 4, {Root, path(Item, Shift)}};
push({Length, Shift, Root}, Item) -> {Length + 1, Shift, append(Root, Length, Item, Shift)}.

-spec append(tuple(), non_neg_integer(), term(), shift()) -> tuple().
append(Node, _, Item, 0) ->
    erlang:append_element(Node, Item);
append(Node, Index, Item, Shift) ->
    case ?SLOT(Index, Shift) of
        Slot when Slot > tuple_size(Node) -> erlang:append_element(Node, path(Item, Shift - 4));
        Slot -> setelement(Slot, Node, append(element(Slot, Node), Index, Item, Shift - 4))
    end.

%% `Index` is that of the last item.
-spec pop(array(), non_neg_integer()) -> array().
pop({Length, Shift, Root, Focus, Leaf}, Index) -> pop({Length, Shift, replace(Root, Focus, Leaf, Shift - 4)}, Index);
pop({_, Shift, Root}, Index) when Shift > 0, Index =:= 1 bsl Shift -> {Index, Shift - 4, element(1, Root)};
pop({_, Shift, Root}, Index) -> {Index, Shift, shorten(Root, Index, Shift)}.

-spec shorten(tuple(), non_neg_integer(), shift()) -> tuple().
shorten(Node, Index, Shift) when Index band (1 bsl Shift - 1) =:= 0 ->
    erlang:delete_element(tuple_size(Node), Node);
shorten(Node, Index, Shift) ->
    Slot = tuple_size(Node),
    setelement(Slot, Node, shorten(element(Slot, Node), Index, Shift - 4)).

-spec path(term(), shift()) -> tuple().
path(Item, 0) -> {Item};
path(Item, Shift) -> {path(Item, Shift - 4)}.
