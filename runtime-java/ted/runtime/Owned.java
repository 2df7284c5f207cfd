package ted.runtime;

import java.math.BigInteger;

/**
 * The operations of {@link Vector}, for a vector that the compiler has proved to have no other owner. Then there is
 * no later version, and if there is no earlier one either, the store is a plain array.
 */
public final class Owned {
    private Owned() {}

    public static boolean getBool(Vector vector, long index) {
        return vector.first ? vector.store.flags[(int) index] != 0 : Vector.getBool(vector, index);
    }

    public static long getInt(Vector vector, long index) {
        if (vector.first) {
            long word = vector.store.words[(int) index];
            if (Ints.isSmall(word)) {
                return word;
            }
        }
        return Vector.getInt(vector, index);
    }

    public static double getDouble(Vector vector, long index) {
        if (!vector.first) {
            return Vector.getDouble(vector, index);
        }
        return Double.longBitsToDouble(vector.store.words[(int) index]);
    }

    public static Object getRef(Vector vector, long index) {
        return vector.first ? vector.store.refs[(int) index] : Vector.getRef(vector, index);
    }

    public static Vector setBool(Vector vector, long index, boolean value) {
        if (!vector.first) {
            return Vector.setBool(vector, index, value);
        }
        vector.store.flags[(int) index] = (byte) (value ? 1 : 0);
        return vector;
    }

    /** A big number that is overwritten by a small one stays behind, unseen. */
    public static Vector setInt(Vector vector, long index, long value, BigInteger big) {
        if (!vector.first) {
            return Vector.setInt(vector, index, value, big);
        }
        if (big == null) {
            vector.store.words[(int) index] = value;
        } else {
            vector.store.put((int) index, value, big);
        }
        return vector;
    }

    public static Vector setDouble(Vector vector, long index, double value) {
        if (!vector.first) {
            return Vector.setDouble(vector, index, value);
        }
        vector.store.words[(int) index] = Double.doubleToRawLongBits(value);
        return vector;
    }

    public static Vector setRef(Vector vector, long index, Object value) {
        if (!vector.first) {
            return Vector.setRef(vector, index, value);
        }
        vector.store.refs[(int) index] = value;
        return vector;
    }

    public static Vector pushBool(Vector vector, boolean value) {
        return push(vector, value ? 1 : 0, null);
    }

    public static Vector pushInt(Vector vector, long value, BigInteger big) {
        return push(vector, value, big);
    }

    public static Vector pushDouble(Vector vector, double value) {
        return push(vector, Double.doubleToRawLongBits(value), null);
    }

    public static Vector pushRef(Vector vector, Object value) {
        return push(vector, 0, value);
    }

    private static Vector push(Vector vector, long word, Object ref) {
        Vector longer = vector.push(word, ref);
        longer.first |= vector.first && longer.store == vector.store;
        return longer;
    }
}
