package ted.runtime;

import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;

/** Lets Java call the program's functions, and the program Java's. */
final class Functions {
    /** An argument that has the shape of its type, but breaks one of its rules. */
    static final class Rejected extends RuntimeException {
        private static final long serialVersionUID = 1;

        private final int position;

        Rejected(int position, String reason) {
            super(reason, null, false, false);
            this.position = position;
        }
    }

    /** What Java code sees of a run-time error. Null in a program, where it passes as it is. */
    private final Function<Throwable, RuntimeException> failure;

    Functions(Function<Throwable, RuntimeException> failure) {
        this.failure = failure;
    }

    Object call(HostType hostType, Closure function, Object[] arguments) {
        try {
            List<HostTerm> terms = new ArrayList<>();
            for (int i = 0; i < hostType.arity(); i++) {
                terms.add(argument(hostType, i, arguments[i]));
            }
            return Terms.toJava(hostType.result(), (HostTerm) function.invoke(Stack.HOST_ROOM, Terms.list(terms)), this);
        } catch (Terms.Mismatch mismatch) {
            RuntimeException error = TedError.of(mismatch.getMessage(), Text.EMPTY);
            throw failure == null ? error : failure.apply(error);
        } catch (Rejected rejected) {
            throw new IllegalArgumentException(hostType.labels.get(rejected.position) + ": " + rejected.getMessage());
        } catch (TedError | StackOverflowError | ArithmeticException error) {
            if (failure == null) {
                throw error;
            }
            throw failure.apply(error);
        }
    }

    private HostTerm argument(HostType hostType, int position, Object value) {
        try {
            return Terms.fromJava(hostType.parts.get(position), value, this);
        } catch (Terms.Mismatch mismatch) {
            throw new IllegalArgumentException(hostType.labels.get(position) + ": " + mismatch.getMessage());
        }
    }

    Object toJava(HostType hostType, Closure function) {
        InvocationHandler handler = (proxy, method, arguments) -> switch (method.getName()) {
            case "equals" -> proxy == arguments[0];
            case "hashCode" -> System.identityHashCode(proxy);
            case "toString" -> "<fun>";
            default -> method.isDefault()
                ? InvocationHandler.invokeDefault(proxy, method, arguments)
                : call(hostType, function, arguments);
        };
        return Proxy.newProxyInstance(getClass().getClassLoader(), new Class<?>[] {hostType.standardClass()}, handler);
    }

    Externs.Foreign fromJava(HostType hostType, Object function) {
        Method only = Arrays.stream(hostType.standardClass().getMethods())
            .filter(method -> Modifier.isAbstract(method.getModifiers()))
            .findFirst()
            .orElseThrow();
        Members.Candidate candidate = new Members.Candidate(only, List.of(only.getGenericParameterTypes()));
        return new Externs.Foreign("a function of the host", hostType, candidate, function, this);
    }
}
