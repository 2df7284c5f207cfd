package ted.runtime;

/** A list of unboxed doubles. The empty list is null. */
public final class DoubleList extends Value {
    public double head;
    public DoubleList tail;

    private DoubleList(double head, DoubleList tail) {
        this.head = head;
        this.tail = tail;
    }

    public static DoubleList cons(double head, DoubleList tail) {
        return new DoubleList(head, tail);
    }

    /** See {@link RefList#remake}. */
    public static DoubleList remake(DoubleList candidate, double head, DoubleList tail) {
        if (!isFree(candidate)) {
            return new DoubleList(head, tail);
        }
        candidate.head = head;
        if (candidate.tail != tail) {
            candidate.tail = tail;
        }
        return candidate;
    }

    /** From a list of at most one boxed double. */
    public static DoubleList unbox(RefList boxed) {
        return boxed == null ? null : new DoubleList((Double) boxed.head, null);
    }
}
