import java.util.*;
import java.util.zip.*;

/** Threads that spend their time in intrinsics and natives give way, and work that is done in slices gives the same bytes. */
public class BulkWork {
    static volatile int rounds;
    static volatile boolean stop;
    static volatile Object sink;

    /** The worker's progress is the clock. A round takes about a millisecond, and a turn of its own is a few. */
    static void givesWay(String name, Runnable round) throws Exception {
        rounds = 0;
        stop = false;
        Thread worker = new Thread(() -> {
            for (; !stop; rounds++) round.run();
        });
        worker.start();
        int sleeps = 0;
        for (; rounds < 300; sleeps++) Thread.sleep(1);
        stop = true;
        worker.join();
        System.out.println(name + " gives way: " + (sleeps > 2));
    }

    public static void main(String[] args) throws Exception {
        byte[] source = new byte[8 << 20], target = new byte[8 << 20];
        String text = "x".repeat(8 << 20), twin = "x".repeat(8 << 20);
        givesWay("arraycopy", () -> System.arraycopy(source, 0, target, 0, source.length));
        givesWay("fill", () -> Arrays.fill(target, (byte) 1));
        givesWay("equals", () -> sink = text.equals(twin));
        givesWay("checksum", () -> new CRC32().update(source));

        Random random = new Random(1);
        byte[] plain = new byte[1_500_000];
        for (int i = 0; i < plain.length; i++) plain[i] = (byte) (i % 1000 < 900 ? "abc".charAt(random.nextInt(3)) : random.nextInt());
        for (int level : new int[] {0, 1, 4}) {
            Deflater deflater = new Deflater(level);
            deflater.setInput(plain);
            deflater.finish();
            int length = deflater.deflate(target);
            Adler32 sum = new Adler32();
            sum.update(target, 0, length);
            Inflater inflater = new Inflater();
            inflater.setInput(target, 0, length);
            int restored = inflater.inflate(source);
            System.out.println(length + " " + sum.getValue() + " " + inflater.finished() + " " + Arrays.equals(plain, 0, plain.length, source, 0, restored));
        }
    }
}
