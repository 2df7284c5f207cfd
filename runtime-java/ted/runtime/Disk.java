package ted.runtime;

import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.nio.file.AccessDeniedException;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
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
    static final boolean IS_POSIX = File.separatorChar == '/';
    private static final Path WORKING_FOLDER = workingFolder();

    private Disk() {}

    public static Text readText(Text path, Text site) {
        return decoded(read(path, site), site);
    }

    static Text decoded(byte[] bytes, Text site) {
        Text text = Utf8.strict(bytes);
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

    public static Bytes readData(Text path, Text site) {
        return new Bytes(read(path, site));
    }

    public static void writeText(Text path, Text text, boolean append, Text site) {
        writeData(path, Bytes.fromText(text), append, site);
    }

    public static void writeBytes(Text path, IntList list, Text site) {
        writeData(path, Concatenation.fromList(list), false, site);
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
        try (DirectoryStream<Path> files = Files.newDirectoryStream(locate(path, site), Files::isRegularFile)) {
            names.append(nameOfWorkingFolder());
            for (Path file : files) {
                String whole = file.toUri().getPath();
                names.append('\0').append(whole.substring(whole.lastIndexOf('/') + 1));
            }
        } catch (IOException error) {
            throw TedError.of(cause(error, locate(path)), site);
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
                input.write(command.array, command.start, IS_POSIX ? command.size : 0);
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
            return Files.readAllBytes(locate(path, site));
        } catch (IOException error) {
            throw TedError.of(causeAtFile(error, locate(path)), site);
        }
    }

    public static void writeData(Text path, Bytes bytes, boolean append, Text site) {
        Actor.flushOutput();
        StandardOpenOption mode = append ? StandardOpenOption.APPEND : StandardOpenOption.TRUNCATE_EXISTING;
        try (OutputStream file = Files.newOutputStream(locate(path, site), StandardOpenOption.CREATE, mode)) {
            file.write(bytes.array, bytes.start, bytes.size);
        } catch (IOException error) {
            throw TedError.of(namesFolder(path) ? "is_folder" : causeAtFile(error, locate(path)), site);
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

    static Path locate(Text path, Text site) {
        try {
            return locate(path);
        } catch (InvalidPathException invalid) {
            throw TedError.of("other", site);
        }
    }

    /** Java drops a final slash and encodes names by the locale; a dot keeps the one, and a URI avoids the other. */
    private static Path locate(Text path) {
        String name = path.toString();
        String ending = name.endsWith("/") ? "." : "";
        if (path.size == path.length || !IS_POSIX) {
            return WORKING_FOLDER.resolve(name + ending);
        }
        StringBuilder uri = new StringBuilder(name.startsWith("/") ? "file://" : WORKING_FOLDER.toUri().toString());
        for (byte unit : path.toArray()) {
            uri.append(unit == '/' ? "/" : "%" + HexFormat.of().toHexDigits(unit));
        }
        return Path.of(URI.create(uri + ending));
    }

    /** As {@link #cause}, where a folder will not do. Windows denies access to a folder as a file. */
    static String causeAtFile(IOException error, Path path) {
        boolean isDenied = IS_POSIX && error instanceof AccessDeniedException;
        return !isDenied && Files.isDirectory(path) ? "is_folder" : cause(error, path);
    }

    /** Java has classes for only some causes, and its messages may be in the user's language. */
    static String cause(IOException error, Path path) {
        if (error instanceof NoSuchFileException) {
            return "not_found";
        }
        if (error instanceof AccessDeniedException) {
            return "denied";
        }
        if (error instanceof NotDirectoryException) {
            return "not_folder";
        }
        if (error instanceof FileAlreadyExistsException) {
            return "exists";
        }
        if (error instanceof AtomicMoveNotSupportedException) {
            return "other_disk";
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
