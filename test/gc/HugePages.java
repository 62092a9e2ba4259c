import java.nio.file.*;

/** Allocates so many megabytes, and prints how many of the process's mappings have asked for huge pages. */
public class HugePages {
    public static void main(String[] args) throws Exception {
        byte[] data = new byte[Integer.parseInt(args[0]) << 20];
        System.out.println(Files.lines(Path.of("/proc/self/smaps")).filter(line -> line.matches("VmFlags:.* hg .*")).count());
    }
}
