import java.io.*;
import java.net.*;
import java.nio.channels.*;
import java.nio.file.*;

/** Uses what the process was started with, in the way that the first argument names. */
public class Surroundings {
    static void background(java.util.concurrent.Callable<?> work) {
        Thread thread = new Thread(new java.util.concurrent.FutureTask<>(work));
        thread.setDaemon(true);
        thread.start();
    }

    public static void main(String[] args) throws Exception {
        switch (args[0]) {
            case "variables" -> {
                System.out.println(System.getenv("123"));
                new ProcessBuilder("printenv", "123").inheritIO().start().waitFor();
            }
            case "copy" -> System.in.transferTo(System.out);
            case "skip" -> {
                var in = new FileInputStream(FileDescriptor.in);
                System.out.println(in.skip(2) + " " + new String(in.readAllBytes()));
            }
            case "stuck" -> {
                background(() -> System.in.read());
                background(() -> { System.out.write(new byte[8_000_000]); return null; });
                background(() -> new ServerSocket(0, 0, InetAddress.getLoopbackAddress()).accept());
                background(() -> Selector.open().select());
                Thread.sleep(300);
                System.err.println("main goes on");
            }
            case "mapped" -> {
                var file = FileChannel.open(Path.of("mapped"), StandardOpenOption.READ, StandardOpenOption.WRITE);
                var map = file.map(FileChannel.MapMode.READ_WRITE, 0, 3);
                file.close();
                map.put(1, (byte) 'X');
            }
            case "system" -> System.out.println(System.getProperty("os.name") + "/" + System.getProperty("os.arch"));
            default -> throw new IllegalArgumentException(args[0]);
        }
    }
}
