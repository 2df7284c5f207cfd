package ted.runtime;

import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The Java class of a tuple, a variant or a class: a constructor that takes all the fields, and their accessors. */
record ClassBinding(Constructor<?> constructor, List<Method> accessors) {
    /** Gives each host type that needs one its binding, from the classes that these types lead to. */
    static void assign(List<HostType> hostTypes, List<? extends Type> types) throws ReflectiveOperationException {
        Set<Class<?>> known = new LinkedHashSet<>();
        types.forEach(type -> collect(type, known));
        for (HostType hostType : hostTypes) {
            if (hostType.kind.equals("tuple")) {
                hostType.binding = of(hostType, named(hostType.className(), known));
            } else if (hostType.kind.equals("enum") || hostType.kind.equals("class")) {
                Class<?> owner = named(hostType.name, known);
                if (owner.isEnum()) {
                    hostType.constants = constants(hostType, owner);
                    continue;
                }
                List<Class<?>> family = known.stream().filter(owner::isAssignableFrom).toList();
                for (HostType variant : hostType.parts) {
                    variant.binding = of(variant, named(variant.name, family));
                }
            }
        }
    }

    /** The constant for each variant: {@code HALF_UP} for {@code HalfUp}. */
    private static List<Object> constants(HostType hostType, Class<?> type) throws NoSuchFieldException {
        List<Object> constants = new ArrayList<>();
        for (HostType variant : hostType.parts) {
            String letters = variant.name.replace("_", "");
            constants.add(Arrays.stream(type.getEnumConstants())
                .filter(it -> variant.parts.isEmpty() && ((Enum<?>) it).name().replace("_", "").equalsIgnoreCase(letters))
                .findFirst()
                .orElseThrow(() -> new NoSuchFieldException("`" + type.getName() + "` has no constant for `" + variant.name + "`")));
        }
        return constants;
    }

    private static void collect(Type type, Set<Class<?>> known) {
        if (type instanceof Class<?> array && array.isArray()) {
            collect(array.getComponentType(), known);
        } else if (type instanceof ParameterizedType generic) {
            collect(generic.getRawType(), known);
            Arrays.stream(generic.getActualTypeArguments()).forEach(argument -> collect(argument, known));
        } else if (type instanceof Class<?> raw && (raw.getClassLoader() != null || raw.isEnum()) && known.add(raw)) {
            if (raw.isSealed()) {
                Arrays.stream(raw.getPermittedSubclasses()).forEach(heir -> collect(heir, known));
            }
            for (Constructor<?> constructor : raw.getConstructors()) {
                Arrays.stream(constructor.getGenericParameterTypes()).forEach(field -> collect(field, known));
            }
        }
    }

    /** A variant may have the name of a type, so one that implements nothing is preferred. */
    private static Class<?> named(String name, Iterable<Class<?>> known) throws ClassNotFoundException {
        Class<?> found = null;
        for (Class<?> candidate : known) {
            if (candidate.getSimpleName().equals(name) && (found == null || found.getInterfaces().length > 0)) {
                found = candidate;
            }
        }
        if (found == null) {
            throw new ClassNotFoundException("its types lead to no class named `" + name + "`");
        }
        return found;
    }

    private static ClassBinding of(HostType hostType, Class<?> type) throws NoSuchMethodException {
        for (Constructor<?> constructor : type.getConstructors()) {
            if (Externs.match(hostType.parts, List.of(constructor.getGenericParameterTypes()))) {
                List<Method> accessors = new ArrayList<>();
                RecordComponent[] components = hostType.kind.equals("tuple") ? type.getRecordComponents() : null;
                for (int i = 0; i < hostType.parts.size(); i++) {
                    accessors.add(
                        components == null ? type.getMethod(hostType.labels.get(i)) : components[i].getAccessor());
                }
                return new ClassBinding(constructor, accessors);
            }
        }
        throw new NoSuchMethodException("`" + type.getName() + "` has no public constructor for " + hostType.parts);
    }
}
