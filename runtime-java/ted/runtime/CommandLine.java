package ted.runtime;

import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The JVM decodes arguments by the locale. This finds them again as UTF-8, on the command line or in its @files. */
final class CommandLine {
    private CommandLine() {}

    /** The arguments are the last words. One that cannot be found stays as the JVM gave it. */
    static void restore(Text[] arguments, Text[] command) {
        List<Text> words = new ArrayList<>(Arrays.asList(command));
        for (int i = arguments.length - 1, unexpanded = command.length; i >= 0 && !words.isEmpty(); ) {
            Text text = words.remove(words.size() - 1);
            String word = text.toString();
            boolean isFromCommand = words.size() < unexpanded;
            unexpanded = Math.min(unexpanded, words.size());
            if (asciiOf(word).equals(asciiOf(arguments[i].toString()))) {
                arguments[i--] = text;
            } else if (isFromCommand && word.startsWith("@")) {
                words.addAll(split(read(word.substring(1))));
            } else {
                return;
            }
        }
    }

    /** What no locale changes. */
    private static String asciiOf(String text) {
        StringBuilder ascii = new StringBuilder();
        for (char unit : text.toCharArray()) {
            if (unit < 0x80) {
                ascii.append(unit);
            }
        }
        return ascii.toString();
    }

    /** A pipe cannot be read a second time. */
    private static String read(String name) {
        if (!new File(name).isFile()) {
            return "";
        }
        try (InputStream file = new FileInputStream(name)) {
            byte[] bytes = file.readAllBytes();
            return Utf8.lenient(bytes, 0, bytes.length).toString();
        } catch (IOException unreadable) {
            return "";
        }
    }

    /** The syntax of `java`: a quote lasts to the end of its line at most, and only inside one does `\` escape. */
    private static List<Text> split(String file) {
        List<Text> words = new ArrayList<>();
        StringBuilder word = null;
        char quote = 0;
        for (int i = 0; i < file.length(); i++) {
            char next = file.charAt(i);
            if (isLineEnd(next) || quote == 0 && isBlank(next)) {
                if (word != null) {
                    words.add(Text.of(word.toString()));
                }
                word = null;
                quote = 0;
            } else if (quote == 0 && next == '#') {
                word = null;
                while (i + 1 < file.length() && !isLineEnd(file.charAt(i + 1))) {
                    i++;
                }
            } else {
                word = word == null ? new StringBuilder() : word;
                if (quote == 0 ? next == '"' || next == '\'' : next == quote) {
                    quote = quote == 0 ? next : 0;
                } else if (quote != 0 && next == '\\' && i + 1 < file.length()) {
                    i = escape(file, i + 1, word);
                } else {
                    word.append(next);
                }
            }
        }
        if (word != null) {
            words.add(Text.of(word.toString()));
        }
        return words;
    }

    /** Appends what stands after a backslash, and gives its last position. A line end joins two lines. */
    private static int escape(String file, int start, StringBuilder word) {
        char first = file.charAt(start);
        if (!isLineEnd(first)) {
            int known = "nrtf".indexOf(first);
            word.append(known < 0 ? first : "\n\r\t\f".charAt(known));
            return start;
        }
        int end = start;
        while (end + 1 < file.length() && isBlank(file.charAt(end + 1))) {
            end++;
        }
        return end;
    }

    private static boolean isLineEnd(char unit) {
        return unit == '\n' || unit == '\r';
    }

    private static boolean isBlank(char unit) {
        return unit == ' ' || unit == '\t' || unit == '\f' || isLineEnd(unit);
    }
}
