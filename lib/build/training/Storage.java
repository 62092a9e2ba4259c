import java.io.*;
import java.nio.*;
import java.nio.channels.*;
import java.nio.file.*;
import java.nio.file.attribute.*;
import java.util.*;
import java.util.stream.Stream;
import java.util.zip.*;

/** Files, streams and buffers. */
class Storage {
    static void run() throws Exception {
        Path folder = Files.createDirectories(Files.createTempDirectory(Path.of("."), "work").resolve("a/b"));
        Path file = Files.writeString(folder.resolve("notes.txt"), "first line\nsecond, with é\n");
        for (int round = 0; round < 150; round++) {
            Training.use(file.toAbsolutePath().normalize().getParent().resolve("c" + round).toString(), folder.relativize(file));
            Training.use(new File(folder.toFile(), "c" + round).getAbsoluteFile().toURI().toString());
        }
        text(file);
        binary(folder.resolve("data.bin").toFile());
        channel(file);
        try (Stream<Path> tree = Files.walk(Path.of("."))) {
            Training.use(tree.filter(Files::isRegularFile).count(), Files.exists(file), Files.size(file), file.toRealPath());
        }
        Files.walkFileTree(folder, new SimpleFileVisitor<>() {});
        Training.use(Files.readAttributes(file, BasicFileAttributes.class).lastModifiedTime().toMillis(), Path.of(file.toUri()));
        Training.use(folder.toFile().listFiles(), file.toFile().getCanonicalPath(), file.toFile().lastModified());
        Files.delete(Files.move(Files.copy(file, folder.resolve("copy")), folder.resolve("moved")));
    }

    private static void text(Path file) throws IOException {
        Training.use(Files.readString(file), Files.readAllLines(file), Files.readAllBytes(file));
        try (PrintWriter writer = new PrintWriter(Files.newBufferedWriter(file))) {
            for (int line = 0; line < 3000; line++) writer.println(line % 50 == 0 ? "café " + line : "a line of text");
        }
        try (PrintStream stream = new PrintStream(new FileOutputStream(file.toFile(), true))) {
            for (int line = 0; line < 500; line++) stream.println(line);
        }
        try (BufferedReader reader = new BufferedReader(new FileReader(file.toFile()))) {
            for (String line; (line = reader.readLine()) != null; ) Training.use(new StringReader(line).read());
        }
        try (Reader reader = Files.newBufferedReader(file)) {
            for (int count = 0; count < 9000; count++) Training.sink += reader.read();
        }
    }

    private static void binary(File file) throws Exception {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (DataOutputStream out = new DataOutputStream(new BufferedOutputStream(bytes))) {
            for (int number = 0; number < 3000; number++) {
                out.writeInt(number);
                out.writeShort(number);
                out.writeUTF("name");
            }
        }
        try (OutputStream out = new GZIPOutputStream(new FileOutputStream(file))) {
            new ByteArrayInputStream(bytes.toByteArray()).transferTo(out);
        }
        try (DataInputStream in = new DataInputStream(new BufferedInputStream(new GZIPInputStream(new FileInputStream(file))))) {
            for (int number = 0; number < 3000; number++) Training.use(in.readInt(), in.readUnsignedShort(), in.readUTF());
        }
        try (RandomAccessFile random = new RandomAccessFile(file, "rw")) {
            random.seek(random.length() - 1);
            random.write(random.read());
        }
        bytes.reset();
        new ObjectOutputStream(bytes).writeObject(new ArrayList<>(List.of(1, "two", new int[3])));
        Training.use(new ObjectInputStream(new ByteArrayInputStream(bytes.toByteArray())).readObject());
    }

    private static void channel(Path file) throws IOException {
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
            ByteBuffer buffer = ByteBuffer.allocate(40_000);
            channel.read(buffer, 0);
            buffer.flip();
            while (buffer.remaining() > 16) buffer.put((byte) (buffer.getInt() + buffer.getShort() + buffer.get()));
            channel.write(buffer.slice());
            channel.write(ByteBuffer.allocateDirect(8).order(ByteOrder.LITTLE_ENDIAN).putLong(channel.size()).flip());
        }
    }
}
