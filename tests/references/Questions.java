import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoUnit;
import java.time.temporal.IsoFields;
import java.time.zone.ZoneOffsetTransition;
import java.util.Arrays;
import java.util.Locale;
import java.util.Random;
import java.util.TreeSet;
import java.util.stream.Collectors;

/** Prints seeded questions for answers.ted, each with the JDK's answer after a tab. */
public final class Questions {
    private static final Random RANDOM = new Random(1);
    private static final int COUNT = 1500;
    private static final long END_OF_2060 = 2_871_763_200L;
    private static final String[] PATTERNS = {
        "dd/MM/yyyy", "M/d/y", "yyyyMMdd", "d MMM yyyy", "EEEE, d 'of' MMMM y", "EEE dd.MM.''yy",
    };

    private Questions() {}

    public static void main(String[] arguments) {
        switch (arguments[0]) {
            case "decimals" -> repeat(Questions::decimal);
            case "dates" -> repeat(Questions::date);
            case "instants" -> repeat(Questions::instant);
            default -> new TreeSet<>(ZoneId.getAvailableZoneIds()).forEach(Questions::zone);
        }
    }

    private static void repeat(Runnable question) {
        for (int i = 0; i < COUNT; i++) {
            question.run();
        }
    }

    private static String row(Object... parts) {
        return Arrays.stream(parts).map(String::valueOf).collect(Collectors.joining("|"));
    }

    private static void ask(String question, Object... answer) {
        System.out.println(question + "\t" + row(answer));
    }

    /** Half of them are short, so that ties are common. */
    private static BigDecimal number() {
        BigInteger units = new BigInteger(RANDOM.nextBoolean() ? 6 : 1 + RANDOM.nextInt(130), RANDOM);
        return new BigDecimal(RANDOM.nextBoolean() ? units : units.negate(), RANDOM.nextInt(6));
    }

    private static String plain(BigDecimal number) {
        return number.stripTrailingZeros().toPlainString();
    }

    private static void decimal() {
        BigDecimal a = number();
        BigDecimal b = number();
        int decimals = RANDOM.nextInt(-2, 6);
        RoundingMode mode = RoundingMode.valueOf(RANDOM.nextInt(7));
        ask(
                row("decimal", plain(a), plain(b), decimals, mode),
                plain(a.setScale(decimals, mode)),
                a.setScale(Math.abs(decimals), mode).toPlainString(),
                plain(a.multiply(b).setScale(decimals, mode)),
                b.signum() == 0 ? "none" : plain(a.divide(b, decimals, mode)));
    }

    /** Half of them lie near the end of a month. */
    private static LocalDate day() {
        LocalDate day = LocalDate.ofEpochDay(RANDOM.nextInt(-719_162, 2_932_890));
        return RANDOM.nextBoolean() ? day : day.withDayOfMonth(day.lengthOfMonth() - RANDOM.nextInt(3));
    }

    private static Object inRange(LocalDate day) {
        return day.getYear() >= 1 && day.getYear() <= 9999 ? day : "none";
    }

    private static String mangled(String text) {
        StringBuilder result = new StringBuilder(text);
        int at = RANDOM.nextInt(text.length());
        String other = String.valueOf("00112399-/ x".charAt(RANDOM.nextInt(12)));
        return result.replace(at, at + RANDOM.nextInt(2), RANDOM.nextInt(4) == 0 ? "" : other).toString();
    }

    private static Object parsed(String text, DateTimeFormatter format) {
        try {
            return inRange(LocalDate.parse(text, format));
        } catch (DateTimeParseException refusal) {
            return "none";
        }
    }

    private static void date() {
        LocalDate day = day();
        LocalDate other = day();
        int count = RANDOM.nextInt(-3000, 3000);
        ask(
                row("date", day, other, count),
                day.toEpochDay(),
                day.getDayOfWeek().getValue(),
                day.getDayOfYear(),
                day.lengthOfMonth(),
                "(" + day.get(IsoFields.WEEK_BASED_YEAR) + ", " + day.get(IsoFields.WEEK_OF_WEEK_BASED_YEAR) + ")",
                day,
                inRange(day.plusDays(count)),
                inRange(day.plusMonths(count)),
                inRange(day.plusYears(count)),
                day.until(other, ChronoUnit.DAYS),
                day.until(other, ChronoUnit.MONTHS),
                day.until(other, ChronoUnit.YEARS),
                Integer.signum(day.compareTo(other)));
        String pattern = PATTERNS[RANDOM.nextInt(PATTERNS.length)];
        // A strict formatter wants an era beside `y`, and none beside `u`.
        DateTimeFormatter format = DateTimeFormatter.ofPattern(pattern.replace('y', 'u'), Locale.ENGLISH)
                .withResolverStyle(ResolverStyle.STRICT);
        ask(row("format", day, pattern), day.format(format));
        String text = RANDOM.nextBoolean() ? day.format(format) : mangled(day.format(format));
        // Java lets `d` and `M` take any number of zeros first, and a pattern of ours takes one.
        if (!text.matches("(.*\\D)?0\\d\\d.*") || pattern.contains("dd")) {
            ask(row("parse_as", text, pattern), parsed(text, format));
        }
        text = mangled(day.toString());
        ask(row("parse", text), parsed(text, DateTimeFormatter.ISO_LOCAL_DATE));
    }

    private static Instant moment() {
        long microseconds = RANDOM.nextLong(-62_135_000_000_000_000L, 253_402_000_000_000_000L);
        ChronoUnit[] units = {ChronoUnit.MICROS, ChronoUnit.MILLIS, ChronoUnit.SECONDS};
        return Instant.EPOCH.plus(microseconds, ChronoUnit.MICROS).truncatedTo(units[RANDOM.nextInt(3)]);
    }

    private static void instant() {
        Instant moment = moment();
        Instant other = moment();
        ZoneOffset offset = ZoneOffset.ofTotalSeconds(900 * RANDOM.nextInt(-72, 73));
        int seconds = RANDOM.nextInt(-200_000, 200_000);
        ask(
                row("instant", DateTimeFormatter.ISO_OFFSET_DATE_TIME.format(moment.atOffset(offset)), other, seconds),
                moment,
                moment.toEpochMilli(),
                LocalDate.ofInstant(moment, ZoneOffset.UTC),
                moment.plusSeconds(seconds),
                moment.until(other, ChronoUnit.SECONDS));
    }

    private static void zone(String name) {
        ZoneId zone = ZoneId.of(name);
        for (long at = 0; at < END_OF_2060; ) {
            int before = zone.getRules().getOffset(Instant.ofEpochSecond(at - 1)).getTotalSeconds();
            int after = zone.getRules().getOffset(Instant.ofEpochSecond(at)).getTotalSeconds();
            ask(
                    row("zone", name, at),
                    before,
                    after,
                    LocalDate.ofInstant(Instant.ofEpochSecond(at), zone),
                    when(zone, at + before - 1),
                    when(zone, at + before),
                    when(zone, at + after - 1),
                    when(zone, at + after));
            ZoneOffsetTransition next = zone.getRules().nextTransition(Instant.ofEpochSecond(at));
            at = next == null ? END_OF_2060 : next.toEpochSecond();
        }
    }

    private static long when(ZoneId zone, long local) {
        return LocalDateTime.ofEpochSecond(local, 0, ZoneOffset.UTC).atZone(zone).toEpochSecond();
    }
}
