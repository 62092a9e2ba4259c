// jdk: 25
// flags: --enable-native-access=ALL-UNNAMED
// exit: 7

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.ref.WeakReference;
import java.util.concurrent.CountDownLatch;

/** A callback from C may block in any way that other Java threads or the collector can end. */
public class BlockingCallbacks {
    static final Linker LINKER = Linker.nativeLinker();
    static final Object LOCK = new Object();

    public interface Body {
        void run() throws Throwable;
    }

    static void belowC(Body body) throws Throwable {
        var target = MethodHandles.lookup().findStatic(BlockingCallbacks.class, "call", MethodType.methodType(void.class, Body.class));
        var stub = LINKER.upcallStub(target.bindTo(body), FunctionDescriptor.ofVoid(), Arena.global());
        var once = LINKER.downcallHandle(
                LINKER.defaultLookup().findOrThrow("pthread_once"), FunctionDescriptor.of(JAVA_INT, ADDRESS, ADDRESS));
        once.invoke(Arena.global().allocate(JAVA_INT), stub);
    }

    static void call(Body body) {
        try {
            body.run();
        } catch (Throwable failure) {
            System.out.println(failure);
        }
    }

    static Thread start(Body body) {
        return Thread.ofPlatform().start(() -> call(body));
    }

    public static void main(String[] args) throws Throwable {
        belowC(() -> {
            Thread.sleep(5);
            var weak = new WeakReference<>(new Object());
            System.gc();
            System.out.println("slept; collected: " + weak.refersTo(null));
        });

        var held = new CountDownLatch(1);
        start(() -> {
            synchronized (LOCK) {
                held.countDown();
                Thread.sleep(200);
            }
        });
        held.await();
        belowC(() -> {
            synchronized (LOCK) {
                System.out.println("got a contended lock");
            }
        });

        belowC(() -> {
            start(() -> belowC(() -> start(() -> System.out.println("innermost")).join())).join();
            System.out.println("outermost");
        });

        Runtime.getRuntime().addShutdownHook(new Thread(() -> System.out.println("hook")));
        belowC(() -> System.exit(7));
    }
}
