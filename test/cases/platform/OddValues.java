// Extreme arguments are the kernel's to judge. Node refuses many of them sooner, which must not stop the VM.
import static java.nio.file.StandardOpenOption.*;

import java.io.*;
import java.net.*;
import java.nio.ByteBuffer;
import java.nio.channels.*;
import java.nio.file.*;
import java.nio.file.attribute.FileTime;
import java.util.concurrent.Callable;

public class OddValues {
    static int survived;

    /** What the kernel makes of such values depends on the file system, so any result and any exception will do. */
    static void attempt(Callable<?> action) {
        try {
            action.call();
        } catch (Exception e) {
            // An error, such as a fault of the VM, would not end up here.
        }
        survived++;
    }

    public static void main(String[] args) throws Exception {
        Path path = Files.writeString(Path.of("file"), "text");
        for (long value : new long[] {Long.MIN_VALUE, -(1L << 53), -2, 0, 1L << 31, 1L << 53, Long.MAX_VALUE - 1, Long.MAX_VALUE}) {
            attempt(() -> Files.setLastModifiedTime(path, FileTime.fromMillis(value)));
            attempt(() -> path.toFile().setLastModified(value));
            attempt(() -> ProcessHandle.of(value).map(ProcessHandle::info));
            try (RandomAccessFile file = new RandomAccessFile("other", "rw"); FileInputStream in = new FileInputStream("file")) {
                FileChannel channel = file.getChannel();
                attempt(() -> { file.seek(value); return file.read(); });
                attempt(() -> channel.read(new ByteBuffer[] {ByteBuffer.allocate(1), ByteBuffer.allocate(1)}));
                attempt(() -> in.skip(value) + in.available() + in.read());
                attempt(() -> channel.read(ByteBuffer.allocate(1), value));
                attempt(() -> channel.truncate(value));
                attempt(() -> channel.tryLock(value, 1, true));
                attempt(() -> channel.map(FileChannel.MapMode.READ_ONLY, value, 0));
                attempt(() -> in.getChannel().transferTo(value, value, channel));
                attempt(() -> channel.transferFrom(in.getChannel(), 0, value));
            }
        }
        for (int value : new int[] {Integer.MIN_VALUE, -2, -1, 0, 255, 256, Integer.MAX_VALUE}) {
            Path scratch = Files.createFile(Path.of("scratch" + value));
            for (String attribute : new String[] {"unix:mode", "unix:uid", "unix:gid"}) attempt(() -> Files.setAttribute(scratch, attribute, value));
            try (DatagramChannel datagrams = DatagramChannel.open().bind(new InetSocketAddress("127.0.0.1", 0)); ServerSocket server = new ServerSocket()) {
                attempt(() -> datagrams.setOption(StandardSocketOptions.SO_RCVBUF, value));
                attempt(() -> datagrams.setOption(StandardSocketOptions.SO_SNDBUF, value));
                attempt(() -> datagrams.setOption(StandardSocketOptions.IP_MULTICAST_TTL, value));
                attempt(() -> { server.bind(new InetSocketAddress("127.0.0.1", 0), value); return null; });
            }
        }
        attempt(() -> new Socket("127.0.0.1", 0));
        attempt(() -> SocketChannel.open(UnixDomainSocketAddress.of("")));
        attempt(() -> new ProcessBuilder("true").directory(new File("")).start().waitFor());
        attempt(() -> new ProcessBuilder("true", "x".repeat(300_000)).start().waitFor());
        attempt(() -> Files.createSymbolicLink(Path.of("link"), Path.of("")));
        attempt(() -> Files.newByteChannel(Path.of("x".repeat(5000)), CREATE, WRITE));
        System.out.println(survived + " attempts");
    }
}
