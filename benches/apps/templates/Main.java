import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;

/** A mail merge: fills a template, which it reads by position, with money and padded numbers, and wraps each letter. */
public class Main {
    static final String TEMPLATE =
        "Dear {name}, your order {order} of {count} items comes to {total} with tax. Please pay within thirty days.";
    static final BigDecimal TAX = new BigDecimal("1.21");

    record Order(String name, long number, long count, BigDecimal price) {
        String field(String key) {
            return switch (key) {
                case "name" -> name;
                case "order" -> {
                    String digits = Long.toString(number);
                    yield "0".repeat(8 - digits.length()) + digits;
                }
                case "count" -> Long.toString(count);
                default -> price.multiply(BigDecimal.valueOf(count)).multiply(TAX).setScale(2, RoundingMode.HALF_UP).toString();
            };
        }
    }

    static String fill(String text, Order order) {
        StringBuilder filled = new StringBuilder();
        for (int i = 0, opened = -1; i < text.length(); i++) {
            if (text.charAt(i) == '{') {
                opened = i;
            } else if (text.charAt(i) == '}') {
                filled.append(order.field(text.substring(opened + 1, i)));
                opened = -1;
            } else if (opened < 0) {
                filled.append(text.charAt(i));
            }
        }
        return filled.toString();
    }

    static List<String> wrap(String text, int width) {
        List<String> lines = new ArrayList<>();
        StringBuilder line = new StringBuilder();
        for (String word : text.split(" ")) {
            if (line.length() + word.length() >= width) {
                lines.add(line.toString());
                line.setLength(0);
            } else if (line.length() > 0) {
                line.append(' ');
            }
            line.append(word);
        }
        lines.add(line.toString());
        return lines;
    }

    public static void main(String[] args) {
        long seed = 42, size = 0;
        String letter = "";
        for (int number = 0, count = Integer.parseInt(args[0]); number < count; number++, seed = seed * 48271 % 2147483647) {
            BigDecimal price = new BigDecimal(seed % 300 + "." + (seed / 7 % 90 + 10));
            Order order = new Order("Customer " + seed % 5000, number, seed / 11 % 9 + 1, price);
            letter = String.join("\n", wrap(fill(TEMPLATE, order), 36));
            size += letter.length();
        }
        System.out.println(size + "\n" + letter);
    }
}
