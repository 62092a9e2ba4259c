import static java.lang.foreign.ValueLayout.*;

import java.lang.foreign.*;
import java.lang.invoke.*;

/** Does the one thing that its argument names, each of which is beyond a limit of tsjava's. */
public class Misuse {
    static final Linker LINKER = Linker.nativeLinker();
    static final FunctionDescriptor UNARY = FunctionDescriptor.of(JAVA_LONG, JAVA_LONG);

    static MemorySegment newStub(Arena arena) {
        return LINKER.upcallStub(MethodHandles.identity(long.class), UNARY, arena);
    }

    static void exhaustStubs() throws Throwable {
        try (Arena arena = Arena.ofConfined()) {
            while (true) newStub(arena);
        } catch (OutOfMemoryError e) {
            System.out.println(e);
        }
        System.out.println(LINKER.downcallHandle(newStub(Arena.global()), UNARY).invoke(42L));
    }

    static void startThreadInC() throws Throwable {
        FunctionDescriptor type = FunctionDescriptor.of(JAVA_INT, ADDRESS, JAVA_LONG, ADDRESS, JAVA_LONG);
        MethodHandle create = LINKER.downcallHandle(LINKER.defaultLookup().findOrThrow("pthread_create"), type);
        create.invoke(Arena.global().allocate(JAVA_LONG), 0L, newStub(Arena.global()), 0L);
        long start = System.nanoTime();
        while (System.nanoTime() - start < 30e9) Thread.onSpinWait();
    }

    static void callWithoutKoffi() {
        System.out.println(Arena.global().allocateFrom("segments work").getString(0));
        Runnable[] uses = { () -> LINKER.defaultLookup().find("strlen"), () -> LINKER.downcallHandle(UNARY), () -> newStub(Arena.global()) };
        for (Runnable use : uses) {
            try { use.run(); } catch (UnsatisfiedLinkError e) { System.out.println(e.getMessage()); }
        }
    }

    public static void main(String[] args) throws Throwable {
        switch (args[0]) {
            case "stubs" -> exhaustStubs();
            case "thread" -> startThreadInC();
            case "critical" -> LINKER.downcallHandle(newStub(Arena.global()), UNARY, Linker.Option.critical(false)).invoke(1L);
            case "koffi" -> callWithoutKoffi();
            default -> throw new IllegalArgumentException(args[0]);
        }
    }
}
