// What a program learns of Windows: properties, the time zone, preferences, seeds, other processes and signals.
// host: windows
// exit: 130
// javac: --add-exports=java.base/jdk.internal.misc=ALL-UNNAMED
// flags: --add-exports=java.base/jdk.internal.misc=ALL-UNNAMED
import java.io.File;
import java.nio.file.Files;
import java.security.SecureRandom;
import java.util.*;
import java.util.concurrent.TimeUnit;
import java.util.prefs.Preferences;
import jdk.internal.misc.Signal;

public class Machine {
  static void processes() throws Exception {
    Process child = new ProcessBuilder("cmd").start();
    ProcessHandle.Info info = child.info();
    System.out.println(info.command().get().toLowerCase() + " " + info.user().get() + " " + info.startInstant().isPresent());
    System.out.println(child.toHandle().parent().get().equals(ProcessHandle.current()) + " " + child.waitFor(50, TimeUnit.MILLISECONDS));
    Thread.currentThread().interrupt();
    try {
      child.waitFor();
    } catch (InterruptedException e) {
      System.out.println("interrupted");
    }
    child.getOutputStream().write("exit -7\r\n".getBytes());
    child.getOutputStream().flush();
    System.out.println(child.onExit().get().exitValue());

    File log = new File("log");
    for (String word : List.of("one", "two")) {
      new ProcessBuilder("cmd", "/c", "echo " + word).redirectOutput(ProcessBuilder.Redirect.appendTo(log)).start().waitFor();
    }
    System.out.println(Files.readAllLines(log.toPath()));
    var stages = List.of(new ProcessBuilder("cmd", "/c", "type log"), new ProcessBuilder("find", "two"));
    System.out.print(new String(ProcessBuilder.startPipeline(stages).get(1).getInputStream().readAllBytes()));
    new ProcessBuilder("cmd", "/c", "echo inherited").inheritIO().start().waitFor();
  }

  public static void main(String[] args) throws Exception {
    String names = "os.name os.version os.arch user.name user.home user.language user.country user.script file.encoding"
        + " native.encoding sun.jnu.encoding sun.stdout.encoding java.io.tmpdir sun.boot.library.path sun.os.patch.level";
    for (String name : names.split(" ")) System.out.println(name + "=" + System.getProperty(name));
    System.out.println(TimeZone.getDefault().getID() + " " + Locale.getDefault() + " " + System.console() + " \u00e9\u20ac");
    System.out.println(System.mapLibraryName("zip") + " " + new SecureRandom().generateSeed(8).length + " " + System.in.read());

    Preferences node = Preferences.userRoot().node("tsjava-case/" + UUID.randomUUID());
    node.put("Key", "Gr\u00fc\u00dfe");
    node.node("child").flush();
    System.out.println(List.of(node.keys()) + node.get("Key", "") + List.of(node.childrenNames()));
    node.removeNode();

    processes();
    Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println("hook")));
    Signal.raise(new Signal("INT"));
    Thread.sleep(60_000);
  }
}
