package ted.runtime;

/** Unwinds a process whose run has ended. */
final class Stopped extends Error {
    private static final long serialVersionUID = 1;

    Stopped() {
        super(null, null, false, false);
    }
}
