package ted.runtime;

/** A list of anything but numbers. The empty list is null. */
public final class RefList {
    public final Object head;
    public final RefList tail;

    private RefList(Object head, RefList tail) {
        this.head = head;
        this.tail = tail;
    }

    public static RefList cons(Object head, RefList tail) {
        return new RefList(head, tail);
    }

    static RefList reverse(RefList list) {
        RefList reversed = null;
        for (RefList rest = list; rest != null; rest = rest.tail) {
            reversed = new RefList(rest.head, reversed);
        }
        return reversed;
    }
}
