package ted.runtime;

import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** Finds the method, the constructor or the static field that an {@code extern fun} names, among its overloads. */
final class Members {
    /** The types are those of the parameters, an instance method's object first, and last that of the result. */
    record Candidate(Member member, List<Type> types) {
        Object call(Object[] values) throws ReflectiveOperationException {
            if (member instanceof Field field) {
                return field.get(null);
            }
            if (member instanceof Constructor<?> constructor) {
                return constructor.newInstance(values);
            }
            return Modifier.isStatic(member.getModifiers())
                ? ((Method) member).invoke(null, values)
                : ((Method) member).invoke(values[0], Arrays.copyOfRange(values, 1, values.length));
        }

        String name() {
            return member instanceof Constructor ? "new" : member.getName();
        }

        /** Whether each parameter is one that the other could take. */
        boolean isAsSpecificAs(Candidate other) {
            for (int i = 0; i < types.size() - 1; i++) {
                if (!Subtyping.erasure(other.types.get(i)).isAssignableFrom(Subtyping.erasure(types.get(i)))) {
                    return false;
                }
            }
            return true;
        }

        @Override
        public String toString() {
            return heading(types.stream().map(type -> type.getTypeName().replaceAll("\\w+[.$]", "")), name());
        }
    }

    /** A member, and the function type whose parts are bound to its classes. */
    record Found(Candidate candidate, HostType function) {}

    private Members() {}

    /** A static method whose types are exactly the plain ones comes first, since nothing else once did. */
    static Found find(String signature) throws ReflectiveOperationException {
        List<HostType> plain = HostType.parse(signature, false);
        String target = plain.get(0).name;
        int end = Math.max(target.lastIndexOf('.'), target.lastIndexOf('#'));
        boolean isInstance = target.charAt(end) == '#';
        String name = target.substring(end + 1);
        List<Candidate> all = candidates(publicClass(target.substring(0, end)), isInstance);
        List<Candidate> named = all.stream().filter(candidate -> candidate.name().equals(name)).toList();
        ReflectiveOperationException unbound = null;
        for (Candidate candidate : named) {
            if (!isInstance && !signature.contains("\nforeign ")
                && Externs.match(plain.get(0).parts, candidate.types)) {
                try {
                    ClassBinding.assign(plain, candidate.types);
                    return new Found(candidate, plain.get(0));
                } catch (ReflectiveOperationException fault) {
                    unbound = fault;
                }
            }
        }
        List<HostType> hostTypes = HostType.parse(signature, true);
        for (HostType hostType : hostTypes) {
            if (hostType.kind.equals("foreign")) {
                hostType.foreign = publicClass(hostType.name);
            }
        }
        Candidate best = best(hostTypes.get(0), named);
        if (best != null) {
            ClassBinding.assign(hostTypes, best.types);
            return new Found(best, hostTypes.get(0));
        }
        if (unbound != null) {
            throw unbound;
        }
        String kind = isInstance ? "instance method" : name.equals("new") ? "constructor" : "static method";
        String wanted = heading(hostTypes.get(0).parts.stream().map(HostType::unboxed), name);
        List<String> others =
            (named.isEmpty() ? all : named).stream().map(Candidate::toString).distinct().sorted().toList();
        throw new NoSuchMethodException("there is no public " + kind + " `" + wanted + "`"
            + (others.isEmpty() ? "" : "\n  candidates:\n    " + String.join("\n    ", others)));
    }

    /** The one that needs the least conversion, and of several such the most specific. */
    private static Candidate best(HostType function, List<Candidate> candidates) {
        Candidate best = null;
        int least = Subtyping.NO;
        for (Candidate candidate : candidates) {
            int cost = Subtyping.cost(function, candidate.types);
            if (cost < least
                || cost == least && best != null && !best.isAsSpecificAs(candidate) && candidate.isAsSpecificAs(best)) {
                best = candidate;
                least = cost;
            }
        }
        return best;
    }

    /** A nested class may be written with dots. */
    private static Class<?> publicClass(String name) throws ClassNotFoundException {
        for (String binary = name; ; ) {
            try {
                Class<?> found = Class.forName(binary, false, Members.class.getClassLoader());
                if (Modifier.isPublic(found.getModifiers())) {
                    return found;
                }
            } catch (ClassNotFoundException missing) {
                int dot = binary.lastIndexOf('.');
                if (dot < 0) {
                    throw new ClassNotFoundException(
                        "there is no class `" + name + "` on the class path (`--classpath`)");
                }
                binary = binary.substring(0, dot) + "$" + binary.substring(dot + 1);
                continue;
            }
            throw new ClassNotFoundException("the class `" + name + "` is not public");
        }
    }

    /** In an order that no JVM changes. An interface has the methods of every object too. */
    private static List<Candidate> candidates(Class<?> owner, boolean isInstance) {
        List<Candidate> found = new ArrayList<>();
        List<Method> methods = new ArrayList<>(List.of(owner.getMethods()));
        methods.addAll(owner.isInterface() ? List.of(Object.class.getMethods()) : List.of());
        for (Method method : methods) {
            if (Modifier.isStatic(method.getModifiers()) != isInstance) {
                List<Type> object = isInstance ? List.of(owner) : List.of();
                found.add(candidate(method, object, method.getGenericParameterTypes(), method.getGenericReturnType()));
            }
        }
        if (!isInstance) {
            for (Constructor<?> constructor : owner.getConstructors()) {
                found.add(candidate(constructor, List.of(), constructor.getGenericParameterTypes(), owner));
            }
            Stream<Field> fields =
                Arrays.stream(owner.getFields()).filter(field -> Modifier.isStatic(field.getModifiers()));
            fields.forEach(field -> found.add(new Candidate(field, List.of(field.getGenericType()))));
        }
        found.sort(Comparator.comparing((Candidate it) -> it.member.isSynthetic() || it.member instanceof Field)
            .thenComparing(it -> it.member.toString()));
        return found;
    }

    private static Candidate candidate(Member member, List<Type> object, Type[] parameters, Type result) {
        return new Candidate(member,
            Stream.of(object, List.of(parameters), List.of(result)).flatMap(List::stream).toList());
    }

    /** The last type is the result. */
    private static String heading(Stream<String> types, String name) {
        List<String> all = types.toList();
        return all.get(all.size() - 1) + " " + name + "(" + String.join(", ", all.subList(0, all.size() - 1)) + ")";
    }
}
