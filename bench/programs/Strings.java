// StringBuilder, concatenation, String.format and regex: writes a request log, parses it and renders a report.
import java.util.*;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

public class Strings {
    static final int ROUNDS = 110;
    static final String[] METHODS = {"GET", "GET", "GET", "POST", "PUT", "DELETE"};
    static final String[] WORDS = {"orders", "users", "search", "café", "items", "invoice", "a&b", "report", "東京", "settings", "<new>"};
    static final Pattern LINE = Pattern.compile("(\\d\\d):(\\d\\d):\\d\\d (\\w+) ([A-Z]+) (/[^ ?]*)(?:\\?(\\S+))? (\\d{3}) (\\d+)ms");
    static final Pattern NUMBER = Pattern.compile("/\\d+");

    static String logLine(Random random) {
        StringBuilder path = new StringBuilder();
        for (int i = random.nextInt(3); i >= 0; i--) {
            path.append('/').append(WORDS[random.nextInt(WORDS.length)]);
            if (random.nextBoolean()) path.append('/').append(random.nextInt(100_000));
        }
        if (random.nextInt(3) == 0) path.append("?page=").append(random.nextInt(50)).append("&sort=").append(WORDS[random.nextInt(3)]);
        String time = String.format("%02d:%02d:%02d", random.nextInt(24), random.nextInt(60), random.nextInt(60));
        int status = random.nextInt(12) == 0 ? 404 : 200;
        return time + " user" + random.nextInt(500) + ' ' + METHODS[random.nextInt(METHODS.length)] + ' ' + path
            + ' ' + status + ' ' + random.nextInt(3000) + "ms";
    }

    static String escape(String text) {
        StringBuilder out = new StringBuilder();
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c == '<') out.append("&lt;");
            else if (c == '&') out.append("&amp;");
            else if (c > 127) out.append("&#").append((int) c).append(';');
            else out.append(c);
        }
        return out.toString();
    }

    public static void main(String[] args) {
        Random random = new Random(7);
        long logs = 0, reports = 0, characters = 0, found = 0;
        for (int round = 0; round < ROUNDS; round++) {
            StringJoiner log = new StringJoiner("\n");
            for (int i = 0; i < 1000; i++) log.add(logLine(random));
            String text = log.toString();
            logs = logs * 31 + text.hashCode();

            StringBuilder report = new StringBuilder("<table>\n");
            for (String line : text.split("\n")) {
                Matcher match = LINE.matcher(line);
                if (!match.matches()) throw new IllegalStateException(line);
                String route = NUMBER.matcher(match.group(5)).replaceAll("/{id}");
                String user = match.group(3).substring(0, 1).toUpperCase(Locale.ROOT) + match.group(3).substring(1);
                report.append("<tr><td>" + user + "</td><td>" + match.group(4).toLowerCase(Locale.ROOT) + "</td><td>").append(escape(route));
                if (match.group(6) != null) {
                    for (String parameter : match.group(6).split("&")) report.append(' ').append(parameter.replace("=", ": "));
                }
                if (match.group(7).startsWith("4")) {
                    report.append(String.format(Locale.ROOT, "</td><td>%-8s %6.3f s", "missing", Integer.parseInt(match.group(8)) / 1000.0));
                }
                report.append("</td></tr>\n");
            }
            String page = report.toString();
            for (int at = page.indexOf("{id}"); at >= 0; at = page.indexOf("{id}", at + 1)) found++;
            reports = reports * 31 + page.hashCode();
            characters += page.length();
        }
        System.out.println("logs " + Long.toHexString(logs) + " reports " + Long.toHexString(reports));
        System.out.println("characters " + characters + " ids " + found);
    }
}
