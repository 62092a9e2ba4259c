// jdk: 25
// flags: --enable-native-access=ALL-UNNAMED -Djdk.virtualThreadScheduler.parallelism=2
import static java.lang.foreign.ValueLayout.*;

import java.lang.foreign.*;
import java.lang.invoke.*;
import java.nio.ByteBuffer;
import java.nio.channels.Pipe;
import java.util.*;

/** Functions of C that wait, thread-local state in C, and callbacks from threads that C started. */
public class WaitingCalls {
    static final Linker LINKER = Linker.nativeLinker();
    static final Arena ARENA = Arena.global();
    static final MethodHandle SEM_INIT = c("sem_init", JAVA_INT, ADDRESS, JAVA_INT, JAVA_INT);
    static final MethodHandle SEM_WAIT = c("sem_wait", JAVA_INT, ADDRESS);
    static final MethodHandle SEM_POST = c("sem_post", JAVA_INT, ADDRESS);
    static final MethodHandle SELF = c("pthread_self", JAVA_LONG);
    static final MethodHandle CREATE = c("pthread_create", JAVA_INT, ADDRESS, JAVA_LONG, ADDRESS, JAVA_LONG);
    static final MethodHandle JOIN = c("pthread_join", JAVA_INT, JAVA_LONG, ADDRESS);
    static Pipe pipe;
    static volatile Thread attached;

    interface Action { void run() throws Throwable; }

    static MethodHandle c(String name, MemoryLayout result, MemoryLayout... parameters) {
        return LINKER.downcallHandle(LINKER.defaultLookup().findOrThrow(name), FunctionDescriptor.of(result, parameters));
    }

    static Thread start(Thread.Builder builder, Action action) {
        return builder.start(() -> {
            try { action.run(); } catch (Throwable t) { t.printStackTrace(); }
        });
    }

    static MemorySegment semaphore() throws Throwable {
        MemorySegment semaphore = ARENA.allocate(32, 8);
        SEM_INIT.invoke(semaphore, 0, 0);
        return semaphore;
    }

    /** Runs on a thread of C's. It waits for input, and calls C again. */
    static long inThreadOfC(long argument) {
        try {
            attached = Thread.currentThread();
            pipe.source().read(ByteBuffer.allocate(1));
            System.gc();
            System.out.println("daemon " + attached.isDaemon() + " in " + attached.getThreadGroup().getName() + ", given " + argument);
            return (long) SELF.invokeExact();
        } catch (Throwable t) {
            throw new AssertionError(t);
        }
    }

    public static void main(String[] args) throws Throwable {
        // Returning at once many times says nothing about the next call.
        MemorySegment gate = semaphore();
        for (int i = 0; i < 3000; i++) {
            SEM_POST.invoke(gate);
            SEM_WAIT.invoke(gate);
        }
        List<Thread> waiters = new ArrayList<>();
        for (int i = 0; i < 20; i++) waiters.add(start(i == 0 ? Thread.ofVirtual() : Thread.ofPlatform(), () -> SEM_WAIT.invoke(gate)));
        Thread.sleep(50);
        System.gc();
        for (Thread waiter : waiters) SEM_POST.invoke(gate);
        for (Thread waiter : waiters) waiter.join();

        long self = (long) SELF.invokeExact();
        start(Thread.ofPlatform(), () -> System.out.println("another thread in C: " + ((long) SELF.invokeExact() != self))).join();
        System.out.println("the same thread in C: " + ((long) SELF.invokeExact() == self));

        pipe = Pipe.open();
        MethodHandle body = MethodHandles.lookup().findStatic(WaitingCalls.class, "inThreadOfC", MethodType.methodType(long.class, long.class));
        MemorySegment thread = ARENA.allocate(JAVA_LONG), result = ARENA.allocate(JAVA_LONG);
        CREATE.invoke(thread, 0L, LINKER.upcallStub(body, FunctionDescriptor.of(JAVA_LONG, JAVA_LONG), ARENA), 7L);
        start(Thread.ofPlatform(), () -> {
            Thread.sleep(50);
            pipe.sink().write(ByteBuffer.allocate(1));
        });
        JOIN.invoke(thread.get(JAVA_LONG, 0), result);
        System.out.println("its calls ran on that thread: " + (result.get(JAVA_LONG, 0) == thread.get(JAVA_LONG, 0)));
        attached.join();

        // A thread that is still in C does not hold up the exit.
        start(Thread.ofPlatform().daemon(), () -> SEM_WAIT.invoke(gate));
        Thread.sleep(50);
    }
}
