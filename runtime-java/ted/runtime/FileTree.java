package ted.runtime;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HexFormat;

/** Makes, moves, removes and looks at files and folders. It fails as {@link Disk} does. */
public final class FileTree {
    private FileTree() {}

    public static void create(Text path, Bytes bytes, Text modelPath, Text site) {
        Path file = Disk.locate(path, site);
        Path model = Disk.locate(modelPath, site);
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
            if (Disk.IS_POSIX && Files.exists(model)) {
                Files.setPosixFilePermissions(file, Files.getPosixFilePermissions(model));
            }
            Channels.newOutputStream(channel).write(bytes.array, bytes.start, bytes.size);
            channel.force(true);
        } catch (IOException error) {
            throw failure(error, path, site);
        }
    }

    public static Text kind(Text path, boolean followsLinks, Text site) {
        BasicFileAttributes found = followsLinks ? look(path, site) : look(path, site, LinkOption.NOFOLLOW_LINKS);
        return Text.of(
            found.isSymbolicLink() ? "link" : found.isDirectory() ? "folder" : found.isOther() ? "special" : "file");
    }

    public static long size(Text path, Text site) {
        return look(path, site).size();
    }

    private static BasicFileAttributes look(Text path, Text site, LinkOption... options) {
        Actor.flushOutput();
        try {
            return Files.readAttributes(Disk.locate(path, site), BasicFileAttributes.class, options);
        } catch (IOException error) {
            throw failure(error, path, site);
        }
    }

    public static Text readLink(Text path, Text site) {
        try {
            Path link = Disk.locate(path, site);
            Path target = link.resolveSibling(Files.readSymbolicLink(link));
            return Disk.IS_POSIX ? unescaped(target.toUri().getRawPath(), site) : Text.of(target.toString());
        } catch (IOException error) {
            throw failure(error, path, site);
        }
    }

    public static void remove(Text path, Text site) {
        try {
            Files.delete(Disk.locate(path, site));
        } catch (IOException error) {
            throw failure(error, path, site);
        }
    }

    public static void rename(Text path, Text destination, Text site) {
        try {
            Files.move(Disk.locate(path, site), Disk.locate(destination, site), StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException error) {
            throw failure(error, destination, site);
        }
    }

    public static void makeFolder(Text path, Text site) {
        try {
            Files.createDirectory(Disk.locate(path, site));
        } catch (IOException error) {
            throw failure(error, path, site);
        }
    }

    public static RefList names(Text path, Text site) {
        RefList names = null;
        try (DirectoryStream<Path> entries = Files.newDirectoryStream(Disk.locate(path, site))) {
            for (Path entry : entries) {
                String[] parts = entry.toUri().toASCIIString().split("/");
                names = RefList.cons(unescaped(parts[parts.length - 1], site), names);
            }
        } catch (IOException error) {
            throw failure(error, path, site);
        } catch (DirectoryIteratorException error) {
            throw failure(error.getCause(), path, site);
        }
        return names;
    }

    /** Only a URI shows the bytes of a name whatever the locale. */
    private static Text unescaped(String uri, Text site) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        for (int i = 0; i < uri.length(); i += uri.charAt(i) == '%' ? 3 : 1) {
            bytes.write(uri.charAt(i) == '%' ? HexFormat.fromHexDigits(uri, i + 1, i + 3) : uri.charAt(i));
        }
        return Disk.decoded(bytes.toByteArray(), site);
    }

    private static RuntimeException failure(IOException error, Text path, Text site) {
        return TedError.of(Disk.cause(error, Disk.locate(path, site)), site);
    }
}
