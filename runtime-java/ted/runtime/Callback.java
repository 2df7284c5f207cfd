package ted.runtime;

/** A Java function or object that a native library calls. The bridge converts the values, which are boxed. */
public abstract class Callback {
    protected final Object target;
    private final String title;
    /** The library's public error, which the target throws if it calls the library in turn. */
    private final Class<?> ownError;

    protected Callback(Object target, String title, Class<?> ownError) {
        this.ownError = ownError;
        this.target = target;
        this.title = title;
    }

    protected abstract Object call(Object[] given);

    public static Object target(Object term) {
        return ((Callback) HostTerm.unwrap((HostTerm) term)).target;
    }

    HostTerm apply(HostTerm arguments, Text site) {
        int count = 0;
        for (RefList rest = (RefList) HostTerm.unwrap(arguments); rest != null; rest = rest.tail) {
            count++;
        }
        Object[] given = new Object[count];
        RefList rest = (RefList) HostTerm.unwrap(arguments);
        for (int i = 0; i < count; i++, rest = rest.tail) {
            given[i] = HostTerm.unwrap((HostTerm) rest.head);
        }
        try {
            return HostTerm.wrap(call(given));
        } catch (TedError error) {
            throw error;
        } catch (WrongValue wrong) {
            throw TedError.of(title + " gave a wrong " + wrong.getMessage(), site);
        } catch (RuntimeException thrown) {
            throw ownError.isInstance(thrown)
                ? TedError.of(thrown.getMessage(), site, thrown.getCause())
                : TedError.of(title + " threw " + thrown, site, thrown);
        }
    }
}
