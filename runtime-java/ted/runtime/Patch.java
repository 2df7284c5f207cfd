package ted.runtime;

import java.util.List;

/**
 * The changes to a shared {@link Table}, as a persistent digital search tree: each two bits of a key's hash choose a
 * branch. The empty tree is null.
 */
record Patch(Entry entry, Patch a, Patch b, Patch c, Patch d) {
    /** A key and a value are each a word and a reference. */
    record Entry(int hash, long keyWord, Object keyRef, boolean isPresent, long word, Object ref) {}

    static Entry find(Patch tree, int hash, long keyWord, Object keyRef) {
        int bits = hash >> 1;
        for (Patch patch = tree; patch != null; patch = patch.branch(bits), bits >>= 2) {
            if (patch.isFor(hash, keyWord, keyRef)) {
                return patch.entry;
            }
        }
        return null;
    }

    private boolean isFor(int hash, long keyWord, Object keyRef) {
        return entry.hash == hash && entry.keyWord == keyWord && Keys.equal(entry.keyRef, keyRef);
    }

    private Patch branch(int bits) {
        return (bits & 2) == 0 ? (bits & 1) == 0 ? a : b : (bits & 1) == 0 ? c : d;
    }

    static Patch with(Patch tree, Entry entry) {
        return with(tree, entry, entry.hash >> 1);
    }

    private static Patch with(Patch patch, Entry entry, int bits) {
        if (patch == null) {
            return new Patch(entry, null, null, null, null);
        }
        if (patch.isFor(entry.hash, entry.keyWord, entry.keyRef)) {
            return new Patch(entry, patch.a, patch.b, patch.c, patch.d);
        }
        Patch below = with(patch.branch(bits), entry, bits >> 2);
        int way = bits & 3;
        return new Patch(patch.entry, way == 0 ? below : patch.a, way == 1 ? below : patch.b,
            way == 2 ? below : patch.c, way == 3 ? below : patch.d);
    }

    static void collect(Patch patch, List<Entry> entries) {
        if (patch != null) {
            entries.add(patch.entry);
            for (int way = 0; way < 4; way++) {
                collect(patch.branch(way), entries);
            }
        }
    }
}
