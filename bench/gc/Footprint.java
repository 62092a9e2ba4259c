import java.nio.file.Files;
import java.nio.file.Path;

/** Keeps LIVE_MB alive, slowly replacing it, while it allocates TOTAL_GB: java Footprint LIVE_MB TOTAL_GB. Linux only. */
public class Footprint {
    static final int SURVIVOR_BYTES = 256, GARBAGE_BYTES = 1024, HEADER_BYTES = 16, GARBAGE_PER_SURVIVOR = 16;
    static volatile Object sink;

    public static void main(String[] args) throws Exception {
        byte[][] survivors = new byte[(int) ((Long.parseLong(args[0]) << 20) / SURVIVOR_BYTES)][];
        for (int i = 0; i < survivors.length; i++) survivors[i] = new byte[SURVIVOR_BYTES - HEADER_BYTES];

        long start = System.nanoTime(), rounds = (Long.parseLong(args[1]) << 30) / GARBAGE_BYTES / GARBAGE_PER_SURVIVOR;
        for (long round = 0; round < rounds; round++) {
            for (int i = 0; i < GARBAGE_PER_SURVIVOR; i++) sink = new byte[GARBAGE_BYTES - HEADER_BYTES];
            survivors[(int) (round * 7919 % survivors.length)] = new byte[SURVIVOR_BYTES - HEADER_BYTES];
        }
        long millis = (System.nanoTime() - start) / 1_000_000;

        for (String line : Files.readAllLines(Path.of("/proc/self/status"))) {
            if (line.startsWith("VmHWM:")) System.out.println("millis=" + millis + " peak_kb=" + line.replaceAll("\\D", ""));
        }
    }
}
