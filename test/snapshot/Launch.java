import java.io.File;
import java.nio.file.Path;
import java.util.Set;
import java.util.function.Supplier;

/** Prints what must belong to this launch and to no earlier one. */
public class Launch {
    public static void main(String[] args) {
        Supplier<String> command = () -> System.getProperty("sun.java.command");
        System.out.println(command.get() + " secret=" + System.getProperty("secret") + " env=" + System.getenv("PROBE"));
        System.out.println(System.getProperty("user.dir") + " " + new File("x").getAbsolutePath() + " " + Path.of("x").toAbsolutePath());
        System.out.println(System.getProperty("java.class.path") + " " + java.util.TimeZone.getDefault().getID() + " " + System.getProperty("sun.jnu.encoding"));
        System.out.println(System.getProperty("user.home"));
        if (args.length > 0 && args[0].equals("order")) System.out.println(Set.of("abcdefghijklmnopqrstuvwxyz".split("")));
    }
}
