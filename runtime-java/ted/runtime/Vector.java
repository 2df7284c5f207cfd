package ted.runtime;

import java.lang.invoke.VarHandle;
import java.math.BigInteger;

/**
 * A persistent array: one version of a {@link Store}. One that is not shared is the only version, and is used as a
 * plain array. Else the newest version is read and written in place, with a log. Any other use is logarithmic and
 * earns credit, and enough credit pays for a fresh flat copy, which is fast again.
 *
 * <p>An element is a word, a reference, or both for a big int. A bool is a word, and so are the bits of a double.
 */
public final class Vector extends Value {
    /** Replaced by a store with the same elements at the same version, so a stale value does no harm. */
    private Store store;
    private final int version;
    private int length;

    private Vector(Store store, int version, int length) {
        this.store = store;
        this.version = version;
        this.length = length;
    }

    private Vector(Store store, int length) {
        // No version is that of a patched store, which has no elements to read.
        this(store, Math.max(store.version, 0), length);
    }

    /** A version that has its store, or the elements under it, in common with another. */
    private static Vector nextVersion(Store store, int length) {
        Vector vector = new Vector(store, length);
        vector.shared = true;
        return vector;
    }

    public static long length(Vector vector) {
        return vector.length;
    }

    public static Vector makeBool(long length, boolean value) {
        return filled(Store.FLAGS, (int) length, value ? 1 : 0, null);
    }

    public static Vector makeInt(long length, long value, BigInteger big) {
        return filled(Store.WORDS, (int) length, value, big);
    }

    public static Vector makeDouble(long length, double value) {
        return filled(Store.WORDS, (int) length, Double.doubleToRawLongBits(value), null);
    }

    public static Vector makeRef(long length, Object value) {
        return filled(Store.REFS, (int) length, 0, value);
    }

    private static Vector filled(int kind, int length, long word, Object ref) {
        Store store = new Store(kind, length, length, 0);
        store.fill(word, ref);
        return new Vector(store, length);
    }

    private static Vector withRoom(int kind, int capacity) {
        return new Vector(new Store(kind, 0, capacity, 0), 0);
    }

    private static int count(RefList list) {
        int count = 0;
        for (RefList rest = list; rest != null; rest = rest.tail) {
            count++;
        }
        return count;
    }

    public static Vector fromBool(RefList list) {
        Vector vector = withRoom(Store.FLAGS, count(list));
        for (RefList rest = list; rest != null; rest = rest.tail) {
            vector = pushBool(vector, (Boolean) rest.head);
        }
        return vector;
    }

    public static Vector fromInt(IntList list) {
        int count = 0;
        for (IntList rest = list; rest != null; rest = rest.tail) {
            count++;
        }
        Vector vector = withRoom(Store.WORDS, count);
        for (IntList rest = list; rest != null; rest = rest.tail) {
            vector = pushInt(vector, rest.head, rest.headBig);
        }
        return vector;
    }

    public static Vector fromDouble(DoubleList list) {
        int count = 0;
        for (DoubleList rest = list; rest != null; rest = rest.tail) {
            count++;
        }
        Vector vector = withRoom(Store.WORDS, count);
        for (DoubleList rest = list; rest != null; rest = rest.tail) {
            vector = pushDouble(vector, rest.head);
        }
        return vector;
    }

    public static Vector fromRef(RefList list) {
        Vector vector = withRoom(Store.REFS, count(list));
        boolean shared = false;
        for (RefList rest = list; rest != null; rest = rest.tail) {
            shared |= rest.shared;
            if (shared) {
                shareAny(rest.head);
            }
            vector = pushRef(vector, rest.head);
        }
        return vector;
    }

    /** The {@code fixed} methods are for a type of vector that the program never changes. */
    public static boolean fixedBool(Vector vector, long index) {
        return vector.store.flags[(int) index] != 0;
    }

    public static long fixedInt(Vector vector, long index) {
        long word = vector.store.words[(int) index];
        return Ints.isSmall(word) ? word : getInt(vector, index);
    }

    public static double fixedDouble(Vector vector, long index) {
        return Double.longBitsToDouble(vector.store.words[(int) index]);
    }

    public static Object fixedRef(Vector vector, long index) {
        return vector.store.refs[(int) index];
    }

    /** The {@code read} methods are for a program with one thread. They have no fence, so a loop can keep its loads. */
    public static boolean readBool(Vector vector, long index) {
        return vector.store.version == vector.version ? fixedBool(vector, index) : getBool(vector, index);
    }

    public static long readInt(Vector vector, long index) {
        return vector.store.version == vector.version ? fixedInt(vector, index) : getInt(vector, index);
    }

    public static double readDouble(Vector vector, long index) {
        return vector.store.version == vector.version ? fixedDouble(vector, index) : getDouble(vector, index);
    }

    public static Object readRef(Vector vector, long index) {
        return vector.store.version == vector.version ? fixedRef(vector, index) : getRef(vector, index);
    }

    /** The {@code peek} methods are for a vector that no other thread can start to change meanwhile. */
    public static boolean peekBool(Vector vector, long index) {
        return vector.shared ? getBool(vector, index) : fixedBool(vector, index);
    }

    public static long peekInt(Vector vector, long index) {
        return vector.shared ? getInt(vector, index) : fixedInt(vector, index);
    }

    public static double peekDouble(Vector vector, long index) {
        return vector.shared ? getDouble(vector, index) : fixedDouble(vector, index);
    }

    public static Object peekRef(Vector vector, long index) {
        return vector.shared ? getRef(vector, index) : fixedRef(vector, index);
    }

    public static boolean getBool(Vector vector, long index) {
        Store store = vector.store;
        if ((int) index < store.flags.length) {
            byte flag = store.flags[(int) index];
            if (vector.isNewest(store)) {
                return flag != 0;
            }
        }
        return vector.element((int) index).word() != 0;
    }

    /** For a run of reads, which count only if {@link #isNewest(Vector, byte[])} holds after them. */
    static byte[] flags(Vector vector) {
        return vector.store.flags;
    }

    static boolean isNewest(Vector vector, byte[] flags) {
        Store store = vector.store;
        return store.flags == flags && vector.isNewest(store);
    }

    public static long getInt(Vector vector, long index) {
        long word = vector.word((int) index);
        return Ints.isSmall(word) ? word : Ints.result((BigInteger) getRef(vector, index));
    }

    public static double getDouble(Vector vector, long index) {
        return Double.longBitsToDouble(vector.word((int) index));
    }

    public static Object getRef(Vector vector, long index) {
        Store store = vector.store;
        Object[] refs = store.refs;
        if ((int) index < refs.length) {
            Object ref = refs[(int) index];
            if (vector.isNewest(store)) {
                return ref;
            }
        }
        return vector.element((int) index).ref();
    }

    private long word(int index) {
        Store store = this.store;
        if (index < store.words.length) {
            long word = store.words[index];
            if (isNewest(store)) {
                return word;
            }
        }
        return element(index).word();
    }

    /** Asked after the read, since the store's owner may be another thread that is writing just now. */
    private boolean isNewest(Store store) {
        VarHandle.acquireFence();
        return store.version == version;
    }

    private Store.Element element(int index) {
        Store store = this.store;
        if (store.isCopyAmortised(1, length)) {
            store = store.copy(version, length, length);
            VarHandle.releaseFence();
            this.store = store;
        }
        return store.element(version, index);
    }

    public static Vector setBool(Vector vector, long index, boolean value) {
        if (vector.shared) {
            return vector.set((int) index, value ? 1 : 0, null);
        }
        vector.store.flags[(int) index] = (byte) (value ? 1 : 0);
        return vector;
    }

    /** A big number that is overwritten by a small one stays behind, unseen. */
    public static Vector setInt(Vector vector, long index, long value, BigInteger big) {
        if (vector.shared) {
            return vector.set((int) index, value, big);
        }
        if (big == null) {
            vector.store.words[(int) index] = value;
        } else {
            vector.store.put((int) index, value, big);
        }
        return vector;
    }

    public static Vector setDouble(Vector vector, long index, double value) {
        if (vector.shared) {
            return vector.set((int) index, Double.doubleToRawLongBits(value), null);
        }
        vector.store.words[(int) index] = Double.doubleToRawLongBits(value);
        return vector;
    }

    public static Vector setRef(Vector vector, long index, Object value) {
        if (vector.shared) {
            return vector.set((int) index, 0, value);
        }
        Object[] refs = vector.store.refs;
        if (refs[(int) index] != value) {
            refs[(int) index] = value;
        }
        return vector;
    }

    private Vector set(int index, long word, Object ref) {
        Store store = this.store;
        if (store.makeWritable(version) && store.overwrite(index, word, ref)) {
            return nextVersion(store, length);
        }
        return branch(index, word, ref, length, length);
    }

    public static Vector pushBool(Vector vector, boolean value) {
        return vector.push(value ? 1 : 0, null);
    }

    public static Vector pushInt(Vector vector, long value, BigInteger big) {
        return vector.push(value, big);
    }

    public static Vector pushDouble(Vector vector, double value) {
        return vector.push(Double.doubleToRawLongBits(value), null);
    }

    public static Vector pushRef(Vector vector, Object value) {
        return vector.push(0, value);
    }

    private Vector push(long word, Object ref) {
        Store store = this.store;
        if (!shared) {
            if (!store.append(length, word, ref)) {
                return branch(length, word, ref, length + 1, roomAfter(length));
            }
            length++;
            return this;
        }
        if (store.makeWritable(version) && (store.append(length, word, ref) || store.overwrite(length, word, ref))) {
            return nextVersion(store, length + 1);
        }
        return branch(length, word, ref, length + 1, roomAfter(length));
    }

    private static int roomAfter(int length) {
        return (int) Math.min(2L * length + 4, Integer.MAX_VALUE);
    }

    public static Vector pop(Vector vector, long index) {
        if (vector.shared) {
            Vector shorter = new Vector(vector.store, vector.version, (int) index);
            shorter.shared = true;
            return shorter;
        }
        vector.store.removeLast();
        vector.length--;
        return vector;
    }

    /** A change that cannot be made in place. The work that went into a store may pay for one copy; others need credit. */
    private Vector branch(int index, long word, Object ref, int newLength, int capacity) {
        Store store = this.store;
        if (shared && !store.freeze(length) && !store.isCopyAmortised(Store.PATCH_COST, length)) {
            return nextVersion(store.patched(version, length, index, new Store.Element(word, ref)), newLength);
        }
        Store copy = store.copy(version, length, capacity);
        copy.resetVersions(newLength, shared);
        if (shared) {
            for (Object element : copy.refs) {
                shareAny(element);
            }
        }
        copy.put(index, word, ref);
        return new Vector(copy, newLength);
    }
}
