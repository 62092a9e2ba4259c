import java.io.*;
import java.net.*;
import java.nio.channels.FileChannel;
import java.nio.file.*;
import java.util.concurrent.Callable;

/** Tries the named features, and prints what each gives or throws. */
public class Limits {
    static Callable<?> feature(String name) {
        return switch (name) {
            case "resource" -> () -> Integer.toHexString(new DataInputStream(Object.class.getResourceAsStream("Object.class")).readInt());
            case "copy" -> () -> Files.copy(Files.writeString(Path.of("a"), "x"), Path.of("b"), StandardCopyOption.COPY_ATTRIBUTES);
            case "map" -> () -> (char) FileChannel.open(Path.of("b")).map(FileChannel.MapMode.READ_ONLY, 0, 1).get();
            case "socket" -> () -> new ServerSocket(0, 0, InetAddress.getLoopbackAddress());
            case "lock" -> () -> FileChannel.open(Path.of("b"), StandardOpenOption.WRITE).lock();
            case "jawt" -> () -> { System.loadLibrary("jawt"); return "loaded"; };
            case "jni" -> () -> { System.load(Files.createFile(Path.of("libown.so")).toAbsolutePath().toString()); return "loaded"; };
            default -> throw new IllegalArgumentException(name);
        };
    }

    public static void main(String[] names) {
        for (String name : names) {
            try {
                System.out.println(feature(name).call());
            } catch (Throwable thrown) {
                while (thrown.getCause() != null) {
                    thrown = thrown.getCause();
                }
                System.out.println(thrown);
            }
        }
    }
}
