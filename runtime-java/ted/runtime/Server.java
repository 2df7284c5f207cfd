package ted.runtime;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;

/**
 * Runs one program after another in one JVM, each in a class loader of its own.
 *
 * <p>Numbers are 32 bits, big-endian, and a blob is its size and its bytes. A request is the number of classes, a
 * name and a body for each, the number of arguments, a blob for each, and standard input. The answer is the status,
 * standard output and standard error.
 */
public final class Server {
    private static final class Loader extends ClassLoader {
        final Map<String, byte[]> classes = new HashMap<>();

        Loader() {
            super(Server.class.getClassLoader());
        }

        @Override
        protected Class<?> findClass(String name) throws ClassNotFoundException {
            byte[] bytes = classes.get(name.replace('.', '/') + ".class");
            if (bytes == null) {
                throw new ClassNotFoundException(name);
            }
            return defineClass(name, bytes, 0, bytes.length);
        }
    }

    private Server() {}

    /** Takes the name of the programs' main class, and serves until its input ends. */
    public static void main(String[] arguments) throws IOException {
        DataInputStream requests = new DataInputStream(new BufferedInputStream(System.in));
        DataOutputStream answers = new DataOutputStream(new BufferedOutputStream(System.out));
        try {
            while (true) {
                serve(arguments[0], requests, answers);
            }
        } catch (EOFException done) {
            answers.flush();
        }
    }

    private static void serve(String mainClass, DataInputStream requests, DataOutputStream answers)
            throws IOException {
        Loader loader = new Loader();
        for (int left = requests.readInt(); left > 0; left--) {
            loader.classes.put(text(requests).toString(), blob(requests));
        }
        Text[] arguments = new Text[requests.readInt()];
        for (int i = 0; i < arguments.length; i++) {
            arguments[i] = text(requests);
        }
        ByteArrayOutputStream stdout = new ByteArrayOutputStream();
        ByteArrayOutputStream stderr = new ByteArrayOutputStream();
        Run run = new Run(arguments, new ByteArrayInputStream(blob(requests)), stdout, stderr, false);
        int status = run.execute(new Closure() {
            /** Loading is part of the run, so that a class that does not verify fails only its own program. */
            @Override
            public Object invoke(int room, Object argument) {
                try {
                    return ((Closure) loader.loadClass(mainClass).getConstructor().newInstance()).invoke(room, null);
                } catch (ReflectiveOperationException missing) {
                    throw new IllegalStateException(missing);
                }
            }
        });
        run.release();
        answers.writeInt(status);
        answers.writeInt(stdout.size());
        stdout.writeTo(answers);
        answers.writeInt(stderr.size());
        stderr.writeTo(answers);
        answers.flush();
    }

    private static byte[] blob(DataInputStream requests) throws IOException {
        byte[] bytes = new byte[requests.readInt()];
        requests.readFully(bytes);
        return bytes;
    }

    private static Text text(DataInputStream requests) throws IOException {
        byte[] bytes = blob(requests);
        return Utf8.lenient(bytes, 0, bytes.length);
    }
}
