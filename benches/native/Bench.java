import java.lang.management.ManagementFactory;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntToLongFunction;
import rules.Band;
import rules.Line;
import rules.Rules;
import rules.Table;
import rules.Totals;

/** Prints a line for each case: its name, and the nanoseconds of CPU for a call of the library and of its peer. */
public final class Bench {
    private static final int ROUNDS = 12;
    private static final int THREADS = 8;
    private static final BigDecimal DISCOUNT = new BigDecimal("0.075");
    private static final BigDecimal[] RATES = {new BigDecimal("0.21"), new BigDecimal("0.1"), BigDecimal.ZERO};

    private Bench() {}

    private static long shipping(long grams, boolean isExpress) {
        return (isExpress ? 900 : 400) + grams / 100 * 15;
    }

    private static Totals price(List<Line> lines, BigDecimal discount) {
        BigDecimal net = BigDecimal.ZERO;
        BigDecimal tax = BigDecimal.ZERO;
        for (Line line : lines) {
            BigDecimal gross = line.unit().multiply(BigDecimal.valueOf(line.count()));
            BigDecimal amount = gross.multiply(BigDecimal.ONE.subtract(discount)).setScale(2, RoundingMode.HALF_UP);
            net = net.add(amount);
            tax = tax.add(amount.multiply(RATES[line.band().ordinal()]).setScale(2, RoundingMode.HALF_UP));
        }
        return new Totals(net, tax, net.add(tax));
    }

    public static void main(String[] arguments) throws InterruptedException {
        compare("scalars", 1, 5_000_000, i -> Rules.shipping(i, i % 2 == 0), i -> shipping(i, i % 2 == 0));
        for (int size : new int[] {10, 1_000_000}) {
            Map<Long, Long> cents = new HashMap<>();
            for (long item = 0; item < size; item++) {
                cents.put(item, 3 * item);
            }
            Table table = Rules.table(cents);
            for (int threads : size == 10 ? new int[] {1} : new int[] {1, THREADS}) {
                compare("a handle of " + size, threads, 2_000_000,
                    i -> table.cents(i & 7), i -> cents.getOrDefault(i & 7L, 0L));
            }
        }
        List<Line> lines = new ArrayList<>();
        for (int n = 0; n < 20; n++) {
            lines.add(new Line("article " + n, BigDecimal.valueOf(199 + 317 * n, 2), 1 + n % 4, Band.values()[n % 3]));
        }
        for (int threads : new int[] {1, THREADS}) {
            compare("an invoice of 20 lines", threads, 40_000,
                i -> Rules.price(lines, DISCOUNT).due().movePointRight(2).longValue(),
                i -> price(lines, DISCOUNT).due().movePointRight(2).longValue());
        }
    }

    private static void compare(String name, int threads, int calls, IntToLongFunction ours, IntToLongFunction peer)
        throws InterruptedException {
        long[] best = {Long.MAX_VALUE, Long.MAX_VALUE};
        for (int round = 0; round < ROUNDS; round++) {
            long[][] results = {measure(threads, calls, ours), measure(threads, calls, peer)};
            if (results[0][1] != results[1][1]) {
                throw new AssertionError(name + ": the results differ");
            }
            best = new long[] {Math.min(best[0], results[0][0]), Math.min(best[1], results[1][0])};
        }
        String title = threads == 1 ? name : name + ", on " + threads + " threads";
        System.out.println(title + "\t" + (double) best[0] / calls + "\t" + (double) best[1] / calls);
    }

    /** The CPU time of all threads, which share the calls, and the sum of the results. */
    private static long[] measure(int threads, int calls, IntToLongFunction call) throws InterruptedException {
        long[] totals = new long[2];
        Runnable work = () -> {
            long start = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
            long sum = 0;
            for (int i = 0; i < calls / threads; i++) {
                sum += call.applyAsLong(i);
            }
            long time = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - start;
            synchronized (totals) {
                totals[0] += time;
                totals[1] += sum;
            }
        };
        List<Thread> all = new ArrayList<>();
        for (int n = 0; n < threads; n++) {
            all.add(new Thread(work));
        }
        all.forEach(Thread::start);
        for (Thread thread : all) {
            thread.join();
        }
        return totals;
    }
}
