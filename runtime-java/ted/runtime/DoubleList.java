package ted.runtime;

/** A list of unboxed doubles. The empty list is null. */
public final class DoubleList {
    public final double head;
    public final DoubleList tail;

    private DoubleList(double head, DoubleList tail) {
        this.head = head;
        this.tail = tail;
    }

    public static DoubleList cons(double head, DoubleList tail) {
        return new DoubleList(head, tail);
    }

    /** From a list of at most one boxed double. */
    public static DoubleList unbox(RefList boxed) {
        return boxed == null ? null : new DoubleList((Double) boxed.head, null);
    }
}
