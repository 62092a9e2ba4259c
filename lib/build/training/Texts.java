import java.io.*;
import java.math.*;
import java.nio.charset.*;
import java.text.*;
import java.util.*;
import java.util.regex.*;

/** Strings, numbers, formats and regular expressions. */
class Texts {
    private static final String[] LINES = {
        "org.example.shop.OrderService$Builder", "META-INF/services/java.sql.Driver", "  total = 1250.75  ",
        "The quick brown fox, 42 times", "<item id=\"a7\">Größe &amp; more</item>", "x", "price: 12 € → 15 €",
    };
    private static final List<Pattern> PATTERNS = List.of(
        Pattern.compile("(\\w+) *= *(\\d+)"), Pattern.compile("^[a-z]+(\\.[A-Za-z$]+)*$"), Pattern.compile("\\s+"),
        Pattern.compile("<(?<tag>[^ >]+).*?>|\\bfox\\b"), Pattern.compile("[,;:/]"));

    static void run() throws Exception {
        for (int round = 0; round < 2500; round++) {
            String line = LINES[round % LINES.length] + round;
            strings(line);
            builders(line, round);
            if (round % 3 == 0) regex(line, PATTERNS.get(round % PATTERNS.size()));
            if (round % 8 == 0) numbers(round);
        }
        for (String line : LINES) rarer(line);
        formats();
    }

    private static void strings(String line) {
        int sum = line.hashCode() + line.indexOf('.') + line.indexOf("e") + line.lastIndexOf('/') + line.indexOf(' ', 2);
        for (int at = 0; at < line.length(); at++) {
            char letter = line.charAt(at);
            if (Character.isLetterOrDigit(letter) || Character.isWhitespace(letter)) sum += line.codePointAt(at);
            if (Character.isJavaIdentifierPart(letter) && !Character.isDigit(letter)) sum += Character.toLowerCase(letter);
        }
        String upper = line.toUpperCase(Locale.ROOT);
        Training.use(sum, line.replace('.', '/').concat(".class"), line.substring(1).trim(), upper.toLowerCase());
        Training.use(line.startsWith("org."), line.endsWith("7"), line.contains("item"), line.equals(upper));
        Training.use(line.compareTo(upper), line.equalsIgnoreCase(upper), line.compareToIgnoreCase("x"), line.split("/"));
        Training.use(new String(line.toCharArray()), new String(line.getBytes(StandardCharsets.UTF_8), StandardCharsets.UTF_8));
        Training.use(line.replace("e", "ee"), line.regionMatches(1, upper, 1, 1));
    }

    private static void builders(String line, int round) {
        StringBuilder builder = new StringBuilder();
        for (int at = 0; at < line.length(); at += 3) builder.append(line.charAt(at));
        builder.append(line).append(round).append(' ').append(line, 0, 1).append((Object) line).append(line.toCharArray(), 0, 1);
        builder.setLength(builder.length() - builder.charAt(0) % 2);
        Training.use(builder.toString(), new StringBuffer(line).append('-').append(line).toString());
        Training.use(Integer.parseInt(Integer.toString(round * 7919)), Long.parseLong(Long.toString(round * 1_000_003L)));
    }

    private static void regex(String line, Pattern pattern) {
        Matcher matcher = pattern.matcher(line);
        while (matcher.find()) Training.use(matcher.group(), matcher.start(), matcher.end());
        Training.use(matcher.matches(), matcher.replaceAll("[$0]"), pattern.split(line));
    }

    private static void numbers(int round) {
        BigDecimal price = new BigDecimal(round + ".25").multiply(BigDecimal.valueOf(1.1)).add(BigDecimal.TEN);
        BigInteger large = BigInteger.valueOf(round + 3).pow(30).shiftLeft(5).subtract(BigInteger.ONE);
        Training.use(price.divide(BigDecimal.valueOf(7), 2, RoundingMode.HALF_UP).toString(), price.compareTo(BigDecimal.ONE));
        Training.use(price.setScale(1, RoundingMode.HALF_EVEN).stripTrailingZeros().toPlainString(), price.doubleValue());
        Training.use(new BigInteger(large.toString()).mod(BigInteger.valueOf(97)), large.divide(large.shiftRight(20)));
        Training.use(Double.parseDouble(Double.toString(round / 7.0)), Float.toString(round / 3f), Integer.toHexString(round));
        Training.use(String.format("%s: %d", "round", round));
    }

    private static void rarer(String line) throws Exception {
        Training.use(line.strip(), line.isBlank(), line.repeat(2).lines().toList(), line.chars().sum(), line.intern());
        Training.use(String.join(", ", line.split("\\W+")), line.matches("(?i)[\\p{L}\\p{Alnum} ]{2,40}(?=x)?(?!y)\\d?"));
        Training.use(line.replaceFirst(Pattern.quote("."), Matcher.quoteReplacement("$")), line.codePoints().toArray());
        Training.use(PATTERNS.get(0).matcher(line + " a=1").results().map(match -> match.group(1)).toList());
        Training.use(new StringBuilder(line).reverse().insert(0, 1.5).deleteCharAt(1).replace(0, 1, "ab").indexOf("b"));
        for (StringTokenizer words = new StringTokenizer(line); words.hasMoreTokens(); ) Training.use(words.nextToken());
        for (String name : List.of("UTF-8", "ISO-8859-1", "US-ASCII", "UTF-16")) {
            Charset charset = Charset.forName(name);
            Training.use(new String(line.getBytes(name), name), charset.decode(charset.encode(line)).toString());
        }
        Training.use(Base64.getDecoder().decode(Base64.getEncoder().encodeToString(line.getBytes())));
        Training.use(HexFormat.of().formatHex(line.getBytes()), new Scanner(line).next());
        Training.use(line + 1L + 'c' + true + 2.5 + 1.5f + null + LINES, "(" + line + ", " + line.length() + ", " + LINES + ")");
    }

    private static void formats() throws Exception {
        Training.use(String.format("%5d %-8s %.2f %x %08.3e %,d %c %b%n", 1, "a", 2.5, 255, 1e9, 1_000_000L, 'c', true));
        Training.use(MessageFormat.format("{0} has {1} items", "cart", 3), new DecimalFormat("#,##0.00").format(1234.5));
        Training.use(NumberFormat.getInstance().parse("12.5"), Locale.forLanguageTag("en-GB").toLanguageTag());
        SimpleDateFormat dates = new SimpleDateFormat("yyyy-MM-dd HH:mm:ss.SSS");
        Training.use(dates.parse(dates.format(new Date())), Calendar.getInstance().get(Calendar.YEAR));
        StringWriter text = new StringWriter();
        new IllegalStateException("outer", new IOException("inner")).printStackTrace(new PrintWriter(text));
        System.out.println(text.toString().length() > 0);
        System.out.printf("%s%n", "done");
    }
}
