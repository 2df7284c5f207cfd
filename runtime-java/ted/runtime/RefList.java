package ted.runtime;

/** A list of anything but numbers. The empty list is null. */
public final class RefList extends Value {
    public Object head;
    public RefList tail;

    private RefList(Object head, RefList tail) {
        this.head = head;
        this.tail = tail;
    }

    public static RefList cons(Object head, RefList tail) {
        return new RefList(head, tail);
    }

    /** As {@link #cons}, in the candidate cell if that is free. A needless write would cost the collector's barrier. */
    public static RefList remake(RefList candidate, Object head, RefList tail) {
        if (!isFree(candidate)) {
            return new RefList(head, tail);
        }
        if (candidate.head != head) {
            candidate.head = head;
        }
        if (candidate.tail != tail) {
            candidate.tail = tail;
        }
        return candidate;
    }

    /** Turns round, in place, a list that the runtime has just built. */
    static RefList reverse(RefList list) {
        RefList reversed = null;
        while (list != null) {
            RefList rest = list.tail;
            list.tail = reversed;
            reversed = list;
            list = rest;
        }
        return reversed;
    }
}
