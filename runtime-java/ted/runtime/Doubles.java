package ted.runtime;

import java.math.BigDecimal;

/** Operations on finite doubles. */
public final class Doubles {
    private Doubles() {}

    public static double finite(double x, Text site) {
        if (Math.abs(x) <= Double.MAX_VALUE) {
            return x;
        }
        throw TedError.of("result is not a finite number", site);
    }

    public static long truncate(double x) {
        return Math.abs(x) < 0x1p60 ? (long) x : Ints.result(new BigDecimal(x).toBigInteger());
    }

    public static long highWord(double x) {
        return Double.doubleToRawLongBits(x) >>> 32;
    }

    public static long lowWord(double x) {
        return Double.doubleToRawLongBits(x) & 0xffff_ffffL;
    }

    public static double fromWords(long high, long low) {
        return Double.longBitsToDouble(high << 32 | low);
    }
}
