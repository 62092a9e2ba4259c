import java.io.File;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.Locale;
import java.util.TreeMap;

/** Prints what the library takes from the user, the locale and the options while it boots. */
public class Surroundings {
    public static void main(String[] args) throws Exception {
        new TreeMap<>(System.getProperties()).forEach((name, value) -> {
            if (name.toString().matches("(user|os|jdk\\.module)\\..*|.*\\.encoding|java\\.(home|io\\.tmpdir|awt\\..*)"))
                System.out.println(name + "=" + value);
        });
        System.out.println("zoë " + Charset.defaultCharset() + " " + "é".getBytes().length + " " + "TITLE".toLowerCase());
        System.out.println(Locale.getDefault() + " " + (Locale.getDefault() == Locale.ENGLISH) + String.format(" %,.1f", 1234.5));
        File temporary = File.createTempFile("probe", null);
        System.out.println(temporary.getParent() + " " + temporary.delete());
        for (Runnable probe : new Runnable[] {
            () -> Path.of("zoë"),
            () -> ByteBuffer.allocateDirect(40 << 20),
            () -> java.util.logging.Level.INFO.getName(),
        }) {
            try {
                probe.run();
                System.out.println("fine");
            } catch (Throwable refusal) {
                System.out.println(refusal.getClass());
            }
        }
        System.gc();
    }
}
