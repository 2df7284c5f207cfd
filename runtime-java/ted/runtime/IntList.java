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

    public static IntList range(long from, BigInteger fromBig, long to, BigInteger toBig) {
        IntList list = null;
        if (fromBig == null && toBig == null) {
            for (long number = to - 1; number >= from; number--) {
                list = new IntList(number, null, list);
            }
            return list;
        }
        BigInteger first = fromBig == null ? BigInteger.valueOf(from) : fromBig;
        for (BigInteger number = toBig == null ? BigInteger.valueOf(to) : toBig; number.compareTo(first) > 0; ) {
            number = number.subtract(BigInteger.ONE);
            long word = Ints.result(number);
            list = new IntList(word, Ints.big(word), list);
        }
        return list;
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
