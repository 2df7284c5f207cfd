%% SHA-1, SHA-256 and random bytes. They come from OTP's `crypto` if it is installed and works, which it need not be.
-module(ted_hash).

-export([sha1/1, sha256/1, random/2]).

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
