package ted.runtime;

/**
 * Turns a stack trace into the user's calls. A method is named {@code NAME#NUMBER}, or {@code NAME@LINE|…#NUMBER}
 * when it holds several functions. In a name a colon stands for a dot, and {@code \xx} for any other character.
 */
final class Trace {
    private static final int MAX_CALLS = 50;

    private Trace() {}

    /** The library has no line numbers, and a tail call is on line 0. */
    static void append(StringBuilder report, StackTraceElement[] frames) {
        int calls = 0;
        for (StackTraceElement frame : frames) {
            int end = frame.getMethodName().lastIndexOf('#');
            int line = frame.getLineNumber();
            if (end >= 0 && line > 0 && calls++ < MAX_CALLS) {
                report.append("\n  in ");
                appendName(report, memberAt(frame.getMethodName().substring(0, end), line));
                report.append(" (").append(frame.getFileName()).append(':').append(line).append(')');
            }
        }
    }

    /** The function that starts last before the line. */
    private static String memberAt(String members, int line) {
        String nearest = null;
        int nearestLine = 0;
        for (String member : members.split("\\|")) {
            int at = member.indexOf('@');
            int start = at < 0 ? 0 : Integer.parseInt(member.substring(at + 1));
            if (nearest == null || start > nearestLine && start <= line) {
                nearest = at < 0 ? member : member.substring(0, at);
                nearestLine = start <= line ? start : 0;
            }
        }
        return nearest;
    }

    private static void appendName(StringBuilder report, String name) {
        for (int i = 0; i < name.length(); i++) {
            char letter = name.charAt(i);
            if (letter == '\\') {
                report.append((char) Integer.parseInt(name, i + 1, i + 3, 16));
                i += 2;
            } else {
                report.append(letter == ':' ? '.' : letter);
            }
        }
    }
}
