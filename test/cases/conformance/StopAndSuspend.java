// jdk: 17
// javac: -nowarn -Xlint:-removal
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;

@SuppressWarnings("removal")
public class StopAndSuspend {
    static final Object lock = new Object();
    static final ThreadMXBean bean = ManagementFactory.getThreadMXBean();
    static volatile long turns;

    interface Work { void run() throws Exception; }

    static void spin() { while (true) turns++; }

    static Thread start(String name, Thread.State settled, Work work) throws Exception {
        CountDownLatch started = new CountDownLatch(1);
        Thread thread = new Thread(() -> {
            try {
                started.countDown();
                work.run();
                System.out.println(name + " returns");
            } catch (Throwable e) {
                System.out.println(name + " ends with " + e + ", holding the lock: " + Thread.holdsLock(lock));
            }
        });
        thread.start();
        started.await();
        do Thread.sleep(20); while (thread.getState() != settled);
        return thread;
    }

    static void stop(Thread thread) throws Exception {
        thread.stop();
        thread.join();
    }

    public static void main(String[] args) throws Exception {
        bean.resetPeakThreadCount();
        int live = bean.getThreadCount();
        long total = bean.getTotalStartedThreadCount();

        stop(start("spinner", Thread.State.RUNNABLE, () -> { synchronized (lock) { spin(); } }));
        stop(start("sleeper", Thread.State.TIMED_WAITING, () -> Thread.sleep(100_000)));
        stop(start("waiter", Thread.State.WAITING, () -> { synchronized (lock) { lock.wait(); } }));
        stop(start("parker", Thread.State.WAITING, () -> { while (true) LockSupport.park(); }));
        System.out.println("live " + (bean.getThreadCount() - live) + ", started " + (bean.getTotalStartedThreadCount() - total)
            + ", peak " + (bean.getPeakThreadCount() - live));
        start("self", Thread.State.TERMINATED, () -> Thread.currentThread().stop()).join();

        Thread stillborn = new Thread(() -> System.out.println("a thread that was stopped before its start runs"));
        stillborn.stop();
        stillborn.start();
        stillborn.join();

        Thread spinner = start("suspended spinner", Thread.State.RUNNABLE, StopAndSuspend::spin);
        spinner.suspend();
        long before = turns;
        Thread.sleep(30);
        System.out.println("stands still: " + (turns == before) + " " + bean.getThreadInfo(spinner.getId()).isSuspended());
        spinner.resume();
        while (turns == before) Thread.sleep(1);
        spinner.suspend();
        stop(spinner);

        Thread first;
        Thread second;
        synchronized (lock) {
            first = start("suspended entrant", Thread.State.BLOCKED, () -> { synchronized (lock) { turns++; } });
            second = start("later entrant", Thread.State.BLOCKED, () -> { synchronized (lock) { turns++; } });
            first.suspend();
        }
        second.join();
        first.resume();
        first.join();
    }
}
