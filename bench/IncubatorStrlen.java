import static jdk.incubator.foreign.CLinker.*;

import java.lang.invoke.*;
import jdk.incubator.foreign.*;

/** `Strlen` for release 17. */
public class IncubatorStrlen {
    static final int ROUNDS = 20, CALLS = 200_000;
    static final String TEXT = "a short string";
    static final MethodHandle STRLEN = getInstance().downcallHandle(
        systemLookup().lookup("strlen").get(), MethodType.methodType(long.class, MemoryAddress.class), FunctionDescriptor.of(C_LONG, C_POINTER));

    public static void main(String[] args) throws Throwable {
        if (args.length > 0) getInstance().upcallStub(MethodHandles.zero(void.class), FunctionDescriptor.ofVoid(), ResourceScope.globalScope());
        MemoryAddress text = toCString(TEXT, ResourceScope.newConfinedScope()).address();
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
