package ted.runtime;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;

/** A file that is being read. A failure closes those that were opened since its attempt or its process began. */
public final class OpenFile {
    private static final int PIECE = 1 << 16;

    private final Text path;
    private final InputStream stream;
    private final int earlierFiles;

    private OpenFile(Text path, InputStream stream) {
        this.path = path;
        this.stream = stream;
        earlierFiles = Actor.addOpenFile(stream);
    }

    public static OpenFile open(Text path, Text site) {
        Actor.flushOutput();
        try {
            return new OpenFile(path, Files.newInputStream(Disk.locate(path, site)));
        } catch (IOException error) {
            throw TedError.of(Disk.causeAtFile(error, Disk.locate(path, site)), site);
        }
    }

    public static Bytes readNext(OpenFile file, Text site) {
        Actor.flushOutput();
        byte[] array = new byte[PIECE];
        try {
            return new Bytes(array, 0, Math.max(file.stream.read(array), 0));
        } catch (IOException error) {
            throw TedError.of(Disk.causeAtFile(error, Disk.locate(file.path, site)), site);
        }
    }

    public static void close(OpenFile file) {
        Actor.closeFilesAfter(file.earlierFiles);
    }
}
