// What a child is given, how it is found, and how its end is seen.
// exact: true pipes|no stray descriptors
import java.io.*;
import java.nio.file.*;
import java.util.*;
import java.util.concurrent.Callable;

public class ChildProcesses {
    static void show(String label, Callable<?> action) {
        try {
            System.out.println(label + ": " + action.call());
        } catch (Exception e) {
            System.out.println(label + ": " + e);
        }
    }

    static String run(ProcessBuilder builder) throws Exception {
        Process process = builder.redirectErrorStream(true).start();
        return new String(process.getInputStream().readAllBytes()).strip() + " -> " + process.waitFor();
    }

    static ProcessBuilder shell(String script) {
        return new ProcessBuilder("sh", "-c", script);
    }

    public static void main(String[] args) throws Exception {
        Files.createDirectory(Path.of("folder"));
        Path script = Files.writeString(Path.of("folder/script"), "echo \"no shebang: $1\"");
        show("not executable", () -> run(new ProcessBuilder("folder/script")));
        script.toFile().setExecutable(true);
        show("script", () -> run(new ProcessBuilder("./script", "é").directory(new File("folder"))));
        show("no program", () -> run(new ProcessBuilder("no-such-program")));
        show("no name", () -> run(new ProcessBuilder("")));
        show("no folder", () -> run(new ProcessBuilder("true").directory(new File("missing"))));
        show("empty arguments", () -> run(new ProcessBuilder("printf", "[%s]", "", "a b", "")));
        show("true pipes", () -> run(shell("test -p /dev/stdin && echo through > /dev/stdout")));
        show("no stray descriptors", () -> run(new ProcessBuilder("ls", "/proc/self/fd")).replace('\n', ' '));
        show("SIGPIPE is not ignored", () -> run(shell("yes | head -1")));
        show("killed", () -> run(shell("kill -9 $$")));

        ProcessBuilder bare = new ProcessBuilder("env");
        bare.environment().clear();
        bare.environment().put("ONLY", "a=b");
        show("environment", () -> run(bare));

        List<Process> pipeline = ProcessBuilder.startPipeline(List.of(shell("sleep 0.1; seq 50000"), new ProcessBuilder("sort", "-rn"), new ProcessBuilder("tail", "-1")));
        show("pipeline", () -> pipeline.get(2).inputReader().readLine());
        System.out.flush();
        show("inherited", () -> shell("echo out; echo err >&2").inheritIO().start().waitFor());

        Process deaf = shell("exec <&-; echo closed; exec sleep 60").start();
        deaf.inputReader().readLine();
        show("write to a closed pipe", () -> { deaf.getOutputStream().write(1); deaf.getOutputStream().flush(); return null; });
        deaf.toHandle().destroy();

        Process sleeper = new ProcessBuilder("sleep", "60").start();
        ProcessHandle.Info info = sleeper.info();
        show("info", () -> info.commandLine() + " " + info.user().equals(ProcessHandle.current().info().user()) + " " + info.startInstant().isPresent());
        show("family", () -> sleeper.toHandle().parent().get().equals(ProcessHandle.current()) + " " + ProcessHandle.current().children().anyMatch(sleeper.toHandle()::equals));
        Thread reader = new Thread(() -> show("blocked reader", () -> sleeper.getInputStream().read()));
        reader.start();
        Thread.sleep(250);
        sleeper.destroy();
        reader.join();
        show("destroyed", () -> sleeper.onExit().get().exitValue() + " " + sleeper.toHandle().isAlive());
    }
}
