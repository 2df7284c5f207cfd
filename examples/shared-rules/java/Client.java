import com.acme.Invoice;
import com.acme.Invoice.Discount;
import com.acme.Invoice.Line;
import com.acme.Invoice.Problem;
import com.acme.Invoice.Result;
import com.acme.Invoice.TaxBand;
import com.acme.Invoice.Totals;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/** Prices each order of a file. */
public final class Client {
    private Client() {}

    public static void main(String[] arguments) throws IOException {
        for (String order : Files.readAllLines(Path.of(arguments[0]))) {
            String[] words = order.split(" ");
            List<Line> lines = Arrays.stream(words).skip(2).map(Client::line).toList();
            System.out.println(words[0] + ": " + describe(Invoice.price(lines, discount(words[1]))));
        }
    }

    private static Line line(String word) {
        String[] parts = word.split(":");
        TaxBand band = switch (parts[3]) {
            case "standard" -> new TaxBand.Standard();
            case "reduced" -> new TaxBand.Reduced();
            default -> new TaxBand.Exempt();
        };
        return new Line.Item(parts[0], Long.parseLong(parts[1]), Long.parseLong(parts[2]), band);
    }

    private static Discount discount(String word) {
        String[] parts = word.split(":");
        return switch (parts[0]) {
            case "percent" -> new Discount.Percent(Long.parseLong(parts[1]));
            case "voucher" -> new Discount.Voucher(Long.parseLong(parts[1]));
            default -> new Discount.NoDiscount();
        };
    }

    private static String describe(Result<Totals, List<Problem>> result) {
        if (result instanceof Result.Ok<Totals, List<Problem>> ok) {
            return Invoice.formatCents(ok.value().due()) + ", of which tax " + Invoice.formatCents(ok.value().tax());
        }
        List<Problem> problems = ((Result.Err<Totals, List<Problem>>) result).error();
        return problems.stream().map(Client::describe).collect(Collectors.joining(", "));
    }

    private static String describe(Problem problem) {
        if (problem instanceof Problem.BadQuantity bad) {
            return "cannot sell " + bad.quantity() + " " + bad.name();
        }
        return problem instanceof Problem.EmptyOrder ? "nothing ordered" : "bad discount";
    }
}
