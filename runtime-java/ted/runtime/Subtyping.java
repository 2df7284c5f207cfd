package ted.runtime;

import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.lang.reflect.GenericArrayType;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.lang.reflect.WildcardType;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/** Which Java types the values of an {@code extern fun} may have besides their own, and the conversion to those. */
final class Subtyping {
    /** The cost of a type that does not fit. Sums of many do not overflow. */
    static final int NO = 1 << 20;

    private static final List<Class<?>> WHOLE =
        List.of(Long.class, BigInteger.class, Integer.class, Short.class, Byte.class);
    private static final int SUPERTYPE = 1;
    private static final int CONVERTED = 2;
    /** Java itself passes a {@code long} as an {@code Object} only when nothing else fits. */
    private static final int BOXED = 8;

    private Subtyping() {}

    static Class<?> erasure(Type type) {
        if (type instanceof ParameterizedType generic) {
            return erasure(generic.getRawType());
        }
        if (type instanceof GenericArrayType array) {
            return erasure(array.getGenericComponentType()).arrayType();
        }
        if (type instanceof WildcardType wildcard) {
            return erasure(wildcard.getUpperBounds()[0]);
        }
        return type instanceof TypeVariable<?> variable ? erasure(variable.getBounds()[0]) : (Class<?>) type;
    }

    private static Class<?> boxed(Type type) {
        return MethodType.methodType(erasure(type)).wrap().returnType();
    }

    /** The parameters count for more than the result, which Java leaves out of the choice. */
    static int cost(HostType function, List<Type> types) {
        if (function.parts.size() != types.size()) {
            return NO;
        }
        int total =
            function.result().kind.equals("void") ? 0 : cost(function.result(), types.get(function.arity()), true);
        for (int i = 0; i < function.arity(); i++) {
            total = Math.min(NO, total + 2 * BOXED * cost(function.parts.get(i), types.get(i), false));
        }
        return total;
    }

    /** A result may be of a supertype, and is then checked as it comes. */
    private static int cost(HostType hostType, Type type, boolean isResult) {
        Class<?> own = hostType.standardClass();
        Class<?> declared = boxed(type);
        if (own == null || own == declared) {
            return hostType.isDeclaredAs(type) || isResult && hasParts(hostType, type) ? 0 : NO;
        }
        if (own == Long.class && WHOLE.contains(declared)) {
            return CONVERTED + WHOLE.indexOf(declared);
        }
        if (own == Double.class && declared == Float.class
            || own == String.class && declared == Character.class && isResult) {
            return CONVERTED;
        }
        if (own == List.class && declared.isArray()) {
            return CONVERTED + cost(hostType.parts.get(0), declared.getComponentType(), isResult);
        }
        if (declared.isAssignableFrom(own) || isResult && own.isAssignableFrom(declared)) {
            boolean isScalar = own == Long.class || own == Double.class || own == Boolean.class;
            return !hasParts(hostType, type) ? NO : isScalar ? BOXED : SUPERTYPE;
        }
        boolean isNullable = isResult && own == Optional.class && !erasure(type).isPrimitive();
        return isNullable ? CONVERTED + cost(hostType.typeArguments().get(0), type, true) : NO;
    }

    /** Whether the type arguments fit, where the two have equally many. */
    private static boolean hasParts(HostType hostType, Type type) {
        List<HostType> parts = hostType.typeArguments();
        if (!(type instanceof ParameterizedType generic) || generic.getActualTypeArguments().length != parts.size()) {
            return hostType.standardClass() != null;
        }
        boolean all = hostType.standardClass() != null;
        for (int i = 0; i < parts.size(); i++) {
            Type argument = generic.getActualTypeArguments()[i];
            Class<?> own = parts.get(i).standardClass();
            all &= parts.get(i).isDeclaredAs(argument) || own != null && erasure(argument).isAssignableFrom(own)
                || own == Long.class && WHOLE.contains(erasure(argument));
        }
        return all;
    }

    static Object argument(Object value, Type type) throws Terms.Mismatch {
        Class<?> declared = boxed(type);
        if (value instanceof Long number && declared != Long.class && WHOLE.contains(declared)) {
            Number narrow = declared == BigInteger.class ? BigInteger.valueOf(number)
                : declared == Integer.class ? (Number) number.intValue()
                : declared == Short.class ? (Number) number.shortValue() : (Number) number.byteValue();
            if (narrow.longValue() != number) {
                throw new Terms.Mismatch(number + " does not fit in a Java " + erasure(type).getSimpleName());
            }
            return narrow;
        }
        if (value instanceof List<?> items && declared.isArray()) {
            Object array = Array.newInstance(declared.getComponentType(), items.size());
            for (int i = 0; i < items.size(); i++) {
                Array.set(array, i, argument(items.get(i), declared.getComponentType()));
            }
            return array;
        }
        if (value instanceof List<?> items && type instanceof ParameterizedType generic
            && Iterable.class.isAssignableFrom(declared)) {
            List<Object> converted = new ArrayList<>();
            for (Object item : items) {
                converted.add(argument(item, generic.getActualTypeArguments()[0]));
            }
            return converted;
        }
        return value instanceof Double number && declared == Float.class ? (Object) number.floatValue() : value;
    }

    /** A value that Java gave, as one of the class of its type, if it can be. */
    static Object result(HostType hostType, Object value) {
        Class<?> own = hostType.standardClass();
        if (own == Long.class && (value instanceof Integer || value instanceof Short || value instanceof Byte)) {
            return ((Number) value).longValue();
        }
        if (own == List.class && value != null && value.getClass().isArray()) {
            List<Object> items = new ArrayList<>();
            for (int i = 0; i < Array.getLength(value); i++) {
                items.add(Array.get(value, i));
            }
            return items;
        }
        if (own == List.class && value instanceof Collection<?> items && !(value instanceof List)) {
            return new ArrayList<>(items);
        }
        if (own == Optional.class && !(value instanceof Optional)) {
            return Optional.ofNullable(value);
        }
        if (own == String.class && (value instanceof CharSequence || value instanceof Character)) {
            return value.toString();
        }
        return own == Double.class && value instanceof Float number ? (Object) number.doubleValue() : value;
    }
}
