import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** A search index: for each word the set of documents that hold it, and queries that intersect and unite those sets. */
public class Main {
    static long next(long seed) {
        return seed * 48271 % 2147483647;
    }

    static String word(long seed) {
        return "w" + seed % 200 * (seed / 200 % 100) / 4;
    }

    public static void main(String[] args) {
        long count = Long.parseLong(args[0]);
        Map<String, Set<Long>> index = new HashMap<>();
        for (long id = 0, seed = 42; id < count; id++, seed = next(seed)) {
            for (int i = 0; i < 20; i++) {
                index.computeIfAbsent(word(next(seed + i)), key -> new HashSet<>()).add(id);
            }
        }
        long both = 0;
        long either = 0;
        for (long left = count / 20, seed = 7; left > 0; left--, seed = next(next(seed))) {
            Set<Long> a = index.getOrDefault(word(seed), Set.of());
            Set<Long> b = index.getOrDefault(word(next(seed)), Set.of());
            Set<Long> small = a.size() <= b.size() ? a : b;
            Set<Long> large = small == a ? b : a;
            for (Long id : small) {
                both += large.contains(id) ? id : 0;
            }
            Set<Long> union = new HashSet<>(large);
            union.addAll(small);
            either += union.size();
        }
        long total = index.values().stream().mapToLong(Set::size).sum();
        System.out.println(index.size() + " " + total + " " + both + " " + either);
    }
}
