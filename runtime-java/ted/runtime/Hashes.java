package ted.runtime;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.security.SecureRandom;
import java.util.zip.CRC32;

/** Digests, a checksum and random bytes, from the JDK. */
public final class Hashes {
    /** Seeded only if it is used. */
    private static final class Entropy {
        static final SecureRandom SOURCE = new SecureRandom();
    }

    private Hashes() {}

    public static Bytes md5(Bytes bytes) throws NoSuchAlgorithmException {
        return digest("MD5", bytes);
    }

    public static Bytes sha1(Bytes bytes) throws NoSuchAlgorithmException {
        return digest("SHA-1", bytes);
    }

    public static Bytes sha256(Bytes bytes) throws NoSuchAlgorithmException {
        return digest("SHA-256", bytes);
    }

    private static Bytes digest(String algorithm, Bytes bytes) throws NoSuchAlgorithmException {
        MessageDigest digest = MessageDigest.getInstance(algorithm);
        digest.update(bytes.array, bytes.start, bytes.size);
        return new Bytes(digest.digest());
    }

    public static long crc32(Bytes bytes) {
        CRC32 checksum = new CRC32();
        checksum.update(bytes.array, bytes.start, bytes.size);
        return checksum.getValue();
    }

    public static Bytes random(long count, Text site) {
        byte[] array = new byte[(int) count];
        Entropy.SOURCE.nextBytes(array);
        return new Bytes(array);
    }
}
