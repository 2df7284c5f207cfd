package acme;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

public final class Tools {
    public sealed interface Shape {}

    public record Dot() implements Shape {}

    public record Circle(double radius) implements Shape {}

    private Tools() {}

    public static List<Shape> scale(List<Shape> shapes, Function<Double, Double> by) {
        return shapes.stream().map(it -> it instanceof Circle circle ? new Circle(by.apply(circle.radius())) : it).toList();
    }

    public static Optional<String> firstKey(Map<String, Long> table) {
        return table.keySet().stream().findFirst();
    }

    public static String broken(boolean loudly) {
        if (loudly) {
            throw new IllegalStateException("on purpose");
        }
        return null;
    }
}
