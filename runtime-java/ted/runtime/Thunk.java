package ted.runtime;

/** A call that has its arguments but has not been made: the next step of a trampoline, or work for another thread. */
public abstract class Thunk {
    private static final int HOPS = 16;

    protected Thunk() {}

    /**
     * How many tail calls are made as ordinary calls before one goes back to the trampoline. Deep in a large stack
     * it is only one, so that a recursion through such calls gets as far as any other.
     */
    public static int hops(int room) {
        return room > Stack.SHALLOW_ROOM || room <= Stack.SMALL_ROOM ? HOPS : 1;
    }

    /** Gives the boxed result, or the thunk to go on with. */
    public abstract Object run(int room);

    /** The trampoline. */
    public static Object finish(Object step, int room) {
        while (step instanceof Thunk next) {
            step = next.run(room);
        }
        return step;
    }
}
