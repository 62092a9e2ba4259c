// Failures of java.io and java.nio.file carry the JDK's exception types and texts.
import java.io.*;
import java.nio.ByteBuffer;
import java.nio.channels.*;
import java.nio.file.*;
import java.util.*;
import java.util.concurrent.Callable;

public class FileErrors {
    static void show(String label, Callable<?> action) {
        try {
            System.out.println(label + ": " + action.call());
        } catch (Exception e) {
            System.out.println(label + ": " + e);
        }
    }

    public static void main(String[] args) throws Exception {
        Path file = Files.writeString(Path.of("file"), "0123456789");
        Path folder = Files.createDirectory(Path.of("folder"));
        Files.createFile(folder.resolve("inner"));
        Files.createSymbolicLink(Path.of("loop"), Path.of("loop"));
        Files.createSymbolicLink(Path.of("dangling"), Path.of("nowhere"));
        String here = new File(".").getCanonicalPath();

        for (String name : List.of("missing", "folder", "file/below", "loop", "dangling", "", "x".repeat(300))) {
            System.out.println("-- " + name.substring(0, Math.min(name.length(), 20)));
            show("input", () -> new FileInputStream(name).read());
            show("random access", () -> new RandomAccessFile(name, "r").length());
            show("attributes", () -> Files.isRegularFile(Path.of(name)) + " " + Files.exists(Path.of(name)) + " " + Files.notExists(Path.of(name)));
            show("modified", () -> Files.getLastModifiedTime(Path.of(name)) != null);
            show("link's own", () -> Files.getLastModifiedTime(Path.of(name), LinkOption.NOFOLLOW_LINKS) != null);
            show("read", () -> Files.readAllBytes(Path.of(name)).length);
            show("list", () -> Files.list(Path.of(name)).count());
            show("canonical", () -> new File(name + "/../a/./b").getCanonicalPath().replace(here, "."));
            show("old list", () -> new File(name).list() == null);
        }
        show("output in a file", () -> new FileOutputStream("file/below"));
        show("output to a folder", () -> new FileOutputStream("folder"));
        show("new file", () -> new File("missing/new").createNewFile());
        show("existing file", () -> new File("file").createNewFile() + " " + new File("folder").createNewFile());
        show("delete", () -> Files.deleteIfExists(folder));
        show("old delete", () -> folder.toFile().delete());
        show("make folder", () -> Files.createDirectory(file));
        show("not a link", () -> Files.readSymbolicLink(file));
        show("no follow", () -> FileChannel.open(Path.of("dangling"), LinkOption.NOFOLLOW_LINKS));
        show("move into itself", () -> Files.move(folder, folder.resolve("sub")));
        show("full device", () -> Files.write(Path.of("/dev/full"), new byte[1]));

        try (RandomAccessFile random = new RandomAccessFile("file", "r")) {
            show("null array", () -> random.read(null, 0, 1));
            show("bad range", () -> random.read(new byte[2], 1, 2));
            show("read only", () -> { random.write(1); return null; });
            show("far away", () -> { random.seek(1L << 40); return random.read() + " " + random.getFilePointer(); });
            show("positional", () -> random.getChannel().read(ByteBuffer.allocate(1), Long.MAX_VALUE - 10));
        }
        FileInputStream input = new FileInputStream("file");
        show("skip", () -> input.skip(4) + " " + input.available() + " " + input.skip(-2) + " " + input.read());
        show("skip before the start", () -> input.skip(-20));
        show("skip past the end", () -> input.skip(100) + " " + input.available() + " " + input.read());
        input.close();
        show("closed", input::read);
        show("closed, nothing asked", () -> input.read(new byte[0]));
        show("closed sync", () -> { input.getFD().sync(); return null; });
    }
}
