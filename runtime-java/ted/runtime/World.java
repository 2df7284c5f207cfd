package ted.runtime;

import java.io.IOException;

/** The standard streams, the environment and the clock. */
public final class World {
    private World() {}

    public static void write(Text text) {
        Actor.current().run.output.write(text, false);
    }

    public static void writeLine(Text text) {
        Actor.current().run.output.write(text, true);
    }

    public static void writeErrorLine(Text text) {
        Actor actor = Actor.current();
        if (actor == null) {
            // The thread is that of a library's caller.
            System.err.println(text);
        } else {
            actor.run.output.writeErrorLine(text.toString());
        }
    }

    public static RefList readLine() throws IOException {
        return Actor.current().run.input().next(Long.MAX_VALUE);
    }

    public static RefList arguments() {
        Text[] arguments = Actor.current().run.arguments;
        RefList list = null;
        for (int i = arguments.length - 1; i >= 0; i--) {
            list = RefList.cons(arguments[i], list);
        }
        return list;
    }

    public static void exit(long status) {
        throw Actor.current().run.end((int) status, null);
    }

    public static RefList variable(Text name) {
        Text[] entries = Launcher.processStrings("environ");
        if (entries == null) {
            String value = System.getenv(name.toString());
            return value == null ? null : RefList.cons(Text.of(value), null);
        }
        String prefix = name + "=";
        for (Text entry : entries) {
            if (entry.toString().startsWith(prefix)) {
                return RefList.cons(Utf8.lenient(entry.array, entry.start + name.size + 1, entry.start + entry.size), null);
            }
        }
        return null;
    }

    public static long now() {
        return System.currentTimeMillis();
    }

    public static long monotonic() {
        return System.nanoTime() - Actor.current().run.started;
    }
}
