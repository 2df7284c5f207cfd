package ted.runtime;

/** A run-time error of the program, which {@code attempt} can catch. */
public final class TedError extends RuntimeException {
    private static final long serialVersionUID = 1;
    private static final boolean TRACING = "1".equals(System.getenv("TED_TRACE"));

    /** A library always does, as its caller expects a stack trace. */
    static boolean tracesCalls = TRACING;

    final String site;

    private TedError(String message, String site, Throwable cause) {
        super(message, cause, false, tracesCalls);
        this.site = site;
    }

    public static RuntimeException of(Text message, Text site) {
        return of(message.toString(), site);
    }

    static RuntimeException of(String message, Text site) {
        return of(message, site, null);
    }

    static RuntimeException of(String message, Text site, Throwable cause) {
        return new TedError(message, site.toString(), cause);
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
        if (TRACING) {
            Trace.append(report, cause.getStackTrace());
        }
        return report.toString();
    }
}
