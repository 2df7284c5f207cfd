package ted.runtime;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.HexFormat;

/** Files. A failure is one word, which the library turns into a sentence. */
public final class Disk {
    private static final boolean IS_POSIX = File.separatorChar == '/';
    private static final Path WORKING_FOLDER = workingFolder();

    private Disk() {}

    public static Text readText(Text path, Text site) {
        Text text = Utf8.strict(read(path, site));
        if (text == null) {
            throw TedError.of("not_utf8", site);
        }
        return text;
    }

    public static IntList readBytes(Text path, Text site) {
        byte[] bytes = read(path, site);
        IntList list = null;
        for (int i = bytes.length - 1; i >= 0; i--) {
            list = IntList.cons(bytes[i] & 0xff, null, list);
        }
        return list;
    }

    public static void writeText(Text path, Text text, boolean append, Text site) {
        write(path, text.bytes, text.size, append, site);
    }

    public static void writeBytes(Text path, IntList list, Text site) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        for (IntList rest = list; rest != null; rest = rest.tail) {
            bytes.write((int) rest.head);
        }
        write(path, bytes.toByteArray(), bytes.size(), false, site);
    }

    public static boolean exists(Text path) {
        try {
            return Files.exists(locate(path));
        } catch (InvalidPathException invalid) {
            return false;
        }
    }

    public static Text list(Text path, Text site) {
        StringBuilder names = new StringBuilder();
        try (DirectoryStream<Path> files = Files.newDirectoryStream(locate(path), Files::isRegularFile)) {
            names.append(nameOfWorkingFolder());
            for (Path file : files) {
                String whole = file.toUri().getPath();
                names.append('\0').append(whole.substring(whole.lastIndexOf('/') + 1));
            }
        } catch (NotDirectoryException error) {
            throw TedError.of("not_folder", site);
        } catch (AccessDeniedException error) {
            throw TedError.of("denied", site);
        } catch (IOException error) {
            throw TedError.of(cause(error, locate(path)), site);
        } catch (InvalidPathException invalid) {
            throw TedError.of("other", site);
        }
        return Text.of(names.toString());
    }

    /** Java encodes arguments by the locale, so a POSIX shell gets the command's bytes on its input instead. */
    public static Text shell(Text command, Text site) {
        Actor.flushOutput();
        ProcessBuilder shell = IS_POSIX
                ? new ProcessBuilder("/bin/sh", "-c", "exec /bin/sh -c \"$(/bin/cat)\"")
                : new ProcessBuilder("cmd", "/c", command.toString());
        try {
            Process process = shell.redirectError(ProcessBuilder.Redirect.INHERIT).start();
            try (OutputStream input = process.getOutputStream()) {
                input.write(command.bytes, 0, IS_POSIX ? command.size : 0);
            }
            byte[] output = process.getInputStream().readAllBytes();
            process.onExit().join();
            return Utf8.lenient(output, 0, output.length);
        } catch (IOException error) {
            throw TedError.of("other", site);
        }
    }

    private static byte[] read(Text path, Text site) {
        Actor.flushOutput();
        try {
            return Files.readAllBytes(locate(path));
        } catch (IOException error) {
            throw TedError.of(cause(error, locate(path)), site);
        } catch (InvalidPathException invalid) {
            throw TedError.of("other", site);
        }
    }

    private static void write(Text path, byte[] bytes, int size, boolean append, Text site) {
        Actor.flushOutput();
        StandardOpenOption mode = append ? StandardOpenOption.APPEND : StandardOpenOption.TRUNCATE_EXISTING;
        try (OutputStream file = Files.newOutputStream(locate(path), StandardOpenOption.CREATE, mode)) {
            file.write(bytes, 0, size);
        } catch (IOException error) {
            throw TedError.of(namesFolder(path) ? "is_folder" : cause(error, locate(path)), site);
        } catch (InvalidPathException invalid) {
            throw TedError.of("other", site);
        }
    }

    /** A name that ends in a slash is a folder's, even if there is none yet, so long as it can be looked for. */
    private static boolean namesFolder(Text path) {
        return path.toString().endsWith("/") && Files.isDirectory(locate(path).getParent().resolveSibling("."));
    }

    /** Where Linux has a name for it, that serves: Java's own is garbled if the locale cannot spell it. */
    private static Path workingFolder() {
        Path link = Path.of("/proc/self/cwd");
        return Files.isDirectory(link) ? link : Path.of("").toAbsolutePath();
    }

    /** The path of a URI is decoded as UTF-8, whatever the locale. */
    private static String nameOfWorkingFolder() throws IOException {
        if (!Files.isSymbolicLink(WORKING_FOLDER)) {
            return WORKING_FOLDER.toString();
        }
        String name = Files.readSymbolicLink(WORKING_FOLDER).toUri().getPath();
        return name.length() > 1 && name.endsWith("/") ? name.substring(0, name.length() - 1) : name;
    }

    /** Java drops a final slash and encodes names by the locale; a dot keeps the one, and a URI avoids the other. */
    private static Path locate(Text path) {
        String name = path.toString();
        String ending = name.endsWith("/") ? "." : "";
        if (path.size == path.length || !IS_POSIX) {
            return WORKING_FOLDER.resolve(name + ending);
        }
        StringBuilder uri = new StringBuilder(name.startsWith("/") ? "file://" : WORKING_FOLDER.toUri().toString());
        for (int i = 0; i < path.size; i++) {
            uri.append(path.bytes[i] == '/' ? "/" : "%" + HexFormat.of().toHexDigits(path.bytes[i]));
        }
        return Path.of(URI.create(uri + ending));
    }

    /** Java has classes for only some causes, and its messages may be in the user's language. */
    private static String cause(IOException error, Path path) {
        if (error instanceof NoSuchFileException) {
            return "not_found";
        }
        // Windows denies access to a folder as a file.
        if (error instanceof AccessDeniedException && (IS_POSIX || !Files.isDirectory(path))) {
            return "denied";
        }
        if (Files.isDirectory(path)) {
            return "is_folder";
        }
        for (Path folder = path.getParent(); folder != null; folder = folder.getParent()) {
            if (Files.exists(folder) && !Files.isDirectory(folder)) {
                return "not_folder";
            }
        }
        String message = error instanceof FileSystemException known ? known.getReason() : error.getMessage();
        String reason = String.valueOf(message);
        if (reason.contains("Not a directory")) {
            return "not_folder";
        }
        return reason.contains("No space") ? "no_space" : reason.contains("not permitted") ? "denied" : "other";
    }
}
