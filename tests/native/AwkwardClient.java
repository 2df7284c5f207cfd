import com.acme.Awkward;
import com.acme.Base;
import com.acme.Builder;

/** Calls some of Awkward.ted. */
public final class AwkwardClient {
    private AwkwardClient() {}

    public static void main(String[] arguments) {
        Awkward own = Awkward.builder().build();
        System.out.println(own.twice() + " " + Awkward.size(own, 0) + " " + new Base.Base_(1) + " " + Builder.builder().build()
            + " " + Awkward.vault().key() + " " + Awkward.words().add("a").items() + " " + Awkward.flag().test().apply(1L));
    }
}
