import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.*;
import java.util.*;
import java.util.concurrent.CountDownLatch;
import java.util.function.IntUnaryOperator;
import java.util.zip.*;

/**
 * `Scale WORKLOAD COUNT` uses that many of something, and prints its CPU milliseconds and peak resident kilobytes.
 * `Scale pack JARS CLASSES` makes jars of that many classes each in the current folder.
 */
public class Scale {
    /** Copies of it differ in their number. */
    public static class Part000000 implements IntUnaryOperator {
        @Override
        public int applyAsInt(int value) {
            return value + getClass().getName().length();
        }
    }

    static String partName(int number) {
        return "Part" + Integer.toString(1_000_001 + number).substring(1);
    }

    static void pack(int jars, int classesEach) throws IOException {
        byte[] template = Scale.class.getResourceAsStream("Scale$Part000000.class").readAllBytes();
        String text = new String(template, StandardCharsets.ISO_8859_1);
        for (int jar = 0; jar < jars; jar++) {
            try (var out = new ZipOutputStream(Files.newOutputStream(Path.of(jar + ".jar")))) {
                for (int each = 0; each < classesEach; each++) {
                    String name = partName(jar * classesEach + each);
                    out.putNextEntry(new ZipEntry("Scale$" + name + ".class"));
                    out.write(text.replace("Part000000", name).getBytes(StandardCharsets.ISO_8859_1));
                }
            }
        }
    }

    static int use(int part) throws ReflectiveOperationException {
        return ((IntUnaryOperator) Class.forName("Scale$" + partName(part)).getConstructor().newInstance()).applyAsInt(part);
    }

    static boolean isOpen;

    /** All are alive at once: first parked with a deadline, and then waiting in one monitor. */
    static void threads(int count) throws InterruptedException {
        Object gate = new Object();
        CountDownLatch started = new CountDownLatch(count), waiting = new CountDownLatch(count);
        List<Thread> threads = new ArrayList<>();
        for (int each = 0; each < count; each++) {
            threads.add(new Thread(() -> {
                try {
                    started.countDown();
                    started.await(10, java.util.concurrent.TimeUnit.MINUTES);
                    synchronized (gate) {
                        waiting.countDown();
                        while (!isOpen) gate.wait();
                    }
                } catch (InterruptedException e) {
                    throw new AssertionError(e);
                }
            }));
        }
        threads.forEach(Thread::start);
        waiting.await();
        synchronized (gate) {
            isOpen = true;
            gate.notifyAll();
        }
        for (Thread thread : threads) thread.join();
    }

    record Node(Node next, int value) {}

    /** Builds lists that stay alive, and then replaces each of them twice. */
    static void objects(int count) {
        int length = 100;
        Node[] lists = new Node[count / length];
        for (int round = 0; round < 3; round++) {
            for (int list = 0; list < lists.length; list++) {
                lists[list] = null;
                for (int each = 0; each < length; each++) lists[list] = new Node(lists[list], each);
            }
        }
        System.gc();
        java.lang.ref.Reference.reachabilityFence(lists);
    }

    public static void main(String[] args) throws Exception {
        int count = Integer.parseInt(args[1]);
        switch (args[0]) {
            case "pack" -> pack(count, Integer.parseInt(args[2]));
            case "classes" -> { for (int part = 0; part < count; part++) use(part); }
            // The last jar's class, so that every jar is opened and searched.
            case "jars" -> use(count - 1);
            case "threads" -> threads(count);
            case "objects" -> objects(count);
            default -> throw new IllegalArgumentException(args[0]);
        }
        System.out.println(ProcessHandle.current().info().totalCpuDuration().orElseThrow().toMillis());
        for (String line : Files.readAllLines(Path.of("/proc/self/status"))) {
            if (line.startsWith("VmHWM:")) System.out.println(line.replaceAll("\\D", ""));
        }
    }
}
