package ted.runtime;

/** A run-time error of the program, which {@code attempt} can catch. */
public final class TedError extends RuntimeException {
    private static final long serialVersionUID = 1;
    private static final int MAX_CALLS = 50;
    private static final boolean TRACING = "1".equals(System.getenv("TED_TRACE"));

    private final String site;

    private TedError(String message, String site) {
        super(message, null, false, TRACING);
        this.site = site;
    }

    public static RuntimeException of(Text message, Text site) {
        return of(message.toString(), site);
    }

    static RuntimeException of(String message, Text site) {
        return new TedError(message, site.toString());
    }

    public static RuntimeException unreachable() {
        return new IllegalStateException("control reached a place that the compiler had ruled out");
    }

    Text text() {
        return Text.of(getMessage());
    }

    /** The message of anything that can end a process. */
    static String message(Throwable cause) {
        if (cause instanceof TedError) {
            return cause.getMessage();
        }
        if (cause instanceof StackOverflowError) {
            return "stack overflow";
        }
        // Division is checked before it is made, so only a BigInteger that outgrows its class is left to throw this.
        boolean exhausted = cause instanceof OutOfMemoryError || cause instanceof ArithmeticException;
        return exhausted ? "out of memory" : "internal error: " + cause;
    }

    /** The lines for standard error. */
    static String report(Throwable cause) {
        StringBuilder report = new StringBuilder("error: ").append(message(cause));
        if (cause instanceof TedError error && !error.site.isEmpty()) {
            report.append("\n  at ").append(error.site);
        }
        StackTraceElement[] frames = TRACING ? cause.getStackTrace() : new StackTraceElement[0];
        int calls = 0;
        for (StackTraceElement frame : frames) {
            boolean isUsers = frame.getMethodName().contains("#") && frame.getFileName() != null;
            if (isUsers && frame.getLineNumber() >= 0 && calls++ < MAX_CALLS) {
                report.append("\n  in ").append(sourceName(frame.getMethodName()));
                report.append(" (").append(frame.getFileName()).append(':').append(frame.getLineNumber()).append(')');
            }
        }
        return report.toString();
    }

    /** Undoes the compiler's spelling of a name: a colon for a dot, {@code \xx} for the rest, and a number behind. */
    private static String sourceName(String method) {
        StringBuilder name = new StringBuilder();
        for (int i = 0; i < method.lastIndexOf('#'); i++) {
            char letter = method.charAt(i);
            if (letter == '\\') {
                name.append((char) Integer.parseInt(method, i + 1, i + 3, 16));
                i += 2;
            } else {
                name.append(letter == ':' ? '.' : letter);
            }
        }
        return name.toString();
    }
}
