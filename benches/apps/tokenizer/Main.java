import java.util.Locale;

/** A tokenizer: writes a script, reads it character by character into tokens, and writes those back without blanks. */
public class Main {
    enum Kind { NAME, NUMERAL, QUOTED, SIGN, NOTHING }

    Kind kind = Kind.NOTHING;
    final StringBuilder word = new StringBuilder();
    final StringBuilder output = new StringBuilder();
    long tokens;
    long total;

    void finish() {
        if (kind == Kind.NOTHING) return;
        String token = word.toString();
        if (kind == Kind.NUMERAL) total += Long.parseLong(token);
        output.append(kind == Kind.NAME ? token.toUpperCase(Locale.ROOT) : token).append('|');
        tokens++;
        word.setLength(0);
        kind = Kind.NOTHING;
    }

    void extend(Kind next, char c) {
        if (next != kind || next == Kind.SIGN) finish();
        kind = next;
        if (next != Kind.QUOTED) word.append(c);
    }

    void read(char c) {
        if (kind == Kind.QUOTED) {
            if (c == '"') finish(); else word.append(c);
        } else if (c == '"') {
            extend(Kind.QUOTED, c);
        } else if (c == ' ' || c == '\n') {
            finish();
        } else if (c >= '0' && c <= '9') {
            extend(kind == Kind.NAME ? Kind.NAME : Kind.NUMERAL, c);
        } else {
            extend(c >= 'a' && c <= 'z' || c == '_' ? Kind.NAME : Kind.SIGN, c);
        }
    }

    public static void main(String[] args) {
        StringBuilder script = new StringBuilder();
        long seed = 42;
        for (int left = Integer.parseInt(args[0]); left > 0; left--, seed = seed * 48271 % 2147483647) {
            script.append("let total_" + seed % 97 + " = (price + " + seed / 7 % 1000 + ") * rate(\"caf\u00e9 no. "
                + seed / 11 % 50 + "\");\n");
        }
        Main lexer = new Main();
        for (char c : script.toString().toCharArray()) lexer.read(c);
        System.out.println(
            lexer.tokens + " " + lexer.total + " " + lexer.output.length() + " " + lexer.output.substring(0, 30));
    }
}
