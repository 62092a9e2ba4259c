// Producer and consumer threads: hand-offs through a blocking queue and a monitor, with locks, atomics and ConcurrentHashMap.
import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.concurrent.locks.*;

public class Pipeline {
    static final int ROUNDS = 120000;
    static final int WORKERS = 2, BATCH = 64;
    static final int[] END = {};

    static final class Mailbox<T> {
        private final Deque<T> items = new ArrayDeque<>();

        synchronized void put(T item) throws InterruptedException {
            while (items.size() == 64) wait();
            items.add(item);
            notifyAll();
        }

        synchronized T take() throws InterruptedException {
            while (items.isEmpty()) wait();
            notifyAll();
            return items.remove();
        }
    }

    static final BlockingQueue<int[]> requests = new ArrayBlockingQueue<>(64);
    static final Mailbox<Long> replies = new Mailbox<>();
    static final ConcurrentHashMap<Integer, Long> totals = new ConcurrentHashMap<>();
    static final AtomicLong handled = new AtomicLong();
    static final AtomicInteger largest = new AtomicInteger();
    static final Lock histogramLock = new ReentrantLock();
    static final long[] histogram = new long[32];

    static Void produce() throws InterruptedException {
        Random random = new Random(13);
        for (int round = 0; round < ROUNDS; round++) {
            int[] batch = new int[1 + random.nextInt(BATCH)];
            for (int i = 0; i < batch.length; i++) batch[i] = random.nextInt(1 << 30);
            requests.put(batch);
        }
        for (int i = 0; i < WORKERS; i++) requests.put(END);
        return null;
    }

    static Void work() throws InterruptedException {
        for (int[] batch = requests.take(); batch != END; batch = requests.take()) {
            long receipt = 0;
            for (int event : batch) {
                totals.merge(event % 5000, (long) (event >> 16), Long::sum);
                receipt = receipt * 31 + event;
            }
            handled.addAndGet(batch.length);
            largest.accumulateAndGet(batch[0], Math::max);
            histogramLock.lock();
            try {
                histogram[(int) (receipt & 31)] += batch.length;
            } finally {
                histogramLock.unlock();
            }
            replies.put(receipt);
        }
        return null;
    }

    public static void main(String[] args) throws Exception {
        ExecutorService pool = Executors.newFixedThreadPool(1 + WORKERS);
        List<Future<Void>> tasks = new ArrayList<>();
        tasks.add(pool.submit(Pipeline::produce));
        for (int i = 0; i < WORKERS; i++) tasks.add(pool.submit(Pipeline::work));
        long receipts = 0;
        for (int round = 0; round < ROUNDS; round++) receipts += replies.take();
        for (Future<Void> task : tasks) task.get();
        pool.shutdown();
        System.out.println("handled " + handled + " largest " + largest + " receipts " + receipts);
        System.out.println("totals " + new ArrayList<>(new TreeMap<>(totals).values()).hashCode() + " histogram " + Arrays.hashCode(histogram));
    }
}
