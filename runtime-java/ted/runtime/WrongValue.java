package ted.runtime;

/** A Java value that is not of the type that it crosses as. It gathers its path as it leaves each level. */
public final class WrongValue extends RuntimeException {
    private static final long serialVersionUID = 1;

    private String path;

    public WrongValue(String reason, String path) {
        super(reason, null, false, false);
        this.path = path;
    }

    public static WrongValue of(Class<?> wanted, Object found, String path) {
        String actual = found == null ? "null" : found.getClass().getName();
        return new WrongValue("expected " + wanted.getSimpleName() + ", found " + actual, path);
    }

    public WrongValue within(String step) {
        path = step + path;
        return this;
    }

    @Override
    public String getMessage() {
        return path + ": " + super.getMessage();
    }
}
