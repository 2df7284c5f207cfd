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
    /** The caller's stack is of unknown size, so the JVM's own overflow is left to end a runaway. */
    static final int ROOM = Stack.room(Stack.LARGE_BYTES);

    /** What Java code sees of a run-time error, given its message. Null in a program, where it passes as it is. */
    private final Function<String, RuntimeException> failure;

    Functions(Function<String, RuntimeException> failure) {
        this.failure = failure;
    }

    Object call(Form form, Closure function, Object[] arguments) {
        try {
            List<Cell> terms = new ArrayList<>();
            for (int i = 0; i < form.arity(); i++) {
                terms.add(argument(form, i, arguments[i]));
            }
            return Terms.toJava(form.result(), (Cell) function.invoke(ROOM, Terms.list(terms)), this);
        } catch (Terms.Misfit misfit) {
            throw failure == null ? TedError.of(misfit.getMessage(), Text.EMPTY) : failure.apply(misfit.getMessage());
        } catch (TedError | StackOverflowError | ArithmeticException error) {
            if (failure == null) {
                throw error;
            }
            throw failure.apply(TedError.message(error));
        }
    }

    private Cell argument(Form form, int position, Object value) {
        try {
            return Terms.fromJava(form.parts.get(position), value, this);
        } catch (Terms.Misfit misfit) {
            throw new IllegalArgumentException(form.labels.get(position) + ": " + misfit.getMessage());
        }
    }

    Object toJava(Form form, Closure function) {
        InvocationHandler handler = (proxy, method, arguments) -> switch (method.getName()) {
            case "equals" -> proxy == arguments[0];
            case "hashCode" -> System.identityHashCode(proxy);
            case "toString" -> "<fun>";
            default -> method.isDefault()
                ? InvocationHandler.invokeDefault(proxy, method, arguments)
                : call(form, function, arguments);
        };
        return Proxy.newProxyInstance(getClass().getClassLoader(), new Class<?>[] {form.standardClass()}, handler);
    }

    Externs.Foreign fromJava(Form form, Object function) {
        Method only = Arrays.stream(form.standardClass().getMethods())
            .filter(method -> Modifier.isAbstract(method.getModifiers()))
            .findFirst()
            .orElseThrow();
        return new Externs.Foreign("a function of the host", form, only, function, this);
    }
}
