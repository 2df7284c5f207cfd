package ted.runtime;

import java.io.File;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Runs a program as the whole JVM. Nothing else touches the real streams or ends the JVM. */
public final class Launcher {
    private static final int FILE_TYPE = 0xf000;
    private static final int PIPE = 0x1000;

    /** Only the user's own Java can have added a shutdown hook, and a plain halt is quicker. */
    static volatile boolean hasCalledHost;

    private Launcher() {}

    public static void launch(Closure program, String[] arguments) {
        Run run = new Run(
            decode(arguments),
            new FileInputStream(FileDescriptor.in),
            new FileOutputStream(FileDescriptor.out),
            new FileOutputStream(FileDescriptor.err),
            writesToTerminal());
        int status = run.execute(program);
        if (hasCalledHost) {
            System.exit(status);
        }
        Runtime.getRuntime().halt(status);
    }

    private static Text[] decode(String[] arguments) {
        Text[] texts = new Text[arguments.length];
        boolean ascii = true;
        for (int i = 0; i < texts.length; i++) {
            texts[i] = Text.of(arguments[i]);
            ascii &= texts[i].size == texts[i].length;
        }
        Text[] command = ascii ? null : processStrings("cmdline");
        if (command != null) {
            CommandLine.restore(texts, command);
        }
        return texts;
    }

    /** The strings in a file of Linux's /proc/self, or null on another system. */
    static Text[] processStrings(String name) {
        try (InputStream file = new FileInputStream("/proc/self/".concat(name))) {
            byte[] bytes = file.readAllBytes();
            List<Text> strings = new ArrayList<>();
            for (int start = 0, end = 0; end < bytes.length; end++) {
                if (bytes[end] == 0) {
                    strings.add(Utf8.lenient(bytes, start, end));
                    start = end + 1;
                }
            }
            return strings.toArray(new Text[0]);
        } catch (IOException absent) {
            return null;
        }
    }

    /** {@code System.console()} is the last resort: it is slow, and wants standard input to be a terminal too. */
    private static boolean writesToTerminal() {
        File descriptor = new File("/proc/self/fd/1");
        try {
            String path = descriptor.getCanonicalPath();
            boolean terminal = path.startsWith("/dev/pts/") || path.startsWith("/dev/tty");
            return descriptor.exists() ? terminal : System.console() != null;
        } catch (IOException unknown) {
            return false;
        }
    }

    /** The message may be in the user's language, so the kind of file is asked too. */
    static boolean isClosedPipe(IOException failure) {
        try {
            return String.valueOf(failure.getMessage()).contains("pipe")
                || ((Integer) Files.getAttribute(Path.of("/dev/stdout"), "unix:mode") & FILE_TYPE) == PIPE;
        } catch (IOException | UnsupportedOperationException unknown) {
            return false;
        }
    }
}
