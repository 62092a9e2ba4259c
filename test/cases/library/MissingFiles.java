// Each way for a path to lead nowhere gives its own exception.
import java.io.File;
import java.io.FileInputStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.concurrent.Callable;

public class MissingFiles {
  static String outcome(Callable<Object> action) {
    try {
      return String.valueOf(action.call());
    } catch (Exception e) {
      return e.toString();
    }
  }

  public static void main(String[] args) throws Exception {
    Files.createDirectory(Path.of("folder"));
    Files.writeString(Path.of("file"), "x");
    Files.createSymbolicLink(Path.of("dangling"), Path.of("nowhere"));
    Files.createSymbolicLink(Path.of("through"), Path.of("file/x"));
    Files.createSymbolicLink(Path.of("circle"), Path.of("circle"));
    probe();
    // A program that probes much gets another way of doing it.
    for (int i = 0; i < 1100; i++) Files.exists(Path.of("none"));
    probe();
  }

  static void probe() throws Exception {
    String here = new File("").getCanonicalPath();
    for (String start : new String[] {"none", "folder", "file", "dangling", "through", "circle", "x".repeat(300)}) {
      for (String name : new String[] {start, start + "/a", start + "/a/b", start + "/../file"}) {
        Path path = Path.of(name);
        System.out.println(String.join(" | ", name,
            outcome(() -> Files.exists(path) + " " + Files.notExists(path) + " " + Files.isReadable(path) + " " + path.toFile().canRead()),
            outcome(() -> Files.readAttributes(path, BasicFileAttributes.class).isDirectory()),
            outcome(() -> Files.readAttributes(path, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS).isSymbolicLink()),
            outcome(() -> Files.readString(path)),
            outcome(() -> new FileInputStream(name).read()),
            outcome(() -> path.toFile().getCanonicalPath().replace(here, ""))).replace("x".repeat(300), "long"));
      }
    }
  }
}
