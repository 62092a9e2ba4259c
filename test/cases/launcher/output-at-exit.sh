# All that a program wrote reaches a slow pipe or a file, however it ends. A full disk is an IOException.
. "$DATA/lib.sh"
put Writer.java <<'JAVA'
import java.io.*;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.*;

public class Writer {
    /** More than a pipe holds. */
    static void write(String label) {
        for (int i = 0; i < 100; i++) System.out.println(label + i + "x".repeat(1000));
    }

    static void fill(String name, Closeable attempt) {
        try {
            attempt.close();
        } catch (IOException e) {
            System.out.println(name + ": " + e);
        }
    }

    public static void main(String[] args) throws Exception {
        if (args[0].equals("full")) {
            Path full = Path.of("/dev/full");
            fill("stream", () -> new FileOutputStream(full.toFile()).write(1));
            fill("random access", () -> new RandomAccessFile(full.toFile(), "rw").write(new byte[9]));
            fill("channel", () -> FileChannel.open(full, StandardOpenOption.WRITE).write(ByteBuffer.allocateDirect(9)));
            fill("on closing", () -> { try (var out = Files.newBufferedWriter(full)) { out.write("x"); } });
            return;
        }
        Runtime.getRuntime().addShutdownHook(new Thread(() -> write("hook")));
        write("main");
        switch (args[0]) {
            case "return" -> {}
            case "exit" -> System.exit(3);
            case "halt" -> Runtime.getRuntime().halt(4);
            default -> {
                new ProcessBuilder("sh", "-c", "kill -" + args[0] + " " + ProcessHandle.current().pid()).start();
                Thread.sleep(60_000);
            }
        }
    }
}
JAVA
javac -d . Writer.java

slowly() { for _ in 1 2 3; do read -r line; echo "$line"; sleep 0.15; done; cat; }
for end in return exit halt TERM KILL; do
  "$JAVA" Writer $end | slowly | cksum
  echo "$end, to a slow pipe: ${PIPESTATUS[0]}"
done 2> /dev/null
for end in halt TERM; do
  "$JAVA" Writer $end > file
  echo "$end, to a file: $? $(cksum < file)"
done
"$JAVA" Writer full
