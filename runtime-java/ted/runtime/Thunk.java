package ted.runtime;

/** A call that has its arguments but has not been made: the next step of a trampoline, or work for another thread. */
public abstract class Thunk {
    protected Thunk() {}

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
