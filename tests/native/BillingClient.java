import com.acme.billing.Account;
import com.acme.billing.Billing;
import com.acme.billing.Box;
import com.acme.billing.Discount;
import com.acme.billing.Invoice;
import com.acme.billing.Line;
import com.acme.billing.Pile;
import com.acme.billing.PriceTable;
import com.acme.billing.Priced;
import com.acme.billing.Receipt;
import com.acme.billing.Result;
import com.acme.billing.Savings;
import com.acme.billing.TaxBand;
import com.acme.billing.TedError;
import com.acme.billing.Tuple2;
import com.acme.billing.Version;
import com.acme.billing.fraction.Fraction;
import com.acme.billing.queue.Queue;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** Uses Billing.ted as a Java programmer would. */
public final class BillingClient {
    private static final Line LAMP = Line.builder().name("lamp").unit(money("19.99")).count(2).build();
    private static final Invoice INVOICE = new Invoice("Ana", List.of(LAMP));

    private BillingClient() {}

    public static void main(String[] arguments) throws Exception {
        values();
        methods();
        interfaces();
        generics();
        handles();
        sharedHandle();
        errors();
        ObjectMapper mapper = new ObjectMapper();
        String json = "{\"customer\":\"Ana\",\"lines\":[{\"name\":\"lamp\",\"unit\":19.99,\"count\":2,\"band\":\"STANDARD\"}]}";
        same(json, mapper.writeValueAsString(INVOICE));
        same(INVOICE, mapper.readValue(json, Invoice.class));
        Billing.noisy(7);
        System.out.println("all hold");
    }

    private static void values() {
        same(new Line("lamp", money("19.99"), 2, TaxBand.STANDARD), LAMP);
        same(new Result.Ok<>(money("39.98")), Billing.price(INVOICE));
        same(new Result.Ok<>(money("35.98")), Billing.price(INVOICE, new Discount.Percent(10)));
        same(new Result.Ok<>(money("36")), Billing.price(INVOICE, new Discount.Percent(10), 0));
        same(new Result.Err<>("too generous"), Billing.price(INVOICE, new Discount.Percent(101)));
        same(money("33.333333333333333333"), Billing.third(money("1E+2")));
        same(new com.acme.billing.credit.Line("lamp", money("-39.98")), Billing.refund(LAMP));
        same(LocalDate.of(2024, 2, 29), Billing.due(LocalDate.of(2024, 1, 31)));
        same(Instant.parse("1970-01-01T00:00:30.000001Z"), Billing.later(Instant.parse("1969-12-31T23:59:00.000001999Z")));
        same(UUID.fromString("2ed6657d-e927-568b-95e1-2665a8aea6a2"), Billing.idOf("www.example.com"));
        same(4L, Billing.versionOf(Receipt.builder().signature(new byte[0]).build().id()));
        same(Set.of(TaxBand.STANDARD), Billing.bands(List.of(LAMP, LAMP)));
        same(Optional.of(Optional.empty()), Billing.nested(1));
        same(3L, Billing.orZero(Optional.of(3L)));
        same("some", new Discount.Percent(1).toString());
        same(new Version(2), Collections.max(List.of(new Version(2), new Version(1))));

        byte[] signature = {1, 2};
        Receipt receipt = new Receipt(signature, new UUID(0, 0));
        signature[0] = 9;
        receipt.signature()[1] = 9;
        same(new Receipt(new byte[] {1, 2}, new UUID(0, 0)), receipt);
        List<Line> lines = new ArrayList<>(List.of(LAMP));
        Invoice invoice = new Invoice("Ana", lines);
        lines.clear();
        same(INVOICE, invoice);
    }

    private static void methods() {
        same(money("0.1"), TaxBand.REDUCED.rate());
        same("ZERO_RATED band", TaxBand.ZERO_RATED.name() + " " + TaxBand.ZERO_RATED.name_());
        same(money("79.96"), INVOICE.add(LAMP).total());
        same(new Tuple2<>(Invoice.builder().customer("Ana").build(), Optional.of(LAMP)), INVOICE.takeFirst());
        Account savings = Billing.openSavings("Bo");
        same(new Savings("Bo", 0.5), savings);
        same(new Savings("Eva", 0.5), savings.rename("Eva").item1());
        same(5L, Billing.fees(List.of(savings, new Account.Base("Cy"))));
        same(true, Account.class.isSealed() && Line.class.isRecord());
    }

    private static void interfaces() {
        Priced flat = () -> money("100");
        Priced exempt = new Priced() {
            @Override
            public BigDecimal price() {
                return money("1");
            }

            @Override
            public BigDecimal withTax(BigDecimal rate) {
                return price();
            }
        };
        same(money("110"), flat.withTax(money("0.1")));
        same(money("174.01"), Billing.taxed(List.of(LAMP, flat, exempt, Billing.handling())));
        same(true, Billing.dearest(List.of(LAMP, flat)).orElseThrow() == flat);
        same(Optional.of(LAMP), Billing.dearest(List.of(LAMP, exempt)));
        same(money("3.63"), Billing.handling().withTax());
        same(new Tuple2<>(Optional.of(2L), new Pile(List.of(1L))), Billing.pushedAndPopped(new Pile(List.of())));
    }

    private static void generics() {
        Object token = new Object();
        same(true, Billing.firstOr(List.of(), token) == token);
        same(List.of(2, 3), Billing.mapped(List.of("ab", "abc"), String::length));
        same(7L, Billing.adder(3).apply(4L));
        same(Optional.of(2L), Billing.boxed(1).swap());
        same(new Box<>("x", Optional.empty()), Box.<String>builder().value("x").build());
        Queue<String> queue = Billing.waiting(List.of("a")).push("b");
        same(List.of("a", "b"), queue.toList());
        same(List.of(token), Queue.from(List.of(token)).toList());
    }

    private static void handles() {
        PriceTable table = Billing.tableOf(Map.of("lamp", money("5")));
        same(Optional.of(money("7")), table.put("lamp", money("7")).get("lamp"));
        same(Optional.of(money("5")), table.get("lamp"));
        same(table, new PriceTable().put("lamp", money("5.0")));
        same(table.hashCode(), new PriceTable().put("lamp", money("5.0")).hashCode());
        same("USD", new PriceTable("USD").currency());
        same(Fraction.make(1, 1), Billing.half().add(Billing.half()));
        same("1/2", Billing.half().toString());
    }

    /** Each thread changes its own copies of one table, and must see none of the others' changes. */
    private static void sharedHandle() throws Exception {
        Map<String, BigDecimal> prices = new HashMap<>();
        for (int i = 0; i < 1000; i++) {
            prices.put("item " + i, BigDecimal.valueOf(i));
        }
        PriceTable shared = Billing.tableOf(prices);
        List<Callable<Void>> work = new ArrayList<>();
        for (int thread = 1; thread <= 8; thread++) {
            BigDecimal own = BigDecimal.valueOf(-thread);
            work.add(() -> {
                for (int i = 0; i < 5000; i++) {
                    String name = "item " + i % 1000;
                    PriceTable changed = shared.put(name, own).put("new", own).hit(i % 64).hit(0);
                    same(List.of(Optional.of(own), 1001L, 2L), List.of(changed.get(name), changed.size(), changed.hits()));
                    same(List.of(Optional.of(prices.get(name)), 1000L, 0L), List.of(shared.get(name), shared.size(), shared.hits()));
                }
                return null;
            });
        }
        ExecutorService pool = Executors.newFixedThreadPool(8);
        try {
            for (Future<Void> done : pool.invokeAll(work)) {
                done.get();
            }
        } finally {
            pool.shutdown();
        }
    }

    private static void errors() {
        Invoice holed = new Invoice("Ana", List.of(LAMP, LAMP, new Line("x", null, 1, TaxBand.REDUCED)));
        wrong("invoice.lines[2].unit: expected BigDecimal, found null", () -> Billing.price(holed));
        wrong("this.lines[1]: expected Line, found null", () -> new Invoice("", Arrays.asList(LAMP, null)).total());
        wrong("prices[tea]: expected BigDecimal, found null", () -> Billing.tableOf(Collections.singletonMap("tea", null)));
        wrong("accounts[0].interest: expected a finite number, found NaN", () -> Billing.fees(List.of(new Savings("", Double.NaN))));
        wrong("host: expected Unicode text, found half of a surrogate pair", () -> Billing.idOf("\ud800"));
        same(true, thrown(IllegalArgumentException.class, () -> Billing.due(LocalDate.MAX)).getMessage().startsWith("issued: "));
        wrong("at: an instant must be in the years 1 to 9999", () -> Billing.later(Instant.MIN));
        same("unit has no default, and was not set", thrown(IllegalStateException.class, () -> Line.builder().name("").build()).getMessage());
        same("a number of 125 bits does not fit in a long", thrown(TedError.class, () -> Billing.square(1L << 62)).getMessage());

        TedError error = thrown(TedError.class, () -> Billing.share(1, 0));
        same("division by zero", error.getMessage());
        same("com.acme.billing.Billing._divided(Billing.ted:175)", error.getStackTrace()[0].toString());
        RuntimeException own = new IllegalStateException("down");
        same(own, thrown(TedError.class, () -> Billing.taxed(List.of(() -> {
            throw own;
        }))).getCause());
        same("the host's Priced gave a wrong result: expected BigDecimal, found null",
            thrown(TedError.class, () -> Billing.dearest(List.of(() -> null))).getMessage());
    }

    private static BigDecimal money(String text) {
        return new BigDecimal(text);
    }

    private static void same(Object wanted, Object got) {
        if (!Objects.equals(wanted, got)) {
            throw new AssertionError("wanted " + wanted + ", got " + got);
        }
    }

    private static void wrong(String message, Runnable action) {
        same(message, thrown(IllegalArgumentException.class, action).getMessage());
    }

    private static <T> T thrown(Class<T> kind, Runnable action) {
        try {
            action.run();
        } catch (RuntimeException thrown) {
            return kind.cast(thrown);
        }
        throw new AssertionError("nothing was thrown");
    }
}
