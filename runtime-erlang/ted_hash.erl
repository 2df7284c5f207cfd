%% Digests and random bytes. They come from OTP's `crypto` if it is installed and works, which it need not be.
-module(ted_hash).

-export([md5/1, sha1/1, sha256/1, random/2]).

%% The BEAM's own is slower, but needs no loading, and works where `crypto` is barred from MD5.
-spec md5(binary()) -> binary().
md5(Bytes) ->
    case byte_size(Bytes) > 1 bsl 16 andalso crypto() of
        [Crypto] -> try Crypto:hash(md5, Bytes) catch error:_ -> erlang:md5(Bytes) end;
        _ -> erlang:md5(Bytes)
    end.

-spec sha1(binary()) -> binary().
sha1(Bytes) ->
    case crypto() of
        [Crypto] -> Crypto:hash(sha, Bytes);
        [] -> ted_sha:sha1(Bytes)
    end.

-spec sha256(binary()) -> binary().
sha256(Bytes) ->
    case crypto() of
        [Crypto] -> Crypto:hash(sha256, Bytes);
        [] -> ted_sha:sha256(Bytes)
    end.

-spec random(non_neg_integer(), binary()) -> binary().
random(0, _) ->
    <<>>;
random(Count, Site) ->
    case crypto() of
        [Crypto] -> Crypto:strong_rand_bytes(Count);
        [] -> from_device(Count, Site)
    end.

-spec from_device(pos_integer(), binary()) -> binary().
from_device(Count, Site) ->
    try
        {ok, Device} = file:open("/dev/urandom", [read, raw, binary]),
        try {ok, <<Bytes:Count/binary>>} = file:read(Device, Count), Bytes after file:close(Device) end
    catch
        error:{badmatch, _} -> ted_error:fail(<<"other">>, Site)
    end.

%% Looking for a module that is not there is slow, so the answer is kept.
-spec crypto() -> [module()].
crypto() ->
    case persistent_term:get(?MODULE, unknown) of
        unknown ->
            Found = [Module || {module, Module} <- [code:ensure_loaded(crypto)]],
            persistent_term:put(?MODULE, Found),
            Found;
        Found ->
            Found
    end.
