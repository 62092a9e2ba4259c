import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Prints the commonest words of a file: {@code tsjava examples/WordCount.java README.md}. */
public class WordCount {
    private static final Pattern WORD = Pattern.compile("\\p{L}{3,}");

    record Tally(String word, long count) {}

    public static void main(String[] args) throws IOException {
        if (args.length != 1) {
            System.err.println("usage: WordCount FILE");
            System.exit(2);
        }
        Path file = Path.of(args[0]);
        Map<String, Long> counts = WORD.matcher(Files.readString(file)).results()
            .collect(Collectors.groupingBy(MatchResult::group, Collectors.counting()));

        System.out.printf("Java %d on %s%n", Runtime.version().feature(), System.getProperty("java.vm.name"));
        System.out.printf("The commonest of the %d different words in %s:%n", counts.size(), file.getFileName());
        counts.entrySet().stream()
            .map(entry -> new Tally(entry.getKey(), entry.getValue()))
            .sorted(Comparator.comparingLong(Tally::count).reversed().thenComparing(Tally::word))
            .limit(5)
            .forEach(tally -> System.out.printf("%6d  %s%n", tally.count(), tally.word()));
    }
}
