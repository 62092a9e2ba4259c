import java.lang.foreign.*;
import java.lang.invoke.*;

/** Prints the nanoseconds of a hot downcall, as the best of several rounds. Needs release 25. */
public class Strlen {
    static final int ROUNDS = 20, CALLS = 200_000;
    static final String TEXT = "a short string";
    static final Linker LINKER = Linker.nativeLinker();
    static final MethodHandle STRLEN = LINKER.downcallHandle(
        LINKER.defaultLookup().findOrThrow("strlen"), FunctionDescriptor.of(ValueLayout.JAVA_LONG, ValueLayout.ADDRESS));

    /** With the argument `upcall`, an upcall stub is alive meanwhile. */
    public static void main(String[] args) throws Throwable {
        if (args.length > 0) LINKER.upcallStub(MethodHandles.zero(void.class), FunctionDescriptor.ofVoid(), Arena.global());
        MemorySegment text = Arena.ofConfined().allocateFrom(TEXT);
        long best = Long.MAX_VALUE;
        for (int round = 0; round < ROUNDS; round++) {
            long start = System.nanoTime(), total = 0;
            for (int call = 0; call < CALLS; call++) total += (long) STRLEN.invokeExact(text);
            best = Math.min(best, System.nanoTime() - start);
            if (total != (long) CALLS * TEXT.length()) throw new AssertionError(total);
        }
        System.out.println((double) best / CALLS);
    }
}
