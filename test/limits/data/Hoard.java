import java.lang.reflect.Field;
import java.util.*;
import java.util.concurrent.CountDownLatch;
import java.util.function.IntSupplier;
import sun.misc.Unsafe;

/** Takes each thing that its arguments name until it is refused, and keeps all. Then it lets go, and takes one of each. */
public class Hoard {
    interface Taking {
        void takeOne() throws Exception;
    }

    public static class Plugin implements IntSupplier {
        public int getAsInt() { return 1; }
    }

    static class Definer extends ClassLoader {
        Object define(byte[] bytes) throws ReflectiveOperationException {
            return defineClass(null, bytes, 0, bytes.length).getConstructor().newInstance();
        }
    }

    static final List<Object> plugins = new ArrayList<>();
    static final List<Long> blocks = new ArrayList<>();
    static final List<Thread> threads = new ArrayList<>();
    static final CountDownLatch end = new CountDownLatch(1);
    static Unsafe unsafe;
    static long blockBytes = 1 << 30;

    static void takeMemory() {
        for (; ; blockBytes /= 2) {
            try {
                blocks.add(unsafe.allocateMemory(blockBytes));
                return;
            } catch (OutOfMemoryError e) {
                if (blockBytes == 16) throw e;
            }
        }
    }

    static void takeThread() {
        Thread thread = new Thread(() -> {
            try {
                end.await();
            } catch (InterruptedException e) {
                throw new AssertionError(e);
            }
        });
        thread.start();
        threads.add(thread);
    }

    static int depth(int left) {
        return left == 0 ? 0 : 1 + depth(left - 1);
    }

    public static void main(String[] args) throws Exception {
        Field field = Unsafe.class.getDeclaredField("theUnsafe");
        field.setAccessible(true);
        unsafe = (Unsafe) field.get(null);
        byte[] bytes = Hoard.class.getResourceAsStream("Hoard$Plugin.class").readAllBytes();
        Map<String, Taking> takings = Map.of(
                "memory", Hoard::takeMemory,
                "threads", Hoard::takeThread,
                "classes", () -> plugins.add(new Definer().define(bytes)));
        for (String name : args) {
            int count = 0;
            try {
                for (; ; count++) takings.get(name).takeOne();
            } catch (OutOfMemoryError e) {
                System.out.println(name + " refused after " + count + ": " + e.getMessage());
            }
        }
        plugins.clear();
        for (long block : blocks) unsafe.freeMemory(block);
        end.countDown();
        for (Thread thread : threads) thread.join();
        System.gc();
        for (String name : args) takings.get(name).takeOne();
        System.out.println("recovered " + depth(5000));
    }
}
