// java.io.File and java.nio.file on Windows: errors, times, attributes, owners, stores, appending, sharing and watches.
// host: windows
// stderr: ignore
import static java.nio.file.StandardOpenOption.*;
import static java.nio.file.StandardWatchEventKinds.*;

import java.io.*;
import java.nio.ByteBuffer;
import java.nio.channels.*;
import java.nio.file.*;
import java.nio.file.attribute.*;
import java.util.*;
import java.util.concurrent.*;

public class FileSystem {
  static void show(String what, Callable<Object> action) {
    try {
      System.out.println(what + ": " + action.call());
    } catch (Exception e) {
      System.out.println(what + ": " + e);
    }
  }

  static void files() throws Exception {
    File file = new File("plain.txt");
    show("create", () -> file.createNewFile() + " " + file.createNewFile() + " " + new File("NUL").exists());
    show("create in nothing", () -> new File("none\\x").createNewFile());
    show("open nothing", () -> new FileInputStream("none\\x"));
    show("open a folder", () -> new FileInputStream("."));
    show("time", () -> file.setLastModified(1_234_567_890_123L) + " " + file.lastModified());
    show("read-only", () -> file.setReadOnly() + " " + file.canWrite() + " " + file.setWritable(true) + " " + file.canWrite());
    show("rights", () -> file.setReadable(false) + " " + file.setExecutable(true) + " " + file.canExecute());
    show("folders", () -> new File("a/b").mkdirs() + " " + Arrays.toString(new File("a").list()) + " " + file.list());
    show("rename", () -> new File("a/b").renameTo(new File("a/C")) + " " + new File("A/c/../c/none").getCanonicalPath().endsWith("\\a\\C\\none"));
    show("delete", () -> new File("a").delete() + " " + new File("a/c").delete());
    show("roots", () -> Arrays.asList(File.listRoots()).contains(new File("C:\\")) + " " + (file.getTotalSpace() > 0));
    show("drive", () -> new File("C:x").getAbsolutePath());
    show("long path", () -> {
      File deep = new File("long-folder-name/".repeat(20));
      deep.mkdirs();
      new FileOutputStream(new File(deep, "f")).close();
      return Arrays.toString(deep.list()) + new File(deep, "f").delete();
    });
    show("append", () -> {
      try (var one = new FileOutputStream(file, true); var other = FileChannel.open(file.toPath(), APPEND)) {
        one.write('a');
        other.write(new ByteBuffer[] {ByteBuffer.wrap("b".getBytes()), ByteBuffer.wrap("c".getBytes())});
        one.write('d');
        return Files.readString(file.toPath()) + other.position();
      }
    });
    show("random access", () -> {
      try (var random = new RandomAccessFile(file, "rwd")) {
        random.seek(9);
        random.write(1);
        random.setLength(6);
        random.getFD().sync();
        return random.length() + " " + random.getFilePointer() + " " + random.read();
      }
    });
  }

  static void paths() throws Exception {
    Path path = Path.of("plain.txt");
    show("exists already", () -> Files.createFile(path));
    show("not empty", () -> Files.deleteIfExists(Path.of("long-folder-name")));
    show("copy", () -> Files.size(Files.copy(path, Path.of("copy.txt"), StandardCopyOption.COPY_ATTRIBUTES)));
    show("link", () -> Files.isSameFile(path, Files.createLink(Path.of("linked.txt"), path)));
    show("time", () -> Files.getLastModifiedTime(Files.setLastModifiedTime(path, FileTime.fromMillis(86_400_000))));
    show("access", () -> Files.isReadable(path) + " " + Files.isWritable(path) + " " + Files.isExecutable(path));
    show("owner", () -> Files.getOwner(path));
    show("list of rights", () -> Files.getFileAttributeView(path, AclFileAttributeView.class).getAcl());
    show("account", () -> path.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName("Everyone"));
    show("store", () -> Files.getFileStore(path).type() + " " + Files.getFileStore(path).getBlockSize());
    show("type", () -> Files.probeContentType(Path.of("page.html")));
    show("listing", () -> Files.list(Path.of(".")).map(Path::toString).filter(name -> name.endsWith(".txt")).sorted().toList());
    show("delete on close", () -> {
      Files.newByteChannel(Path.of("brief"), CREATE, WRITE, DELETE_ON_CLOSE).close();
      return Files.exists(Path.of("brief"));
    });
    show("in use", () -> {
      try (var in = new FileInputStream("copy.txt")) {
        return Files.move(Path.of("copy.txt"), Path.of("moved.txt"));
      }
    });
    show("transfer", () -> {
      try (var from = FileChannel.open(path); var to = FileChannel.open(Path.of("target"), CREATE, WRITE)) {
        return from.transferTo(1, 4, to) + " " + to.truncate(3).size();
      }
    });
  }

  static Object watch() throws Exception {
    Path folder = Files.createDirectory(Path.of("watched"));
    try (WatchService service = folder.getFileSystem().newWatchService()) {
      folder.register(service, ENTRY_CREATE, ENTRY_DELETE);
      Files.createFile(folder.resolve("new"));
      WatchKey key = service.take();
      WatchEvent<?> event = key.pollEvents().get(0);
      key.cancel();
      return event.kind() + " " + event.context();
    }
  }

  public static void main(String[] args) throws Exception {
    files();
    paths();
    show("watch", FileSystem::watch);
  }
}
