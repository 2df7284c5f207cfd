package ted.runtime;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.UUID;

/**
 * Between the JDK's classes and the fields of {@code Decimal}, {@code Date}, {@code Instant} and {@code Uuid}. An int
 * is a {@code long} as a method of the program returns it. The program checks the ranges.
 */
public final class Standards {
    private static final int MOST_SMALL_DIGITS = 18;
    private static final long MICROSECONDS = 1_000_000;
    /** Far beyond the year 9999, and still a small number of microseconds. */
    private static final long MOST_SECONDS = 1_000_000_000_000L;

    private Standards() {}

    /** For an {@code extern fun}: the fields of any of the four, boxed. */
    static List<Object> fields(Object value) {
        if (value instanceof BigDecimal) {
            return List.of(Ints.boxResult(units(value)), scale(value));
        }
        if (value instanceof LocalDate) {
            return List.of(year(value), month(value), day(value));
        }
        return List.of(value instanceof Instant ? microseconds(value) : bytes(value));
    }

    static Object value(Class<?> type, List<Object> fields) {
        if (type == BigDecimal.class) {
            long scale = Ints.unbox(fields.get(1));
            return toDecimal(Ints.unbox(fields.get(0)), scale);
        }
        if (type == LocalDate.class) {
            return toDate((Long) fields.get(0), (Long) fields.get(1), (Long) fields.get(2));
        }
        return type == Instant.class ? toInstant((Long) fields.get(0)) : toUuid(fields.get(0));
    }

    /** The first way makes no {@code BigInteger}. */
    public static long units(Object decimal) {
        BigDecimal number = (BigDecimal) decimal;
        return number.precision() <= MOST_SMALL_DIGITS
            ? number.scaleByPowerOfTen(number.scale()).longValue()
            : Ints.result(number.unscaledValue());
    }

    public static long scale(Object decimal) {
        return ((BigDecimal) decimal).scale();
    }

    /** The scale is small, so it leaves the big half of the units in place. */
    public static BigDecimal toDecimal(long units, long scale) {
        if (scale != (int) scale) {
            throw TedError.of("a decimal has too many places for a BigDecimal", Text.EMPTY);
        }
        BigInteger big = Ints.big(units);
        return big == null ? BigDecimal.valueOf(units, (int) scale) : new BigDecimal(big, (int) scale);
    }

    public static long year(Object date) {
        return ((LocalDate) date).getYear();
    }

    public static long month(Object date) {
        return ((LocalDate) date).getMonthValue();
    }

    public static long day(Object date) {
        return ((LocalDate) date).getDayOfMonth();
    }

    public static LocalDate toDate(long year, long month, long day) {
        return LocalDate.of((int) year, (int) month, (int) day);
    }

    /** Rounds down, as {@code Instant.now()} may have nanoseconds. */
    public static long microseconds(Object instant) {
        long seconds = Math.max(-MOST_SECONDS, Math.min(((Instant) instant).getEpochSecond(), MOST_SECONDS));
        return seconds * MICROSECONDS + ((Instant) instant).getNano() / 1000;
    }

    public static Instant toInstant(long microseconds) {
        return Instant.ofEpochSecond(microseconds / MICROSECONDS, microseconds % MICROSECONDS * 1000);
    }

    public static Object bytes(Object uuid) {
        ByteBuffer buffer = ByteBuffer.allocate(2 * Long.BYTES);
        buffer.putLong(((UUID) uuid).getMostSignificantBits()).putLong(((UUID) uuid).getLeastSignificantBits());
        return new Bytes(buffer.array());
    }

    public static UUID toUuid(Object bytes) {
        ByteBuffer buffer = ByteBuffer.wrap(((Bytes) bytes).toArray());
        return new UUID(buffer.getLong(), buffer.getLong());
    }
}
