import com.acme.billing.Billing;
import com.acme.billing.Catalogue;
import com.acme.billing.Discount;
import com.acme.billing.Invoice;
import com.acme.billing.Line;
import com.acme.billing.Order;
import com.acme.billing.Problem;
import com.acme.billing.Product;
import com.acme.billing.Result;
import com.acme.billing.TaxBand;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** Prices each order of a file. */
public final class Client {
    private static final Catalogue CATALOGUE = Billing.catalogue(Map.of(
        "lamp", Product.builder().unit(new BigDecimal("50")).build(),
        "book", new Product(new BigDecimal("12.50"), TaxBand.REDUCED),
        "tea", new Product(new BigDecimal("3.99"), TaxBand.REDUCED),
        "stamps", new Product(new BigDecimal("0.85"), TaxBand.EXEMPT)));

    private Client() {}

    public static void main(String[] arguments) throws IOException {
        for (String text : Files.readAllLines(Path.of(arguments[0]))) {
            String[] words = text.split(" ");
            List<Line> lines = Arrays.stream(words).skip(3).map(Client::line).toList();
            Order order = new Order(LocalDate.parse(words[1]), lines);
            System.out.println(words[0] + ": " + describe(Billing.price(CATALOGUE, order, discount(words[2]))));
        }
    }

    private static Line line(String word) {
        String[] parts = word.split(":");
        return new Line(parts[0], Long.parseLong(parts[1]));
    }

    private static Discount discount(String word) {
        String[] parts = word.split(":");
        return switch (parts[0]) {
            case "percent" -> new Discount.Percent(new BigDecimal(parts[1]));
            case "voucher" -> new Discount.Voucher(new BigDecimal(parts[1]));
            default -> new Discount.NoDiscount();
        };
    }

    private static String describe(Result<Invoice, Problem> result) {
        if (result instanceof Result.Ok<Invoice, Problem> ok) {
            return Billing.format(ok.value().total()) + " by " + ok.value().due();
        }
        Problem problem = ((Result.Err<Invoice, Problem>) result).error();
        if (problem instanceof Problem.BadCount bad) {
            return "cannot sell " + bad.count() + " " + bad.product();
        }
        return problem instanceof Problem.NotSold missing ? "no " + missing.product() + " is sold" : "nothing ordered";
    }
}
