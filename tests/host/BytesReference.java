import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.UUID;
import java.util.zip.CRC32;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** Answers the same lines as {@code tests/cli/bytes.ted}, with the JDK. */
final class BytesReference {
    private static final HexFormat HEX = HexFormat.of();

    private BytesReference() {}

    public static void main(String[] arguments) throws Exception {
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line = input.readLine(); line != null; line = input.readLine()) {
            String[] words = line.split(" ", -1);
            try {
                System.out.println(answer(words[0], HEX.parseHex(words[1]), HEX.parseHex(words[2])));
            } catch (IllegalArgumentException refused) {
                System.out.println("none");
            }
        }
    }

    private static Object answer(String question, byte[] a, byte[] b) throws GeneralSecurityException {
        String text = new String(a, StandardCharsets.UTF_8);
        return switch (question) {
            case "MD5", "SHA-1", "SHA-256" -> HEX.formatHex(MessageDigest.getInstance(question).digest(a));
            case "crc32" -> crc32(a);
            case "hmac" -> HEX.formatHex(hmac(a, b));
            case "from_hex" -> HEX.formatHex(HEX.parseHex(text));
            case "to_base64" -> encoder(b).encodeToString(a);
            case "from_base64" -> HEX.formatHex(fromBase64(text, b));
            case "to_int" -> new BigInteger(1, a) + " " + (a.length == 0 ? 0 : new BigInteger(a));
            case "text_length" -> wellFormed(a);
            case "index_of" -> latin1(a).indexOf(latin1(b), 1);
            case "compare" -> Integer.signum(Arrays.compareUnsigned(a, b));
            case "uuid" -> uuid(text);
            case "named" -> named(a, b);
            case "normalize" -> Path.of(text).normalize().toString().replaceFirst("^$", ".");
            default -> throw new IllegalStateException(question);
        };
    }

    private static long crc32(byte[] bytes) {
        CRC32 checksum = new CRC32();
        checksum.update(bytes);
        return checksum.getValue();
    }

    /** Java refuses an empty key, which HMAC fills up with zeros like any other. */
    private static byte[] hmac(byte[] key, byte[] data) throws GeneralSecurityException {
        Mac mac = Mac.getInstance("HmacSHA256");
        mac.init(new SecretKeySpec(Arrays.copyOf(key, Math.max(key.length, 1)), "HmacSHA256"));
        return mac.doFinal(data);
    }

    /** The options are whether it is URL-safe, and whether it is padded. */
    private static Base64.Encoder encoder(byte[] options) {
        Base64.Encoder encoder = options[0] == 1 ? Base64.getUrlEncoder() : Base64.getEncoder();
        return options[1] == 1 ? encoder : encoder.withoutPadding();
    }

    /** Java also reads texts that it would not write, as it does in {@link #uuid}. */
    private static byte[] fromBase64(String text, byte[] options) {
        byte[] bytes = (options[0] == 1 ? Base64.getUrlDecoder() : Base64.getDecoder()).decode(text);
        require(encoder(options).encodeToString(bytes).equals(text));
        return bytes;
    }

    private static UUID uuid(String text) {
        UUID id = UUID.fromString(text);
        require(id.toString().equalsIgnoreCase(text));
        return id;
    }

    private static UUID named(byte[] namespace, byte[] name) throws GeneralSecurityException {
        MessageDigest digest = MessageDigest.getInstance("SHA-1");
        digest.update(namespace);
        ByteBuffer bits = ByteBuffer.wrap(digest.digest(name));
        return new UUID(bits.getLong() & ~0xf000L | 0x5000, bits.getLong() & -1L >>> 2 | Long.MIN_VALUE);
    }

    private static int wellFormed(byte[] bytes) {
        ByteBuffer input = ByteBuffer.wrap(bytes);
        StandardCharsets.UTF_8.newDecoder().decode(input, CharBuffer.allocate(bytes.length), true);
        return input.position();
    }

    private static String latin1(byte[] bytes) {
        return new String(bytes, StandardCharsets.ISO_8859_1);
    }

    private static void require(boolean condition) {
        if (!condition) {
            throw new IllegalArgumentException();
        }
    }
}
