package ted.runtime;

import java.io.Closeable;
import java.io.IOException;
import java.net.BindException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/** The TCP sockets of one run, by number. A failure is one word, which the library turns into a sentence. */
public final class Net implements Closeable {
    private static final int BACKLOG = 1024;

    private final Map<Long, Closeable> sockets = new ConcurrentHashMap<>();
    private final AtomicLong numbers = new AtomicLong();

    private Net() {}

    /** Any use of a socket may block, so the pending output is shown first. */
    private static Net current() {
        Run run = Actor.current().run;
        run.output.flush();
        synchronized (run) {
            Net net = run.owned(Net.class);
            return net != null ? net : run.own(new Net());
        }
    }

    public static long listen(Text address, long port, Text site) {
        try {
            return current().add(new Listener(new ServerSocket((int) port, BACKLOG, resolve(address)[0])));
        } catch (IOException error) {
            throw failure(error, site);
        }
    }

    public static long connect(Text address, long port, long milliseconds, Text site) {
        Net net = current();
        Deadline deadline = new Deadline(milliseconds);
        try {
            return net.add(new Connection(connectAny(resolve(address), (int) port, deadline)));
        } catch (IOException error) {
            throw failure(error, site);
        }
    }

    public static long accept(long listener, long milliseconds, Text site) {
        Net net = current();
        try {
            return net.add(net.find(listener, Listener.class, site).accept(new Deadline(milliseconds)));
        } catch (IOException error) {
            throw failure(error, site);
        }
    }

    public static long port(long number, Text site) {
        Closeable socket = current().find(number, Closeable.class, site);
        return socket instanceof Connection open ? open.port() : ((Listener) socket).port();
    }

    public static RefList readLine(long number, long limit, long milliseconds, Text site) {
        try {
            return current().find(number, Connection.class, site).readLine(limit, new Deadline(milliseconds));
        } catch (IOException error) {
            throw failure(error, site);
        }
    }

    public static Bytes readData(long number, long most, long milliseconds, Text site) {
        return read(number, 1, most, new Deadline(milliseconds), site);
    }

    public static Bytes readExactly(long number, long count, long milliseconds, Text site) {
        return read(number, count, count, new Deadline(milliseconds), site);
    }

    private static Bytes read(long number, long least, long most, Deadline deadline, Text site) {
        try {
            return current().find(number, Connection.class, site).read((int) least, (int) most, deadline);
        } catch (IOException error) {
            throw failure(error, site);
        }
    }

    public static void write(long number, Text text, Text site) {
        write(number, Bytes.fromText(text), site);
    }

    public static void write(long number, Bytes bytes, Text site) {
        try {
            current().find(number, Connection.class, site).write(bytes);
        } catch (IOException error) {
            throw failure(error, site);
        }
    }

    public static void close(long number, Text site) {
        Closeable socket = current().sockets.remove(number);
        if (socket == null) {
            throw TedError.of("closed", site);
        }
        try {
            socket.close();
        } catch (IOException error) {
            throw failure(error, site);
        }
    }

    @Override
    public void close() throws IOException {
        for (Closeable socket : sockets.values()) {
            socket.close();
        }
    }

    /** Java would take the empty name for the loopback address. */
    private static InetAddress[] resolve(Text address) throws UnknownHostException {
        if (address.size == 0) {
            throw new UnknownHostException();
        }
        return InetAddress.getAllByName(address.toString());
    }

    /** If no address answers, the first one's error counts. */
    private static Socket connectAny(InetAddress[] addresses, int port, Deadline deadline) throws IOException {
        IOException first = null;
        for (InetAddress address : addresses) {
            Socket socket = new Socket();
            try {
                socket.connect(new InetSocketAddress(address, port), deadline.timeout());
                return socket;
            } catch (IOException error) {
                socket.close();
                first = first == null ? error : first;
            }
        }
        throw first;
    }

    private long add(Closeable socket) {
        long number = numbers.incrementAndGet();
        sockets.put(number, socket);
        return number;
    }

    private <T> T find(long number, Class<T> kind, Text site) {
        Closeable socket = sockets.get(number);
        if (!kind.isInstance(socket)) {
            throw TedError.of(socket == null ? "closed" : "other", site);
        }
        return kind.cast(socket);
    }

    private static RuntimeException failure(IOException error, Text site) {
        return TedError.of(cause(error), site);
    }

    private static String cause(IOException error) {
        String message = String.valueOf(error.getMessage());
        if (error instanceof LineReader.TooLong) {
            return "too_long";
        }
        if (error instanceof SocketTimeoutException) {
            return "timed_out";
        }
        if (error instanceof UnknownHostException) {
            return "unknown_host";
        }
        if (message.contains("Permission denied")) {
            return "denied";
        }
        if (error instanceof BindException) {
            return message.contains("assign") ? "other" : "in_use";
        }
        if (error instanceof ConnectException) {
            return message.contains("timed out") ? "other" : "refused";
        }
        boolean gone = message.contains("closed") || message.contains("reset") || message.contains("pipe");
        return error instanceof SocketException && gone ? "closed" : "other";
    }
}
