package ted.runtime;

import java.io.IOException;
import java.io.InputStream;

/** A run's standard input. A read shows the pending output first, and holds up no other process. */
final class StandardInput extends InputStream {
    private final Run run;

    StandardInput(Run run) {
        this.run = run;
    }

    @Override
    public int read() {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    /** A stream that cannot be read has ended. */
    @Override
    public int read(byte[] bytes, int offset, int size) {
        run.output.flush();
        Thunk read = new Thunk() {
            @Override
            public Object run(int room) {
                try {
                    return run.stdin.read(bytes, offset, size);
                } catch (IOException error) {
                    return -1;
                }
            }
        };
        // This wait is in native code, where a virtual thread would keep its carrier.
        Actor actor = Actor.current();
        return (Integer) (actor.onLargeStack ? read.run(0) : run.scheduler().onLargeStack(actor, read));
    }
}
