package ted.runtime;

/** A mutable variable. It holds its value boxed, and only one process ever sees it. */
public final class Cell {
    private Object value;

    private Cell(Object value) {
        this.value = value;
    }

    public static Cell make(Object value) {
        return new Cell(value);
    }

    public static Object get(Cell cell) {
        return cell.value;
    }

    public static void set(Cell cell, Object value) {
        cell.value = value;
    }

    public static boolean same(Cell a, Cell b) {
        return a == b;
    }
}
