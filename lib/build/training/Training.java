import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * The program that the build runs to make the library's snapshot. The snapshot keeps every class of the library that
 * this uses, and the compiled code of those that it makes hot. So it does a little of all that most programs do, and
 * more of what most programs do often. It works in the current folder.
 */
public class Training {
    /** Every result goes here, so that the compiler leaves no work out. */
    static int sink;

    interface Exercise {
        void run() throws Throwable;
    }

    static void use(Object... results) {
        for (Object result : results) sink += result == null ? 0 : result.hashCode();
    }

    /** What a short script does. The build learns from it which of tsjava's own functions a launch calls. */
    private static void brief() throws IOException {
        Path file = Files.writeString(Path.of("brief.txt"), "one\ntwo\n");
        List<Integer> lengths = Files.readString(file).lines().map(line -> line.length()).toList();
        System.out.println(String.format("%s has %.1f lines: ", file, 2.0) + lengths);
    }

    public static void main(String[] args) throws Throwable {
        if (args.length > 0) {
            brief();
            return;
        }
        Path classes = Path.of(System.getProperty("java.class.path"));
        List<Exercise> exercises = List.of(
            () -> Loading.run(classes),
            () -> Texts.run(),
            () -> Containers.run(),
            () -> Reflection.run(),
            () -> Storage.run(),
            () -> Services.run(),
            () -> Services.Logging.run(),
            () -> Services.Xml.run());
        for (Exercise exercise : exercises) {
            try {
                exercise.run();
            } catch (NoClassDefFoundError missingModule) {
                // An image made by jlink may have only java.base.
            }
        }
    }
}
