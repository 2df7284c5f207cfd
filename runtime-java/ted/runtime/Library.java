package ted.runtime;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;

/** What stands behind the class of a library. Each library has a copy of the runtime, in a package of its own. */
public final class Library {
    /** Passes from the entry to the constructor, while the library's class is being initialised. */
    private static HostTerm exported;

    private final Functions functions;
    private final List<HostType> hostTypes = new ArrayList<>();
    private final List<Closure> closures = new ArrayList<>();
    /** An error in the entry, which every call then reports. */
    private RuntimeException broken;

    /** The signatures, with blank lines between them, come in pieces that each fit a string literal. */
    public Library(Class<?> facade, Function<String, RuntimeException> exception, String[] lines, String... pieces) {
        Failures failures = new Failures(facade, lines);
        Function<Throwable, RuntimeException> failure = fault -> failures.of(fault, (message, cause) -> {
            RuntimeException error = exception.apply(message);
            error.initCause(cause);
            return error;
        });
        functions = new Functions(failure);
        try {
            for (String signature : String.join("", pieces).split("\n\n")) {
                List<HostType> parsed = HostType.parse(signature, false);
                ClassBinding.assign(parsed, List.of(facade.getClasses()));
                hostTypes.add(parsed.get(0));
            }
            String main = Library.class.getPackageName().replaceFirst("runtime$", "program.Main");
            var constructor = Class.forName(main).getDeclaredConstructor();
            constructor.setAccessible(true);
            ((Closure) constructor.newInstance()).invoke(Stack.HOST_ROOM, null);
            Terms.items(exported).forEach(term -> closures.add((Closure) HostTerm.unwrap(term)));
        } catch (TedError error) {
            broken = failure.apply(error);
        } catch (ReflectiveOperationException damaged) {
            throw new IllegalStateException("the library's jar is not whole", damaged);
        }
    }

    public static void export(HostTerm all) {
        exported = all;
    }

    public static void reject(long position, Text reason) {
        throw new Functions.Rejected((int) position, reason.toString());
    }

    /** The caller knows the type from the same signature. */
    @SuppressWarnings("unchecked")
    public <T> T call(int position, Object[] arguments) {
        if (broken != null) {
            throw broken;
        }
        return (T) functions.call(hostTypes.get(position), closures.get(position), arguments);
    }

    /** The classes of a library cannot name {@code java.util.Arrays}, as one of their fields may be {@code java}. */
    public static boolean equal(Object[] left, Object[] right) {
        return Arrays.deepEquals(left, right);
    }

    public static int hash(Object[] fields) {
        return Arrays.deepHashCode(fields);
    }

    public static byte[] copy(byte[] bytes) {
        return bytes == null ? null : bytes.clone();
    }

    public static <T> List<T> copy(List<T> list) {
        return list == null ? null : Collections.unmodifiableList(new ArrayList<>(list));
    }

    public static <T> Set<T> copy(Set<T> set) {
        return set == null ? null : Collections.unmodifiableSet(new LinkedHashSet<>(set));
    }

    public static <K, V> Map<K, V> copy(Map<K, V> map) {
        return map == null ? null : Collections.unmodifiableMap(new LinkedHashMap<>(map));
    }
}
