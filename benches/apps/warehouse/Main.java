import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** A warehouse: an object whose fields are maps with text for keys, changed by a stream of orders. */
public class Main {
    static final class Item {
        long price;
        long stock;
        long sold;
    }

    final Map<String, Item> items = new HashMap<>();
    final Map<String, Long> spent = new HashMap<>();
    final Map<String, Set<String>> bought = new HashMap<>();
    long refused;

    void restock(String sku, long count) {
        Item item = items.get(sku);
        if (item == null) {
            item = new Item();
            item.price = 100 + count;
            items.put(sku, item);
        }
        item.stock += count;
    }

    void order(String customer, String sku, long count) {
        Item item = items.get(sku);
        if (item == null || item.stock < count) {
            refused++;
            return;
        }
        item.stock -= count;
        item.sold += count;
        spent.merge(customer, count * item.price, Long::sum);
        bought.computeIfAbsent(customer, key -> new HashSet<>()).add(sku);
    }

    public static void main(String[] args) {
        Main warehouse = new Main();
        long seed = 42;
        for (long left = Long.parseLong(args[0]); left > 0; left--, seed = seed * 48271 % 2147483647) {
            String sku = "sku-" + seed / 100 % 2000;
            if (seed % 100 < 30) {
                warehouse.restock(sku, seed / 7 % 9 + 1);
            } else if (seed % 100 < 99) {
                warehouse.order("customer-" + seed / 200000 % 300, sku, seed / 11 % 3 + 1);
            } else {
                warehouse.items.remove(sku);
            }
        }
        long sold = warehouse.items.values().stream().mapToLong(item -> item.sold).sum();
        System.out.println(warehouse.items.size() + " " + warehouse.refused + " " + sold);
        new TreeMap<>(warehouse.spent).entrySet().stream().limit(5).forEach(entry ->
            System.out.println(entry.getKey() + " " + entry.getValue() + " " + warehouse.bought.get(entry.getKey()).size()));
    }
}
