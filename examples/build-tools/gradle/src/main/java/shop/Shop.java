package shop;

import com.acme.billing.Billing;

public final class Shop {
    private Shop() {}

    public static void main(String[] arguments) {
        System.out.println("to pay: " + Billing.gross(1000));
    }
}
