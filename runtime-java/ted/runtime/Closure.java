package ted.runtime;

/** A function value. Each function type extends this with an unboxed {@code apply}. */
public abstract class Closure {
    protected Closure() {}

    /**
     * How the runtime calls a function of at most one parameter, with both ends boxed. Only the types that are
     * handed to the runtime override it. {@link Stack} explains the room.
     */
    public Object invoke(int room, Object argument) {
        throw new IllegalStateException("the runtime was not meant to call this function");
    }

    public static Object attempt(int room, Closure body, Closure handler) {
        Text message;
        int files = Actor.anyOpensFiles ? Actor.openFileCount() : 0;
        try {
            return body.invoke(room, null);
        } catch (TedError error) {
            message = error.text();
        }
        if (Actor.anyOpensFiles) {
            Actor.closeFilesAfter(files);
        }
        return handler.invoke(room, message);
    }
}
