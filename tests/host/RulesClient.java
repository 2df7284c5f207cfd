import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;

final class RulesClient {
    private RulesClient() {}

    public static void main(String[] arguments) {
        show(() -> Rules.isTen(decimal(1000, 2)) + " " + Rules.decimalText(decimal(1, -2)));
        show(() -> Rules.count(Set.of(decimal(10, 1), decimal(1, 0))));
        show(() -> Rules.ratio("", new Rules.Fraction._Fraction(2, -4)));
        show(() -> Rules.fetch(() -> new Rules.Fraction._Fraction(1, 0)));
        show(() -> Rules.ratio("", new Rules.Fraction._Fraction(1, 0)));
        show(() -> Rules.decimalText(decimal(1, Long.MIN_VALUE)));
        show(() -> Rules.red(new Rules.Color._Packed(-1)));
        show(() -> Rules.width(new Rules.Matrix._Rows(List.of(List.of(decimal(1, 0)), List.of()))));
        show(() -> Rules.height(new Rules.Image._Pixels(2, 2, List.of(0L))));
        show(() -> Rules.hasCurve(new Rules.Curve._Curve("", new Rules.Tuple2<>(1.0, 0.0), Optional.empty(), List.of())));
    }

    private static Rules.Decimal decimal(long units, long scale) {
        return new Rules.Decimal._Decimal(units, scale);
    }

    private static void show(Callable<Object> action) {
        try {
            System.out.println(action.call());
        } catch (Exception error) {
            System.out.println(error.getClass().getSimpleName() + ": " + error.getMessage());
        }
    }
}
