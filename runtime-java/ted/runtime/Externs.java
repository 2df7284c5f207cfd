package ted.runtime;

import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** Finds and calls the methods that {@code extern fun} names. */
public final class Externs {
    /** A function of the host. The receiver is null for a static method. */
    record Foreign(String title, HostType hostType, Method method, Object receiver, Functions functions) {}

    /** A signature is a literal of the program, so its identity will do for a key. */
    private static final Map<Text, HostTerm> FOUND = new ConcurrentHashMap<>();

    private Externs() {}

    /** For the compiler: reads signatures from one file, and writes the position and the fault of the first bad one. */
    public static void main(String[] files) throws IOException {
        String[] signatures = Files.readString(Path.of(files[0])).split("\n\n");
        for (int i = 0; i < signatures.length; i++) {
            try {
                resolve(signatures[i], Text.EMPTY);
            } catch (TedError fault) {
                Files.writeString(Path.of(files[1]), i + " " + fault.getMessage());
                return;
            }
        }
    }

    public static HostTerm find(Text signature, Text site) {
        Launcher.hasCalledHost = true;
        return FOUND.computeIfAbsent(signature, text -> HostTerm.wrap(resolve(text.toString(), site)));
    }

    public static HostTerm apply(HostTerm function, HostTerm arguments, Text site) {
        if (HostTerm.unwrap(function) instanceof Callback callback) {
            return callback.apply(arguments, site);
        }
        Foreign foreign = (Foreign) HostTerm.unwrap(function);
        Actor.flushOutput();
        String fault = " cannot take its arguments: ";
        try {
            Object[] values = Terms.toJava(foreign.hostType.parts, Terms.items(arguments), foreign.functions);
            fault = " gave a wrong result: ";
            Object result = foreign.method.invoke(foreign.receiver, values);
            return Terms.fromJava(foreign.hostType.result(), result, foreign.functions);
        } catch (Terms.Mismatch mismatch) {
            throw TedError.of(foreign.title + fault + mismatch.getMessage(), site);
        } catch (InvocationTargetException thrown) {
            Throwable cause = thrown.getCause();
            if (cause instanceof TedError error) {
                throw error;
            }
            if (cause instanceof VirtualMachineError || cause instanceof Stopped) {
                throw (Error) cause;
            }
            throw TedError.of(foreign.title + " threw " + cause, site, cause);
        } catch (IllegalAccessException | IllegalArgumentException | LinkageError refused) {
            throw TedError.of(foreign.title + " cannot be called: " + refused, site);
        }
    }

    static boolean match(List<HostType> hostTypes, Type[] types) {
        boolean all = hostTypes.size() == types.length;
        for (int i = 0; all && i < types.length; i++) {
            all = hostTypes.get(i).isDeclaredAs(types[i]);
        }
        return all;
    }

    private static Foreign resolve(String signature, Text site) {
        List<HostType> hostTypes = HostType.parse(signature);
        HostType hostType = hostTypes.get(0);
        int dot = hostType.name.lastIndexOf('.');
        String name = hostType.name.substring(dot + 1);
        String title = "`" + hostType.name + "`";
        try {
            List<Method> methods = staticMethods(hostType.name.substring(0, dot));
            List<Method> named = methods.stream().filter(method -> method.getName().equals(name)).toList();
            for (Method method : named) {
                List<Type> types = new ArrayList<>(List.of(method.getGenericParameterTypes()));
                types.add(method.getGenericReturnType());
                if (match(hostType.parts, types.toArray(new Type[0]))) {
                    ClassBinding.assign(hostTypes, types);
                    return new Foreign(title, hostType, method, null, new Functions(null));
                }
            }
            String wanted = heading(hostType.parts.stream().map(HostType::unboxed), name);
            List<String> candidates =
                (named.isEmpty() ? methods : named).stream().map(Externs::heading).sorted().toList();
            throw new NoSuchMethodException("there is no public static method `" + wanted + "`"
                + (candidates.isEmpty() ? "" : "\n  candidates:\n    " + String.join("\n    ", candidates)));
        } catch (ReflectiveOperationException fault) {
            throw TedError.of("cannot bind " + title + ": " + fault.getMessage(), site);
        } catch (LinkageError fault) {
            throw TedError.of("cannot bind " + title + ": " + fault, site);
        }
    }

    private static List<Method> staticMethods(String className) throws ClassNotFoundException {
        Class<?> owner;
        try {
            owner = Class.forName(className, false, Externs.class.getClassLoader());
        } catch (ClassNotFoundException missing) {
            throw new ClassNotFoundException("there is no class `" + className + "` on the class path (`--classpath`)");
        }
        if (!Modifier.isPublic(owner.getModifiers())) {
            throw new ClassNotFoundException("the class `" + className + "` is not public");
        }
        return Arrays.stream(owner.getMethods()).filter(method -> Modifier.isStatic(method.getModifiers())).toList();
    }

    private static String heading(Method method) {
        Stream<Type> types =
            Stream.concat(Arrays.stream(method.getGenericParameterTypes()), Stream.of(method.getGenericReturnType()));
        return heading(types.map(type -> type.getTypeName().replaceAll("\\w+[.$]", "")), method.getName());
    }

    /** The last type is the result. */
    private static String heading(Stream<String> types, String name) {
        List<String> all = types.toList();
        return all.get(all.size() - 1) + " " + name + "(" + String.join(", ", all.subList(0, all.size() - 1)) + ")";
    }
}
