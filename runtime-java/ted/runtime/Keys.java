package ted.runtime;


/** Hashes and compares the keys of a {@link Table} by their structure. The program's own classes call it for each field. */
public final class Keys {
    /** No program can see a hash, so each run has its own, and nobody can prepare keys that collide. */
    private static final long SEED = System.nanoTime() * 0xd6e8feb86659fd93L;
    private static final long ODD = 0x9e3779b97f4a7c15L;

    private Keys() {}

    public static long add(long state, long word) {
        long mixed = (state ^ word ^ SEED) * ODD;
        return mixed ^ mixed >>> 32;
    }

    public static long add(long state, Object part) {
        return add(state, hash(part));
    }

    /** A hash is positive. */
    public static int finish(long state) {
        return (int) (state * ODD >>> 33) | 1;
    }

    static int hash(long number) {
        return finish(add(0, number));
    }

    static int hash(long word, Object ref) {
        return ref == null ? hash(word) : hash(ref);
    }

    static int hash(Object key) {
        if (key instanceof Text text) {
            int known = text.hash;
            return known != 0 ? known : hashText(text);
        }
        if (key instanceof IntList || key instanceof RefList || key instanceof Bytes) {
            return hashSequence(key);
        }
        return key == null ? hash(0L) : key.hashCode() & Integer.MAX_VALUE | 1;
    }

    private static int hashText(Text text) {
        int hash = hashBytes(text.array, text.start, text.size);
        text.hash = hash;
        return hash;
    }

    private static int hashBytes(byte[] bytes, int start, int size) {
        long state = size;
        long word = 0;
        for (int i = 0; i < size; i++) {
            word = word << 8 | bytes[start + i] & 0xff;
            if ((i & 7) == 7) {
                state = add(state, word);
            }
        }
        return finish(add(state, word));
    }

    private static int hashSequence(Object key) {
        if (key instanceof Bytes bytes) {
            return hashBytes(bytes.array, bytes.start, bytes.size);
        }
        long state = 0;
        if (key instanceof IntList numbers) {
            for (IntList rest = numbers; rest != null; rest = rest.tail) {
                state = rest.headBig == null ? add(state, rest.head) : add(state, rest.headBig);
            }
        } else {
            for (RefList rest = (RefList) key; rest != null; rest = rest.tail) {
                state = add(state, rest.head);
            }
        }
        return finish(state);
    }

    public static boolean equal(long a, long b) {
        return a == b;
    }

    public static boolean equal(Object a, Object b) {
        if (a == b || a == null || b == null) {
            return a == b;
        }
        if (a instanceof Text text && b instanceof Text other) {
            return Text.equal(text, other);
        }
        return a instanceof IntList || a instanceof RefList || a instanceof Bytes ? equalSequences(a, b) : a.equals(b);
    }

    private static boolean equalSequences(Object a, Object b) {
        if (a instanceof Bytes x && b instanceof Bytes y) {
            return Bytes.equal(x, y);
        }
        if (a instanceof IntList x && b instanceof IntList y) {
            while (x != null && y != null && x.head == y.head && equal(x.headBig, y.headBig)) {
                x = x.tail;
                y = y.tail;
            }
            return x == y;
        }
        RefList x = (RefList) a;
        RefList y = (RefList) b;
        while (x != null && y != null && equal(x.head, y.head)) {
            x = x.tail;
            y = y.tail;
        }
        return x == y;
    }
}
