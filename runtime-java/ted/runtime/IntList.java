package ted.runtime;

import java.math.BigInteger;

/** A list of unboxed whole numbers. The empty list is null. */
public final class IntList extends Value {
    public long head;
    public BigInteger headBig;
    public IntList tail;

    private IntList(long head, BigInteger headBig, IntList tail) {
        this.head = head;
        this.headBig = headBig;
        this.tail = tail;
    }

    public static IntList cons(long head, BigInteger headBig, IntList tail) {
        return new IntList(head, headBig, tail);
    }

    /** See {@link RefList#remake}. */
    public static IntList remake(IntList candidate, long head, BigInteger headBig, IntList tail) {
        if (!isFree(candidate)) {
            return new IntList(head, headBig, tail);
        }
        candidate.head = head;
        if (candidate.headBig != headBig) {
            candidate.headBig = headBig;
        }
        if (candidate.tail != tail) {
            candidate.tail = tail;
        }
        return candidate;
    }

    /** From a list of at most one boxed number. */
    public static IntList unbox(RefList boxed) {
        if (boxed == null) {
            return null;
        }
        long head = Ints.unbox(boxed.head);
        return new IntList(head, Ints.big(head), null);
    }
}
