package ted.runtime;

import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Type;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Calls the methods, constructors and fields that {@code extern fun} names. */
public final class Externs {
    /** A function of the host. Only a function value has a receiver, whose one method is the candidate. */
    record Foreign(String title, HostType hostType, Members.Candidate candidate, Object receiver, Functions functions) {
        Object call(Object[] values) throws ReflectiveOperationException {
            return receiver == null ? candidate.call(values) : ((Method) candidate.member()).invoke(receiver, values);
        }
    }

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
            List<HostTerm> terms = Terms.items(arguments);
            Object[] values = new Object[terms.size()];
            for (int i = 0; i < values.length; i++) {
                values[i] =
                    Terms.argument(foreign.hostType.parts.get(i), terms.get(i), foreign.candidate.types().get(i), foreign.functions);
            }
            fault = " gave a wrong result: ";
            Object result = foreign.call(values);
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
        } catch (ReflectiveOperationException | IllegalArgumentException | LinkageError refused) {
            throw TedError.of(foreign.title + " cannot be called: " + refused, site);
        }
    }

    static boolean match(List<HostType> hostTypes, List<Type> types) {
        boolean all = hostTypes.size() == types.size();
        for (int i = 0; all && i < types.size(); i++) {
            all = hostTypes.get(i).isDeclaredAs(types.get(i));
        }
        return all;
    }

    private static Foreign resolve(String signature, Text site) {
        String title = "`" + HostType.parse(signature, false).get(0).name + "`";
        try {
            Members.Found found = Members.find(signature);
            return new Foreign(title, found.function(), found.candidate(), null, new Functions(null));
        } catch (ReflectiveOperationException fault) {
            throw TedError.of("cannot bind " + title + ": " + fault.getMessage(), site);
        } catch (LinkageError fault) {
            throw TedError.of("cannot bind " + title + ": " + fault, site);
        }
    }
}
