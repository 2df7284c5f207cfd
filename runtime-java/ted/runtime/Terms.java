package ted.runtime;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Type;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;

/** Converts between Java's values and terms. */
final class Terms {
    /** A value that is not of the type that it crosses as. */
    static final class Mismatch extends Exception {
        private static final long serialVersionUID = 1;

        Mismatch(String message) {
            super(message, null, false, false);
        }
    }

    private Terms() {}

    static HostTerm list(List<HostTerm> terms) {
        RefList list = null;
        for (int i = terms.size() - 1; i >= 0; i--) {
            list = RefList.cons(terms.get(i), list);
        }
        return HostTerm.wrap(list);
    }

    static List<HostTerm> items(HostTerm term) {
        List<HostTerm> items = new ArrayList<>();
        for (RefList rest = (RefList) HostTerm.unwrap(term); rest != null; rest = rest.tail) {
            items.add((HostTerm) rest.head);
        }
        return items;
    }

    static HostTerm fromJava(HostType hostType, Object given, Functions functions) throws Mismatch {
        Object value = hostType.isNative ? Subtyping.result(hostType, given) : given;
        if (hostType.kind.equals("void")) {
            return HostTerm.wrap(null);
        }
        Class<?> standard = hostType.standardClass();
        boolean isBig = hostType.isNative && standard == Long.class && value instanceof BigInteger;
        if (value == null || !isBig && standard != null && !standard.isInstance(value)) {
            throw mismatch(hostType, value);
        }
        List<HostTerm> terms = new ArrayList<>();
        switch (hostType.kind) {
            case "bool", "foreign" -> {
                return HostTerm.wrap(value);
            }
            case "@Decimal", "@Date", "@Instant", "@Uuid" -> {
                terms.add(HostTerm.wrap(0L));
                Standards.fields(value).forEach(field -> terms.add(HostTerm.wrap(field)));
            }
            case "int", "big" -> {
                BigInteger number = value instanceof Long small ? BigInteger.valueOf(small) : (BigInteger) value;
                return HostTerm.wrap(Ints.boxResult(Ints.result(number)));
            }
            case "double" -> {
                if (!Double.isFinite((Double) value)) {
                    throw new Mismatch("expected a finite number, found " + value);
                }
                return HostTerm.wrap(value);
            }
            case "str", "atom" -> {
                if (((String) value).codePoints().anyMatch(code -> Character.getType(code) == Character.SURROGATE)) {
                    throw new Mismatch("expected Unicode text, found half of a surrogate pair");
                }
                return HostTerm.wrap(Text.of((String) value));
            }
            case "bytes" -> {
                return HostTerm.wrap(new Bytes(((byte[]) value).clone()));
            }
            case "function" -> {
                return HostTerm.wrap(functions.fromJava(hostType, value));
            }
            case "list", "set" -> {
                for (Object item : (Collection<?>) value) {
                    terms.add(fromJava(hostType.parts.get(0), item, functions));
                }
            }
            case "dict" -> {
                for (Map.Entry<?, ?> entry : ((Map<?, ?>) value).entrySet()) {
                    HostTerm key = fromJava(hostType.parts.get(0), entry.getKey(), functions);
                    terms.add(list(List.of(key, fromJava(hostType.parts.get(1), entry.getValue(), functions))));
                }
            }
            case "option" -> {
                Optional<?> option = (Optional<?>) value;
                terms.add(HostTerm.wrap(option.isPresent() ? 0L : 1L));
                if (option.isPresent()) {
                    terms.add(fromJava(hostType.parts.get(0).parts.get(0), option.get(), functions));
                }
            }
            case "tuple" -> addFields(hostType, value, functions, terms);
            default -> {
                int position = caseOf(hostType, value);
                terms.add(HostTerm.wrap(Long.valueOf(hostType.labels.get(position))));
                if (hostType.constants == null) {
                    addFields(hostType.parts.get(position), value, functions, terms);
                }
            }
        }
        return list(terms);
    }

    private static Mismatch mismatch(HostType hostType, Object value) {
        return new Mismatch("expected " + hostType + ", found " + (value == null ? null : value.getClass().getName()));
    }

    private static int caseOf(HostType hostType, Object value) throws Mismatch {
        if (hostType.constants != null && hostType.constants.contains(value)) {
            return hostType.constants.indexOf(value);
        }
        for (Class<?> type = value.getClass(); type != null && hostType.constants == null; type = type.getSuperclass()) {
            for (int i = 0; i < hostType.parts.size(); i++) {
                if (hostType.parts.get(i).binding.constructor().getDeclaringClass() == type) {
                    return i;
                }
            }
        }
        throw mismatch(hostType, value);
    }

    private static void addFields(HostType hostType, Object value, Functions functions, List<HostTerm> terms)
        throws Mismatch {
        if (!hostType.binding.constructor().getDeclaringClass().isInstance(value)) {
            throw mismatch(hostType, value);
        }
        for (int i = 0; i < hostType.parts.size(); i++) {
            Method accessor = hostType.binding.accessors().get(i);
            try {
                terms.add(fromJava(hostType.parts.get(i), reflect(() -> accessor.invoke(value)), functions));
            } catch (Mismatch mismatch) {
                throw new Mismatch(accessor.getName() + ": " + mismatch.getMessage());
            }
        }
    }

    static Object toJava(HostType hostType, HostTerm term, Functions functions) throws Mismatch {
        Object value = HostTerm.unwrap(term);
        switch (hostType.kind) {
            case "void":
                return null;
            case "bool", "double", "foreign":
                return value;
            case "@Decimal", "@Date", "@Instant", "@Uuid":
                return Standards.value(hostType.standardClass(), items(term).stream().skip(1).map(HostTerm::unwrap).toList());
            case "int":
                if (value instanceof BigInteger big && big.bitLength() >= Long.SIZE) {
                    throw new Mismatch("a number of " + big.bitLength() + " bits does not fit in a long");
                }
                return ((Number) value).longValue();
            case "big":
                return value instanceof Long small ? BigInteger.valueOf(small) : value;
            case "str", "atom":
                return value.toString();
            case "bytes":
                return ((Bytes) value).toArray();
            case "function":
                return functions.toJava(hostType, (Closure) value);
            default:
                return compound(hostType, items(term), functions);
        }
    }

    /** For a parameter that is declared as this type. */
    static Object argument(HostType hostType, HostTerm term, Type type, Functions functions) throws Mismatch {
        if (type == BigInteger.class && HostTerm.unwrap(term) instanceof BigInteger big) {
            return big;
        }
        Object value = toJava(hostType, term, functions);
        return hostType.isNative && hostType.foreign == null ? Subtyping.argument(value, type) : value;
    }

    private static Object[] toJava(List<HostType> hostTypes, List<HostTerm> terms, Functions functions) throws Mismatch {
        Object[] values = new Object[terms.size()];
        for (int i = 0; i < values.length; i++) {
            values[i] = toJava(hostTypes.get(i), terms.get(i), functions);
        }
        return values;
    }

    private static Object compound(HostType hostType, List<HostTerm> terms, Functions functions) throws Mismatch {
        if (hostType.kind.equals("list") || hostType.kind.equals("set")) {
            List<Object> items =
                Arrays.asList(toJava(Collections.nCopies(terms.size(), hostType.parts.get(0)), terms, functions));
            return hostType.kind.equals("list")
                ? Collections.unmodifiableList(items)
                : Collections.unmodifiableSet(new LinkedHashSet<>(items));
        }
        if (hostType.kind.equals("dict")) {
            Map<Object, Object> map = new LinkedHashMap<>();
            for (HostTerm term : terms) {
                Object[] entry = toJava(hostType.parts, items(term), functions);
                map.put(entry[0], entry[1]);
            }
            return Collections.unmodifiableMap(map);
        }
        HostType variant = hostType.kind.equals("tuple")
            ? hostType
            : hostType.parts.get(hostType.labels.indexOf(HostTerm.unwrap(terms.remove(0)).toString()));
        if (hostType.constants != null) {
            return hostType.constants.get(hostType.parts.indexOf(variant));
        }
        Object[] fields = toJava(variant.parts, terms, functions);
        if (hostType.kind.equals("option")) {
            return fields.length == 0 ? Optional.empty() : Optional.of(fields[0]);
        }
        return reflect(() -> variant.binding.constructor().newInstance(fields));
    }

    private static Object reflect(Callable<Object> action) throws Mismatch {
        try {
            return action.call();
        } catch (InvocationTargetException thrown) {
            if (thrown.getCause() instanceof VirtualMachineError exhausted) {
                throw exhausted;
            }
            throw new Mismatch(thrown.getCause().toString());
        } catch (Exception refused) {
            throw new Mismatch(refused.toString());
        }
    }
}
