// An access to a mapped file beyond its new end is an error and not a crash, and the mapping works again once the file has grown.
// exact: beyond
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.*;

public class TruncatedMapping {
    static final int SIZE = 1 << 20;
    static final int FAR = SIZE / 2;

    static void attempt(String title, Runnable access) {
        try {
            access.run();
            // The error may come late, but no later than a call that waits.
            Thread.sleep(1);
            System.out.println(title + ": no error");
        } catch (InternalError | InterruptedException e) {
            System.out.println(title + ": " + e.getClass().getName());
        }
    }

    static int sum(MappedByteBuffer buffer) {
        int sum = 0;
        for (int i = 0; i < SIZE; i++) sum += buffer.get(i);
        return sum;
    }

    public static void main(String[] args) throws Exception {
        Path path = Files.write(Path.of("data"), new byte[SIZE]);
        MappedByteBuffer writable, readable;
        try (FileChannel channel = FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
            writable = channel.map(FileChannel.MapMode.READ_WRITE, 0, SIZE);
            readable = channel.map(FileChannel.MapMode.READ_ONLY, 0, SIZE);
        }
        attempt("within", () -> sum(readable));
        try (FileChannel channel = FileChannel.open(path, StandardOpenOption.WRITE)) {
            channel.truncate(10);
            for (int turn = 0; turn < 2; turn++) {
                attempt("beyond, read", () -> readable.get(FAR));
                attempt("beyond, write", () -> writable.putLong(FAR, 1));
                attempt("beyond, copy", () -> readable.get(FAR, new byte[100]));
            }
            channel.write(ByteBuffer.wrap(new byte[] {7}), SIZE - 1);
        }
        writable.put(FAR, (byte) 5);
        writable.force();
        System.out.println(Files.readAllBytes(path)[FAR] + " " + readable.get(FAR));
    }
}
