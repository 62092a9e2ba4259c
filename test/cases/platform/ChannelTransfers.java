// Scattering, gathering, transfers, appending and mappings that stay in step with the file.
import static java.nio.file.StandardOpenOption.*;

import java.io.*;
import java.nio.*;
import java.nio.channels.*;
import java.nio.file.*;
import java.util.*;
import java.util.concurrent.Callable;

public class ChannelTransfers {
    static void show(String label, Callable<?> action) {
        try {
            System.out.println(label + ": " + action.call());
        } catch (Exception e) {
            System.out.println(label + ": " + e);
        }
    }

    public static void main(String[] args) throws Exception {
        byte[] data = new byte[700_000];
        new Random(1).nextBytes(data);
        Path path = Path.of("data");
        try (FileChannel channel = FileChannel.open(path, CREATE, READ, WRITE)) {
            ByteBuffer[] parts = {ByteBuffer.wrap(data, 0, 10), ByteBuffer.allocate(0), ByteBuffer.wrap(data, 10, data.length - 10)};
            show("gathered", () -> channel.write(parts) + " " + channel.position());
            ByteBuffer[] targets = {ByteBuffer.allocate(3), ByteBuffer.allocateDirect(8), ByteBuffer.allocate(4)};
            show("scattered", () -> channel.position(data.length - 5).read(targets) + " " + targets[1].position() + " " + channel.read(targets));

            try (FileChannel copy = FileChannel.open(Path.of("copy"), CREATE, READ, WRITE)) {
                show("to", () -> channel.transferTo(100, Long.MAX_VALUE, copy) + " " + copy.position());
                show("from", () -> copy.transferFrom(channel.position(0), 50, 300_000) + " " + channel.position() + " " + copy.position());
            }
            show("copy", () -> Arrays.hashCode(Files.readAllBytes(Path.of("copy"))));

            Pipe pipe = Pipe.open();
            Thread sender = new Thread(() -> show("into a pipe", () -> {
                long sent = 0;
                while (sent < data.length) {
                    sent += channel.transferTo(sent, data.length - sent, pipe.sink());
                }
                return sent;
            }));
            sender.start();
            byte[] received = Channels.newInputStream(pipe.source()).readNBytes(data.length);
            sender.join();
            show("out of it", () -> Arrays.equals(received, data));

            MappedByteBuffer shared = channel.map(FileChannel.MapMode.READ_WRITE, 5000, 100);
            MappedByteBuffer readOnly = channel.map(FileChannel.MapMode.READ_ONLY, 4990, 100);
            MappedByteBuffer own = channel.map(FileChannel.MapMode.PRIVATE, 5000, 100);
            shared.putInt(0, 1234);
            own.putInt(0, 99);
            channel.write(ByteBuffer.allocate(4).putInt(0, 77), 5004);
            shared.force();
            show("mapped", () -> readOnly.getInt(10) + " " + readOnly.getInt(14) + " " + shared.getInt(4) + " " + own.getInt(0) + " " + shared.load().isLoaded());
            show("in the file", () -> ByteBuffer.wrap(Files.readAllBytes(path)).getInt(5000));
        }

        try (FileOutputStream first = new FileOutputStream("log", true); FileChannel second = FileChannel.open(Path.of("log"), APPEND)) {
            first.write("one ".getBytes());
            second.write(ByteBuffer.wrap("two ".getBytes()));
            first.write("three".getBytes());
            show("appended", () -> Files.readString(Path.of("log")) + " " + second.position() + " " + first.getChannel().position());
        }
        try (RandomAccessFile file = new RandomAccessFile("log", "rwd")) {
            file.seek(10);
            file.setLength(4);
            show("cut", () -> file.getFilePointer() + " " + file.getChannel().position(1).position() + " " + (char) file.read());
        }
        try (AsynchronousFileChannel channel = AsynchronousFileChannel.open(path, READ, WRITE)) {
            show("asynchronous", () -> channel.write(ByteBuffer.allocate(9), data.length).get() + " " + channel.size() + " " + channel.lock().get().isValid());
        }
    }
}
