import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

/** A bank whose steps may be refused. Each is checked first, and then made in place. */
public class Main {
    static final class Account {
        long balance = 2000;
        final Set<Long> payees = new HashSet<>();
    }

    static final String[] KINDS = {"card", "wire", "cheque", "standing order"};

    final Map<Long, Account> accounts = new HashMap<>();
    final Map<String, Long> fees = new HashMap<>();

    /** The reason for a refusal, or null. */
    String transfer(long from, long to, long amount, String kind) {
        Account payer = accounts.get(from);
        Account payee = accounts.get(to);
        if (payer == null || payee == null) return "no such account";
        if (from == to) return "same account";
        if (payer.balance < amount + 1) return "not enough money";
        payer.balance -= amount + 1;
        payer.payees.add(to % 16);
        payee.balance += amount;
        fees.merge(kind, 1L, Long::sum);
        return null;
    }

    public static void main(String[] args) {
        Main bank = new Main();
        for (long number = 0; number < 5000; number++) bank.accounts.put(number, new Account());
        long seed = 42, refused = 0, money = 0, payees = 0;
        for (long left = Long.parseLong(args[0]); left > 0; left--) {
            seed = seed * 48271 % 2147483647;
            if (bank.transfer(seed % 5010, seed / 5010 % 5000, seed / 7 % 500, KINDS[(int) (seed / 11 % 4)]) != null) refused++;
        }
        for (Account account : bank.accounts.values()) {
            money += account.balance;
            payees += account.payees.size();
        }
        System.out.println(refused + " " + money + " " + payees + " " + bank.fees.get("wire"));
    }
}
