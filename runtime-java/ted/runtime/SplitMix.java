package ted.runtime;

import java.math.BigInteger;

/** The two halves of SplitMix64, in the JVM's own arithmetic of 64 bits. */
public final class SplitMix {
    private SplitMix() {}

    public static long step(long state, BigInteger big) {
        return unsigned((big == null ? state : big.longValue()) + 0x9e37_79b9_7f4a_7c15L);
    }

    public static long output(long state, BigInteger big, long bits, BigInteger unused) {
        long word = big == null ? state : big.longValue();
        word = (word ^ word >>> 30) * 0xbf58_476d_1ce4_e5b9L;
        word = (word ^ word >>> 27) * 0x94d0_49bb_1331_11ebL;
        return bits == 0 ? 0 : unsigned((word ^ word >>> 31) >>> Long.SIZE - bits);
    }

    private static long unsigned(long word) {
        if (word >>> 60 == 0) {
            return word;
        }
        if (word > 0) {
            return Ints.result(BigInteger.valueOf(word));
        }
        byte[] bytes = new byte[Long.BYTES];
        for (int i = 0; i < bytes.length; i++) {
            bytes[i] = (byte) (word >>> 56 - 8 * i);
        }
        return Ints.result(new BigInteger(1, bytes));
    }
}
