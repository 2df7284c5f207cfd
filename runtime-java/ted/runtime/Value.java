package ted.runtime;

/**
 * An object, a list cell or an array that its only owner may change in place. Null has nothing to change.
 *
 * <p>The bit needs no lock. It is never cleared, and a thread that may not be the only owner sets it itself.
 */
public abstract class Value {
    /** Whether there may be a second reference to this value, and so to each of its parts. */
    public boolean shared;

    protected Value() {}

    /** Looks first, so that threads that read one value do not fight over its memory. */
    public static void share(Value value) {
        if (value != null && !value.shared) {
            value.shared = true;
        }
    }

    static void shareAny(Object any) {
        if (any instanceof Value value) {
            share(value);
        }
    }

    public static void inherit(Value part, Value whole) {
        if (whole.shared) {
            share(part);
        }
    }

    public static boolean isFree(Value value) {
        return value != null && !value.shared;
    }
}
