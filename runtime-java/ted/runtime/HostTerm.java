package ted.runtime;

/**
 * A value on its way between the program and Java code. It holds a boxed scalar, a list of terms, a closure of the
 * program or an {@link Externs.Foreign}. A variant is the list of its tag and its fields.
 */
public final class HostTerm {
    private final Object value;

    private HostTerm(Object value) {
        this.value = value;
    }

    public static HostTerm wrap(Object value) {
        return new HostTerm(value);
    }

    public static Object unwrap(HostTerm term) {
        return term.value;
    }
}
