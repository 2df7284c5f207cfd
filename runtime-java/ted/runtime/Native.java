package ted.runtime;

import java.math.BigInteger;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.StringJoiner;

/**
 * The conversions of scalars for the bridge of a native library. An int is a {@code long} as a method of the program
 * returns it: see {@link Ints}. {@code at} is the last step of the path to a value.
 */
public final class Native {
    private Native() {}

    private static <T> T expect(Class<T> type, Object value, String at) {
        if (!type.isInstance(value)) {
            throw WrongValue.of(type, value, at);
        }
        return type.cast(value);
    }

    public static boolean truth(boolean value, String at) {
        return value;
    }

    public static boolean truth(Object value, String at) {
        return expect(Boolean.class, value, at);
    }

    public static long whole(long value, String at) {
        return Ints.isSmall(value) ? value : Ints.result(BigInteger.valueOf(value));
    }

    public static long whole(Object value, String at) {
        return whole(expect(Long.class, value, at).longValue(), at);
    }

    public static long big(Object value, String at) {
        return Ints.result(expect(BigInteger.class, value, at));
    }

    public static double real(double value, String at) {
        if (!Double.isFinite(value)) {
            throw new WrongValue("expected a finite number, found " + value, at);
        }
        return value;
    }

    public static double real(Object value, String at) {
        return real(expect(Double.class, value, at).doubleValue(), at);
    }

    public static Object text(Object value, String at) {
        String text = expect(String.class, value, at);
        for (int i = 0; i < text.length(); i++) {
            if (Character.isSurrogate(text.charAt(i)) && !Character.isSupplementaryCodePoint(text.codePointAt(i++))) {
                throw new WrongValue("expected Unicode text, found half of a surrogate pair", at);
            }
        }
        return Text.of(text);
    }

    public static Object bytes(Object value, String at) {
        return new Bytes(expect(byte[].class, value, at).clone());
    }

    /** Null passes, since it is the one value of {@code Void}. */
    public static Object any(Object value, String at) {
        return HostTerm.wrap(value);
    }

    public static long toLong(long number) {
        if (Ints.isSmall(number)) {
            return number;
        }
        BigInteger big = Ints.big(number);
        if (big.bitLength() >= Long.SIZE) {
            throw TedError.of("a number of " + big.bitLength() + " bits does not fit in a long", Text.EMPTY);
        }
        return big.longValue();
    }

    public static BigInteger toBig(long number) {
        return Ints.isSmall(number) ? BigInteger.valueOf(number) : Ints.big(number);
    }

    public static String toText(Object text) {
        return ((Text) text).toString();
    }

    public static byte[] toBytes(Object bytes) {
        return ((Bytes) bytes).toArray();
    }

    /** The bridge knows the type. */
    @SuppressWarnings("unchecked")
    public static <T> T toAny(Object term) {
        return (T) HostTerm.unwrap((HostTerm) term);
    }

    /** The one argument of an entry that has too many. */
    public static Object terms(Object... values) {
        RefList list = null;
        for (int i = values.length - 1; i >= 0; i--) {
            list = RefList.cons(HostTerm.wrap(values[i]), list);
        }
        return list;
    }

    /** Only a list of {@code Void} holds a null. */
    public static List<Object> list(Object[] items) {
        try {
            return List.of(items);
        } catch (NullPointerException voids) {
            return Collections.unmodifiableList(Arrays.asList(items));
        }
    }

    /** A null is kept, so that the call that meets it can tell the path to it. */
    public static <T> List<T> copy(List<T> list) {
        try {
            return list == null ? null : List.copyOf(list);
        } catch (NullPointerException hole) {
            return Library.copy(list);
        }
    }

    public static WrongValue wrongHandle(Object value, Class<?> wanted, String at) {
        return wanted.isInstance(value)
            ? new WrongValue("this " + wanted.getSimpleName() + " has type arguments that the call cannot take", at)
            : WrongValue.of(wanted, value, at);
    }

    /** As a record prints, but with the content of each array. */
    public static String describe(String name, String labels, Object[] fields) {
        StringJoiner text = new StringJoiner(", ", name + "[", "]");
        String[] names = labels.split(" ");
        for (int i = 0; i < fields.length; i++) {
            text.add(names[i] + "=" + (fields[i] instanceof byte[] bytes ? Arrays.toString(bytes) : fields[i]));
        }
        return text.toString();
    }

    public static <T> T given(T value, String field) {
        if (value == null) {
            throw new IllegalArgumentException(field + ": expected a value, found null");
        }
        return value;
    }

    public static <T> T required(T value, String field) {
        if (value == null) {
            throw new IllegalStateException(field + " has no default, and was not set");
        }
        return value;
    }
}
