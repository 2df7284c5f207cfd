package ted.runtime;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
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

/**
 * Converts between Java's values and terms. A term is a cell that holds a boxed scalar, a list of terms, a closure of
 * the program or a {@link Externs.Foreign}. A variant is the list of its tag and its fields.
 */
final class Terms {
    /** A value that is not of the type that it crosses as. */
    static final class Misfit extends Exception {
        private static final long serialVersionUID = 1;

        Misfit(String message) {
            super(message, null, false, false);
        }
    }

    private Terms() {}

    static Cell list(List<Cell> terms) {
        RefList list = null;
        for (int i = terms.size() - 1; i >= 0; i--) {
            list = RefList.cons(terms.get(i), list);
        }
        return Cell.make(list);
    }

    static List<Cell> items(Cell term) {
        List<Cell> items = new ArrayList<>();
        for (RefList rest = (RefList) Cell.get(term); rest != null; rest = rest.tail) {
            items.add((Cell) rest.head);
        }
        return items;
    }

    static Cell fromJava(Form form, Object value, Functions functions) throws Misfit {
        if (form.kind.equals("void")) {
            return Cell.make(null);
        }
        Class<?> standard = form.standardClass();
        if (value == null || standard != null && !standard.isInstance(value)) {
            throw misfit(form, value);
        }
        List<Cell> terms = new ArrayList<>();
        switch (form.kind) {
            case "bool" -> {
                return Cell.make(value);
            }
            case "int", "big" -> {
                BigInteger number = value instanceof Long small ? BigInteger.valueOf(small) : (BigInteger) value;
                return Cell.make(Ints.boxResult(Ints.result(number)));
            }
            case "double" -> {
                if (!Double.isFinite((Double) value)) {
                    throw new Misfit("expected a finite number, found " + value);
                }
                return Cell.make(value);
            }
            case "str", "atom" -> {
                if (((String) value).codePoints().anyMatch(code -> Character.getType(code) == Character.SURROGATE)) {
                    throw new Misfit("expected Unicode text, found half of a surrogate pair");
                }
                return Cell.make(Text.of((String) value));
            }
            case "function" -> {
                return Cell.make(functions.fromJava(form, value));
            }
            case "list", "set" -> {
                for (Object item : (Collection<?>) value) {
                    terms.add(fromJava(form.parts.get(0), item, functions));
                }
            }
            case "dict" -> {
                for (Map.Entry<?, ?> entry : ((Map<?, ?>) value).entrySet()) {
                    Cell key = fromJava(form.parts.get(0), entry.getKey(), functions);
                    terms.add(list(List.of(key, fromJava(form.parts.get(1), entry.getValue(), functions))));
                }
            }
            case "option" -> {
                Optional<?> option = (Optional<?>) value;
                terms.add(Cell.make(option.isPresent() ? 0L : 1L));
                if (option.isPresent()) {
                    terms.add(fromJava(form.parts.get(0).parts.get(0), option.get(), functions));
                }
            }
            case "tuple" -> addFields(form, value, functions, terms);
            default -> {
                int position = caseOf(form, value);
                terms.add(Cell.make(Long.valueOf(form.labels.get(position))));
                addFields(form.parts.get(position), value, functions, terms);
            }
        }
        return list(terms);
    }

    private static Misfit misfit(Form form, Object value) {
        return new Misfit("expected " + form + ", found " + (value == null ? null : value.getClass().getName()));
    }

    private static int caseOf(Form form, Object value) throws Misfit {
        for (Class<?> type = value.getClass(); type != null; type = type.getSuperclass()) {
            for (int i = 0; i < form.parts.size(); i++) {
                if (form.parts.get(i).shape.constructor().getDeclaringClass() == type) {
                    return i;
                }
            }
        }
        throw misfit(form, value);
    }

    private static void addFields(Form form, Object value, Functions functions, List<Cell> terms) throws Misfit {
        if (!form.shape.constructor().getDeclaringClass().isInstance(value)) {
            throw misfit(form, value);
        }
        for (int i = 0; i < form.parts.size(); i++) {
            Method accessor = form.shape.accessors().get(i);
            try {
                terms.add(fromJava(form.parts.get(i), reflect(() -> accessor.invoke(value)), functions));
            } catch (Misfit misfit) {
                throw new Misfit(accessor.getName() + ": " + misfit.getMessage());
            }
        }
    }

    static Object toJava(Form form, Cell term, Functions functions) throws Misfit {
        Object value = Cell.get(term);
        switch (form.kind) {
            case "void":
                return null;
            case "bool", "double":
                return value;
            case "int":
                if (value instanceof BigInteger big && big.bitLength() >= Long.SIZE) {
                    throw new Misfit("a number of " + big.bitLength() + " bits does not fit in a long");
                }
                return ((Number) value).longValue();
            case "big":
                return value instanceof Long small ? BigInteger.valueOf(small) : value;
            case "str", "atom":
                return value.toString();
            case "function":
                return functions.toJava(form, (Closure) value);
            default:
                return compound(form, items(term), functions);
        }
    }

    static Object[] toJava(List<Form> forms, List<Cell> terms, Functions functions) throws Misfit {
        Object[] values = new Object[terms.size()];
        for (int i = 0; i < values.length; i++) {
            values[i] = toJava(forms.get(i), terms.get(i), functions);
        }
        return values;
    }

    private static Object compound(Form form, List<Cell> terms, Functions functions) throws Misfit {
        if (form.kind.equals("list") || form.kind.equals("set")) {
            List<Object> items =
                Arrays.asList(toJava(Collections.nCopies(terms.size(), form.parts.get(0)), terms, functions));
            return form.kind.equals("list")
                ? Collections.unmodifiableList(items)
                : Collections.unmodifiableSet(new LinkedHashSet<>(items));
        }
        if (form.kind.equals("dict")) {
            Map<Object, Object> map = new LinkedHashMap<>();
            for (Cell term : terms) {
                Object[] entry = toJava(form.parts, items(term), functions);
                map.put(entry[0], entry[1]);
            }
            return Collections.unmodifiableMap(map);
        }
        Form variant =
            form.kind.equals("tuple") ? form : form.parts.get(form.labels.indexOf(Cell.get(terms.remove(0)).toString()));
        Object[] fields = toJava(variant.parts, terms, functions);
        if (form.kind.equals("option")) {
            return fields.length == 0 ? Optional.empty() : Optional.of(fields[0]);
        }
        return reflect(() -> variant.shape.constructor().newInstance(fields));
    }

    private static Object reflect(Callable<Object> action) throws Misfit {
        try {
            return action.call();
        } catch (InvocationTargetException thrown) {
            if (thrown.getCause() instanceof VirtualMachineError exhausted) {
                throw exhausted;
            }
            throw new Misfit(thrown.getCause().toString());
        } catch (Exception refused) {
            throw new Misfit(refused.toString());
        }
    }
}
