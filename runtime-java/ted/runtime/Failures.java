package ted.runtime;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;

/** Turns what ends a call of a library into what its caller sees, with the lines of the source in the stack trace. */
public final class Failures {
    private static final String INTERNAL = Failures.class.getPackageName().replaceFirst("runtime$", "");

    private final String owner;
    private final String functions;

    /** The pieces make up a line {@code FIRST LAST NAME FILE} for each function. */
    public Failures(Class<?> owner, String... pieces) {
        this.owner = owner.getName();
        functions = String.join("", pieces);
        TedError.tracesCalls = true;
    }

    public RuntimeException of(Throwable fault, BiFunction<String, Throwable, RuntimeException> error) {
        if (fault instanceof WrongValue) {
            return withFrames(new IllegalArgumentException(fault.getMessage()), List.of());
        }
        if (!(fault instanceof TedError || fault instanceof StackOverflowError
            || fault instanceof ArithmeticException)) {
            return (RuntimeException) fault;
        }
        List<StackTraceElement> frames = new ArrayList<>();
        String site = fault instanceof TedError failed ? failed.site : "";
        int colon = site.lastIndexOf(':');
        if (colon >= 0) {
            add(site.substring(0, colon), Integer.parseInt(site.substring(colon + 1)), frames);
        }
        for (StackTraceElement frame : fault.getStackTrace()) {
            if (frame.getClassName().equals(INTERNAL + "program.Entries")) {
                break;
            }
            if (frame.getClassName().startsWith(INTERNAL + "program.") && frame.getLineNumber() > 0) {
                add(frame.getFileName(), frame.getLineNumber(), frames);
            }
        }
        return withFrames(error.apply(TedError.message(fault), fault.getCause()), frames);
    }

    /** A line names its own function, also where that was inlined into another. */
    private void add(String path, int line, List<StackTraceElement> frames) {
        String name = "<top level>";
        for (String function : functions.split("\n")) {
            String[] words = function.split(" ", 4);
            if (words.length == 4 && words[3].equals(path)
                && Integer.parseInt(words[0]) <= line && line <= Integer.parseInt(words[1])) {
                name = words[2];
            }
        }
        String file = path.substring(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
        StackTraceElement frame = new StackTraceElement(owner, name, file, line);
        if (frames.isEmpty() || !frames.get(frames.size() - 1).equals(frame)) {
            frames.add(frame);
        }
    }

    /** They take the place of our own, above those of the caller. */
    private static RuntimeException withFrames(RuntimeException exception, List<StackTraceElement> frames) {
        List<StackTraceElement> all = new ArrayList<>(frames);
        for (StackTraceElement frame : exception.getStackTrace()) {
            if (!frame.getClassName().startsWith(INTERNAL)) {
                all.add(frame);
            }
        }
        exception.setStackTrace(all.toArray(new StackTraceElement[0]));
        return exception;
    }
}
