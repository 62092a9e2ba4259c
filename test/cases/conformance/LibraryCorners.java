// Places where the library leans on the VM or its natives in ways that ordinary programs seldom show.
// stderr: ignore
// flags: --add-exports java.base/jdk.internal.misc=ALL-UNNAMED
import java.lang.ref.WeakReference;
import java.net.InetAddress;

public class LibraryCorners {
    /** The variable of a loop that has ended keeps nothing alive, but one that is merely not used again does. */
    static void staleVariables() {
        Object kept = new Object();
        Object dropped = new Object();
        WeakReference<Object> toKept = new WeakReference<>(kept);
        WeakReference<Object> toDropped = new WeakReference<>(dropped);
        for (int turn = 0; turn < 2; turn++) {
            Object copy = dropped;
            copy.hashCode();
        }
        dropped = null;
        System.gc();
        System.out.println("cleared: " + (toKept.get() == null) + " " + (toDropped.get() == null));
    }

    /** The same goes for a thread that waits at the start of its loop's next turn. */
    static void staleVariableOfAnotherThread() throws Exception {
        var queue = new java.util.concurrent.LinkedBlockingQueue<Object>();
        Thread consumer = new Thread(() -> {
            try {
                while (true) {
                    Object taken = queue.take();
                    taken.hashCode();
                }
            } catch (InterruptedException end) { }
        });
        queue.add(new Object());
        WeakReference<Object> toTaken = new WeakReference<>(queue.peek());
        consumer.start();
        while (consumer.getState() != Thread.State.WAITING) Thread.sleep(1);
        System.gc();
        System.out.println("cleared in another thread: " + (toTaken.get() == null));
        consumer.interrupt();
    }

    /** The library asks for the time as a distance from a second of its choice, which may be less than 2^32 seconds away. */
    static void clockLimit() throws Exception {
        var adjustment = Class.forName("jdk.internal.misc.VM").getMethod("getNanoTimeAdjustment", long.class);
        long second;
        Object answer;
        do {
            second = System.currentTimeMillis() / 1000;
            answer = adjustment.invoke(null, second + (1L << 32));
        } while (second != System.currentTimeMillis() / 1000);
        System.out.println("too far: " + answer);
    }

    public static class Intruder implements Runnable {
        public void run() {
            try {
                System.out.println(sun.misc.Unsafe.class);
            } catch (SecurityException e) {
                System.out.println(e);
            }
        }
    }

    @SuppressWarnings("removal")
    static void underSecurityManager() throws Exception {
        if (Runtime.version().feature() > 17) return;
        Class.forName("sun.misc.Signal");
        // This loader does not ask the manager, so it is the VM that has to.
        ClassLoader loader = new java.net.URLClassLoader(new java.net.URL[] {LibraryCorners.class.getProtectionDomain().getCodeSource().getLocation()}, null);
        Runnable intruder = (Runnable) loader.loadClass("LibraryCorners$Intruder").getConstructor().newInstance();
        System.setSecurityManager(new SecurityManager());
        System.out.println(InetAddress.getLoopbackAddress());
        System.out.println("in use before the manager: " + sun.misc.Signal.class);
        intruder.run();
        // The library's own classes in restricted packages extend one another.
        System.out.println(java.nio.charset.Charset.forName("x-MacGreek"));
        intruder.run();
    }

    public static void main(String[] args) throws Exception {
        System.out.println("threads in the main group: " + Thread.activeCount());
        System.out.println("heap pools with a usage threshold: " + java.lang.management.ManagementFactory.getMemoryPoolMXBeans().stream()
            .filter(pool -> pool.getType() == java.lang.management.MemoryType.HEAP && pool.isUsageThresholdSupported()).count());
        clockLimit();
        staleVariables();
        staleVariableOfAnotherThread();
        underSecurityManager();
    }
}
