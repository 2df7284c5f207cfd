package ted.runtime;

import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;

/** A type of the program, as one line of a signature describes it: {@code KIND NAME LABEL:LINE ...}. */
final class HostType {
    private static final Class<?>[] GIVING = {Supplier.class, Function.class, BiFunction.class};
    private static final Class<?>[] TESTING = {Supplier.class, Predicate.class, BiPredicate.class};
    private static final Class<?>[] ACTING = {Runnable.class, Consumer.class, BiConsumer.class};

    final String kind;
    final String name;
    final List<String> labels = new ArrayList<>();
    final List<HostType> parts = new ArrayList<>();
    /** For a tuple or a case, how its Java class is made and read. */
    ClassBinding binding;
    /** For an enum that is a Java {@code enum}, the constant of each variant. */
    List<Object> constants;
    /** For a host object, its class. */
    Class<?> foreign;
    /** Whether it has its class in the native interface, and Java may give one of a related class for it. */
    final boolean isNative;

    /** A name that starts with {@code @} is that of a standard type, which is a kind of its own if it is native. */
    private HostType(String kind, String name, boolean isNative) {
        this.kind = isNative && name.startsWith("@") ? name : kind;
        this.name = name.replace("@", "");
        this.isNative = isNative;
    }

    /** The function comes first. */
    static List<HostType> parse(String signature, boolean isNative) {
        List<String[]> lines = signature.lines().map(line -> line.split(" ")).toList();
        List<HostType> hostTypes = lines.stream().map(words -> new HostType(words[0], words[1], isNative)).toList();
        for (int line = 0; line < lines.size(); line++) {
            String[] words = lines.get(line);
            for (int i = 2; i < words.length; i++) {
                String[] part = words[i].split(":");
                hostTypes.get(line).labels.add(part[0]);
                hostTypes.get(line).parts.add(hostTypes.get(Integer.parseInt(part[1])));
            }
        }
        return hostTypes;
    }

    int arity() {
        return parts.size() - 1;
    }

    HostType result() {
        return parts.get(arity());
    }

    /** The class of its values, if the JDK has it; otherwise null. */
    Class<?> standardClass() {
        return switch (kind) {
            case "void" -> Void.class;
            case "bool" -> Boolean.class;
            case "int" -> Long.class;
            case "big" -> BigInteger.class;
            case "double" -> Double.class;
            case "str", "atom" -> String.class;
            case "bytes" -> byte[].class;
            case "list" -> List.class;
            case "set" -> Set.class;
            case "dict" -> Map.class;
            case "option" -> Optional.class;
            case "@Decimal" -> BigDecimal.class;
            case "@Date" -> LocalDate.class;
            case "@Instant" -> Instant.class;
            case "@Uuid" -> UUID.class;
            case "foreign" -> foreign;
            case "function" ->
                (result().kind.equals("void") ? ACTING : result().kind.equals("bool") ? TESTING : GIVING)[arity()];
            default -> null;
        };
    }

    String className() {
        return kind.equals("tuple") ? "Tuple" + parts.size() : name;
    }

    /** As a Java programmer would write it. */
    @Override
    public String toString() {
        Class<?> standard = standardClass();
        List<String> arguments = typeArguments().stream().map(HostType::toString).toList();
        String raw = standard == null ? className() : standard.getSimpleName();
        return arguments.isEmpty() ? raw : raw + "<" + String.join(", ", arguments) + ">";
    }

    String unboxed() {
        return switch (kind) {
            case "void", "double" -> kind;
            case "bool" -> "boolean";
            case "int" -> "long";
            default -> toString();
        };
    }

    List<HostType> typeArguments() {
        return switch (kind) {
            case "list", "set", "dict", "tuple" -> parts;
            case "option" -> parts.get(0).parts;
            case "function" -> parts.subList(0, standardClass().getTypeParameters().length);
            default -> List.of();
        };
    }

    boolean isDeclaredAs(Type type) {
        if (type instanceof ParameterizedType generic) {
            Type[] arguments = generic.getActualTypeArguments();
            List<HostType> wanted = typeArguments();
            for (int i = 0; i < Math.min(arguments.length, wanted.size()); i++) {
                if (!wanted.get(i).isDeclaredAs(arguments[i])) {
                    return false;
                }
            }
            return isDeclaredAs(generic.getRawType());
        }
        if (!(type instanceof Class<?> raw)) {
            // A wildcard or a type variable, whose values are checked as they come.
            return !(type instanceof java.lang.reflect.GenericArrayType);
        }
        if (raw.isPrimitive()) {
            return raw.getName().equals(unboxed());
        }
        return standardClass() == null ? raw.getSimpleName().equals(className()) : raw == standardClass();
    }
}
