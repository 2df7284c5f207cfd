package ted.runtime;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.VarHandle;

/** Reaches the private parts of the classes of handles, so that they show nothing that a caller could misuse. */
public final class Handles {
    private Handles() {}

    /** Marks a value that Java keeps, so that no thread changes it in place. A final field publishes the mark. */
    public static Object shared(Object value) {
        Value.shareAny(value);
        return value;
    }

    /** It takes the value and the instance. */
    public static MethodHandle constructor(Class<?> handle) {
        try {
            MethodType type = MethodType.methodType(void.class, Object.class, int.class);
            return inside(handle).findConstructor(handle, type).asType(type.changeReturnType(Object.class));
        } catch (ReflectiveOperationException damaged) {
            throw unchecked(damaged);
        }
    }

    public static VarHandle field(Class<?> handle, String name, Class<?> type) {
        try {
            return inside(handle).findVarHandle(handle, name, type);
        } catch (ReflectiveOperationException damaged) {
            throw unchecked(damaged);
        }
    }

    private static MethodHandles.Lookup inside(Class<?> handle) throws IllegalAccessException {
        return MethodHandles.privateLookupIn(handle, MethodHandles.lookup());
    }

    public static Error unchecked(Throwable fault) {
        return fault instanceof Error error ? error : new LinkageError("the library's jar is not whole", fault);
    }
}
