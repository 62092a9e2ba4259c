// jdk: 25
import java.util.*;
import java.util.concurrent.*;

/** A virtual thread that waits for a monitor, or in one, gives up its carrier and shows the right state. */
public class VirtualMonitors {
    static final Object LOCK = new Object();
    static int entered;

    static void awaitState(Thread thread, Thread.State state) throws InterruptedException {
        while (thread.getState() != state) Thread.sleep(1);
    }

    public static void main(String[] args) throws Exception {
        List<Thread> threads = new ArrayList<>();
        synchronized (LOCK) {
            for (int i = 0; i < 300; i++) threads.add(Thread.startVirtualThread(() -> { synchronized (LOCK) { entered++; } }));
            for (Thread thread : threads) awaitState(thread, Thread.State.BLOCKED);
            System.out.println("all blocked, entered " + entered);
        }
        for (Thread thread : threads) thread.join();
        System.out.println("entered " + entered);

        FutureTask<String> timed = new FutureTask<>(() -> { synchronized (LOCK) { LOCK.wait(20); return "timed out, holds " + Thread.holdsLock(LOCK); } });
        Thread.startVirtualThread(timed);
        System.out.println(timed.get());

        Thread waiter = Thread.startVirtualThread(() -> {
            synchronized (LOCK) {
                try { LOCK.wait(); } catch (InterruptedException e) { System.out.println("interrupted, flag " + Thread.interrupted()); }
            }
        });
        awaitState(waiter, Thread.State.WAITING);
        waiter.interrupt();
        waiter.join();

        Thread thrower = Thread.ofVirtual().uncaughtExceptionHandler((thread, e) -> System.out.println("handled " + e)).start(() -> { throw new Error("out"); });
        thrower.join();
    }
}
