import com.acme.Kinds;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.LongStream;

final class KindsClient {
    private KindsClient() {}

    public static void main(String[] arguments) {
        show(() -> Kinds.firstPrimes() + " " + Other.firstPrimes() + " " + Other.square(BigInteger.TEN.pow(10)));
        show(() -> Kinds.square(3_000_000_000L) + " " + Kinds.shout("stra\u00dfe") + " " + Curve.f(3));
        show(() -> Kinds.grow(new Kinds.Tree.Leaf<>()));
        show(() -> Kinds.speak(new Kinds.Dog("Bo", List.of())));
        show(() -> Kinds.speak(new Kinds.Animal("Bo")).item2().equals(new Kinds.Dog("Rex", List.of("sit"))));
        show(() -> Kinds.lookup(Map.of("a", List.of(true)), "a") + " " + Kinds.lookup(Map.of(), "a"));
        show(() -> Kinds.index(Set.of(9L, 4L)) + " " + Kinds.twice(n -> n * 3).andThen(n -> n + 1).apply(2L));
        Kinds.visit(System.out::println);
        show(() -> LongStream.range(0, 1000).parallel().map(Kinds::square).sum());
        show(() -> Kinds.square(4_000_000_000L));
        show(() -> Kinds.ratio(1, 0));
        show(() -> Kinds.depth(-1));
        show(() -> Kinds.twice(n -> null).apply(1L));
        show(() -> Kinds.ratio(1, Double.NaN));
        show(() -> Kinds.shout("\ud800"));
        show(() -> Kinds.speak(new Kinds.Dog("Bo", Arrays.asList((String) null))));
    }

    private static void show(Callable<Object> action) {
        try {
            System.out.println(action.call());
        } catch (Exception error) {
            System.out.println(error.getClass().getSimpleName() + ": " + error.getMessage());
        }
    }
}
