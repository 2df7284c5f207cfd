package ted.runtime;

import java.math.BigInteger;

/**
 * The slow paths of whole numbers; the fast ones are emitted in place.
 *
 * <p>An int travels as a {@code long} and a {@code BigInteger}. From -2^60 up to 2^60 the long is the number and
 * the BigInteger is null. Beyond that the long is a mark that tells the sign. A method returns only the long, and
 * leaves a big number with its thread, where the caller collects it at once with {@link #big}.
 */
public final class Ints {
    private static final long LIMIT = 1L << 60;
    private static final long POSITIVE = 5 * LIMIT;
    private static final long NEGATIVE = -3 * LIMIT;
    private static final ThreadLocal<BigInteger> RETURNED = new ThreadLocal<>();

    private Ints() {}

    static boolean isSmall(long n) {
        return (n + LIMIT) >>> 61 == 0;
    }

    /** The other half of the int that was returned last. */
    public static BigInteger big(long n) {
        return isSmall(n) ? null : RETURNED.get();
    }

    public static long result(long n, BigInteger big) {
        return big == null ? n : result(big);
    }

    static long result(BigInteger n) {
        if (n.bitLength() <= 60) {
            return n.longValue();
        }
        RETURNED.set(n);
        return n.signum() < 0 ? NEGATIVE : POSITIVE;
    }

    private static long result(long n) {
        return isSmall(n) ? n : result(BigInteger.valueOf(n));
    }

    private static BigInteger whole(long n, BigInteger big) {
        return big == null ? BigInteger.valueOf(n) : big;
    }

    public static Object box(long n, BigInteger big) {
        return big == null ? Long.valueOf(n) : big;
    }

    public static Object boxResult(long n) {
        return isSmall(n) ? Long.valueOf(n) : RETURNED.get();
    }

    public static long unbox(Object boxed) {
        return boxed instanceof Long n ? n : result((BigInteger) boxed);
    }

    /** Zero when the product is small. It has no branch, so it has no profile for one caller to spoil for all. */
    public static long productExcess(long a, long b) {
        long low = a * b;
        return (Math.multiplyHigh(a, b) ^ low >> 63) | (low + LIMIT) >>> 61;
    }

    /** Zero when the shifted number is small. */
    public static long shiftExcess(long a, long count) {
        return (count + 4) >>> 6 | (a ^ a >> 63) >>> 60 - count;
    }

    public static long add(long a, BigInteger bigA, long b, BigInteger bigB) {
        return bigA == null && bigB == null ? result(a + b) : result(whole(a, bigA).add(whole(b, bigB)));
    }

    public static long subtract(long a, BigInteger bigA, long b, BigInteger bigB) {
        return bigA == null && bigB == null ? result(a - b) : result(whole(a, bigA).subtract(whole(b, bigB)));
    }

    public static long multiply(long a, BigInteger bigA, long b, BigInteger bigB) {
        return productExcess(a, b) == 0 ? a * b : result(whole(a, bigA).multiply(whole(b, bigB)));
    }

    public static long quotient(long a, BigInteger bigA, long b, BigInteger bigB) {
        return bigA == null && bigB == null ? result(a / b) : result(whole(a, bigA).divide(whole(b, bigB)));
    }

    public static long remainder(long a, BigInteger bigA, long b, BigInteger bigB) {
        return bigA == null && bigB == null ? a % b : result(whole(a, bigA).remainder(whole(b, bigB)));
    }

    public static long and(long a, BigInteger bigA, long b, BigInteger bigB) {
        return bigA == null && bigB == null ? a & b : result(whole(a, bigA).and(whole(b, bigB)));
    }

    public static long or(long a, BigInteger bigA, long b, BigInteger bigB) {
        return bigA == null && bigB == null ? a | b : result(whole(a, bigA).or(whole(b, bigB)));
    }

    public static long xor(long a, BigInteger bigA, long b, BigInteger bigB) {
        return bigA == null && bigB == null ? a ^ b : result(whole(a, bigA).xor(whole(b, bigB)));
    }

    public static long shiftLeft(long a, BigInteger bigA, long count) {
        return shiftExcess(a, count) == 0 ? a << count : result(whole(a, bigA).shiftLeft((int) count));
    }

    public static long shiftRight(long a, BigInteger bigA, long count) {
        return bigA == null ? a >> Math.min(count, 63) : result(bigA.shiftRight((int) count));
    }

    public static int compare(long a, BigInteger bigA, long b, BigInteger bigB) {
        return bigA == null || bigB == null ? Long.compare(a, b) : bigA.compareTo(bigB);
    }

    public static long bitLength(long n, BigInteger big) {
        return big == null ? Long.SIZE - Long.numberOfLeadingZeros(n) : big.bitLength();
    }

    public static double toDouble(long n, BigInteger big, Text site) {
        return big == null ? n : Doubles.finite(big.doubleValue(), site);
    }

    public static BigInteger constant(String hexadecimal) {
        return new BigInteger(hexadecimal, 16);
    }
}
