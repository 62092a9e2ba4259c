// Times to the nanosecond, owners, stores, extended attributes and directory streams that follow a renamed folder.
// exact: 2020-|2200-|extended|removed|relative|left
import java.io.*;
import java.nio.ByteBuffer;
import java.nio.file.*;
import java.nio.file.attribute.*;
import java.time.Instant;
import java.util.*;
import java.util.concurrent.Callable;

public class FileMetadata {
    static void show(String label, Callable<?> action) {
        try {
            System.out.println(label + ": " + action.call());
        } catch (Exception e) {
            System.out.println(label + ": " + e);
        }
    }

    public static void main(String[] args) throws Exception {
        Path file = Files.writeString(Path.of("é ü"), "text");
        for (String time : List.of("2023-11-14T22:13:20.123Z", "2001-01-01T00:00:00.000001Z", "2020-02-29T12:00:00.123456789Z", "1970-01-01T00:00:00Z", "2200-01-01T00:00:00.007Z")) {
            show(time, () -> Files.getLastModifiedTime(Files.setLastModifiedTime(file, FileTime.from(Instant.parse(time)))));
        }
        int wrong = 0;
        for (long millis = 1_700_000_000_000L; millis < 1_700_000_001_000L; millis += 7) {
            wrong += file.toFile().setLastModified(millis) && file.toFile().lastModified() == millis ? 0 : 1;
        }
        System.out.println(wrong + " times changed on the way");
        show("copy", () -> Files.getLastModifiedTime(Files.copy(file, Path.of("copy"), StandardCopyOption.COPY_ATTRIBUTES)));

        PosixFileAttributes attributes = Files.readAttributes(file, PosixFileAttributes.class);
        UserPrincipalLookupService accounts = FileSystems.getDefault().getUserPrincipalLookupService();
        show("owner", () -> accounts.lookupPrincipalByName(attributes.owner().getName()).equals(attributes.owner()));
        show("group", () -> accounts.lookupPrincipalByGroupName(attributes.group().getName()).equals(attributes.group()));
        show("nobody of that name", () -> accounts.lookupPrincipalByName("no-such-user"));
        show("login", () -> new com.sun.security.auth.module.UnixSystem().getUsername().equals(System.getProperty("user.name")));
        FileStore store = Files.getFileStore(file);
        show("store", () -> store + " " + store.type() + " " + store.getBlockSize() + " " + (store.getTotalSpace() == file.toFile().getTotalSpace()));

        UserDefinedFileAttributeView extended = Files.getFileAttributeView(file, UserDefinedFileAttributeView.class);
        show("extended", () -> extended.write("colour", ByteBuffer.wrap("red".getBytes())) + " " + extended.list() + " " + extended.size("colour"));
        show("removed", () -> { extended.delete("colour"); return extended.size("colour"); });

        Path folder = Files.createDirectory(Path.of("before"));
        for (int i = 0; i < 300; i++) {
            Files.createFile(folder.resolve("entry" + i));
        }
        List<String> streamed = Files.list(folder).map(path -> path.getFileName().toString()).toList();
        show("same order", () -> streamed.equals(List.of(folder.toFile().list())) + " " + streamed.size());
        show("relative", () -> {
            try (SecureDirectoryStream<Path> stream = (SecureDirectoryStream<Path>) Files.newDirectoryStream(folder)) {
                Files.move(folder, Path.of("after"));
                stream.deleteFile(Path.of("entry1"));
                stream.move(Path.of("entry2"), stream, Path.of("moved"));
                stream.newByteChannel(Path.of("moved"), Set.of(StandardOpenOption.WRITE)).write(ByteBuffer.allocate(5));
                return stream.getFileAttributeView(Path.of("moved"), BasicFileAttributeView.class).readAttributes().size();
            }
        });
        show("left", () -> new File("after").list().length);
    }
}
