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
record Shape(Constructor<?> constructor, List<Method> accessors) {
    /** Gives each form that needs one its shape, from the classes that these types lead to. */
    static void assign(List<Form> forms, List<? extends Type> types) throws ReflectiveOperationException {
        Set<Class<?>> known = new LinkedHashSet<>();
        types.forEach(type -> collect(type, known));
        for (Form form : forms) {
            if (form.kind.equals("tuple")) {
                form.shape = of(form, named(form.className(), known));
            } else if (form.kind.equals("enum") || form.kind.equals("class")) {
                Class<?> owner = named(form.name, known);
                List<Class<?>> family = known.stream().filter(owner::isAssignableFrom).toList();
                for (Form variant : form.parts) {
                    variant.shape = of(variant, named(variant.name, family));
                }
            }
        }
    }

    private static void collect(Type type, Set<Class<?>> known) {
        if (type instanceof ParameterizedType generic) {
            collect(generic.getRawType(), known);
            Arrays.stream(generic.getActualTypeArguments()).forEach(argument -> collect(argument, known));
        } else if (type instanceof Class<?> raw && raw.getClassLoader() != null && known.add(raw)) {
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

    private static Shape of(Form form, Class<?> type) throws NoSuchMethodException {
        for (Constructor<?> constructor : type.getConstructors()) {
            if (Externs.match(form.parts, constructor.getGenericParameterTypes())) {
                List<Method> accessors = new ArrayList<>();
                RecordComponent[] components = form.kind.equals("tuple") ? type.getRecordComponents() : null;
                for (int i = 0; i < form.parts.size(); i++) {
                    accessors.add(components == null ? type.getMethod(form.labels.get(i)) : components[i].getAccessor());
                }
                return new Shape(constructor, accessors);
            }
        }
        throw new NoSuchMethodException("`" + type.getName() + "` has no public constructor for " + form.parts);
    }
}
