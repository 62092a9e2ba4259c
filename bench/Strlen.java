import java.lang.foreign.*;
import java.lang.invoke.MethodHandle;

/** Prints the cost of a hot downcall, as the best of several rounds. Needs release 25. */
public class Strlen {
    static final int ROUNDS = 5, CALLS = 100_000;
    static final Linker LINKER = Linker.nativeLinker();
    static final MethodHandle STRLEN = LINKER.downcallHandle(
        LINKER.defaultLookup().findOrThrow("strlen"), FunctionDescriptor.of(ValueLayout.JAVA_LONG, ValueLayout.ADDRESS));

    public static void main(String[] args) throws Throwable {
        MemorySegment text = Arena.global().allocateFrom("a short string");
        long best = Long.MAX_VALUE, total = 0;
        for (int round = 0; round < ROUNDS; round++) {
            long start = System.nanoTime();
            for (int call = 0; call < CALLS; call++) total += (long) STRLEN.invokeExact(text);
            best = Math.min(best, System.nanoTime() - start);
        }
        System.out.println(best / CALLS + " ns a call, " + total + " bytes");
    }
}
