// jdk: 25
// flags: --enable-native-access=ALL-UNNAMED
import static java.lang.foreign.MemoryLayout.*;
import static java.lang.foreign.ValueLayout.*;

import java.lang.foreign.*;
import java.lang.invoke.*;

/** Each form of downcall from compiled code: first while C cannot call back, and then while it does. */
public class HotCalls {
    static final int ROUNDS = 40_000;
    static final Linker LINKER = Linker.nativeLinker();
    static final Arena ARENA = Arena.ofConfined();

    static MethodHandle c(String name, FunctionDescriptor descriptor, Linker.Option... options) {
        return LINKER.downcallHandle(LINKER.defaultLookup().findOrThrow(name), descriptor, options);
    }

    static final MemoryLayout DIVISION = structLayout(JAVA_LONG, JAVA_LONG);
    static final MethodHandle LDEXPF = c("ldexpf", FunctionDescriptor.of(JAVA_FLOAT, JAVA_FLOAT, JAVA_INT));
    static final MethodHandle FMA = c("fma", FunctionDescriptor.of(JAVA_DOUBLE, JAVA_DOUBLE, JAVA_DOUBLE, JAVA_DOUBLE));
    static final MethodHandle HTONS = c("htons", FunctionDescriptor.of(JAVA_SHORT, JAVA_SHORT));
    static final MethodHandle LDIV = c("ldiv", FunctionDescriptor.of(DIVISION, JAVA_LONG, JAVA_LONG));
    static final MethodHandle MEMCPY = c("memcpy", FunctionDescriptor.ofVoid(ADDRESS, ADDRESS, JAVA_LONG), Linker.Option.critical(true));
    static final MethodHandle CLOSE = c("close", FunctionDescriptor.of(JAVA_INT, JAVA_INT), Linker.Option.critical(true), Linker.Option.captureCallState("errno"));
    static final MethodHandle SNPRINTF = c("snprintf",
        FunctionDescriptor.of(JAVA_INT, ADDRESS, JAVA_LONG, ADDRESS, JAVA_INT, JAVA_INT, JAVA_INT, JAVA_DOUBLE, JAVA_LONG, JAVA_INT), Linker.Option.firstVariadicArg(3));
    static final FunctionDescriptor UNARY = FunctionDescriptor.of(JAVA_LONG, JAVA_LONG);
    static final MethodHandle ANY_UNARY = LINKER.downcallHandle(UNARY);
    static final MemorySegment SCRATCH = ARENA.allocate(100, 8), FORMAT = ARENA.allocateFrom("%d %d %d %g %ld %d");
    static final SegmentAllocator REUSING = SegmentAllocator.prefixAllocator(SCRATCH);
    static byte[] garbage;

    interface Step { long run(int i) throws Throwable; }

    static void repeat(String label, Step step) throws Throwable {
        long hash = 0;
        for (int i = 0; i < ROUNDS; i++) hash = hash * 31 + step.run(i);
        System.out.println(label + ": " + hash);
    }

    static long collecting(long value) {
        garbage = new byte[1000];
        if (value % 10_000 == 0) System.gc();
        return value * 3;
    }

    static MemorySegment unary = LINKER.defaultLookup().findOrThrow("labs");

    public static void main(String[] args) throws Throwable {
        repeat("float", i -> Float.floatToIntBits((float) LDEXPF.invokeExact(i / 7f, -i % 9)));
        repeat("double", i -> Double.doubleToLongBits((double) FMA.invokeExact(i / 7.0, -0.1, 1e-3)));
        repeat("short", i -> (short) HTONS.invokeExact((short) -i));
        repeat("two registers", i -> {
            MemorySegment result = (MemorySegment) LDIV.invokeExact(REUSING, Long.MIN_VALUE + i, i + 2L);
            return result.get(JAVA_LONG, 0) ^ result.get(JAVA_LONG, 8);
        });
        repeat("stack", i -> (int) SNPRINTF.invokeExact(SCRATCH, 100L, FORMAT, 1, -2, i, i / 4.0, -1L << 40, -i) + SCRATCH.getString(0).hashCode());
        repeat("heap", i -> {
            int[] ints = { i, -i, 0 };
            MEMCPY.invokeExact(SCRATCH, MemorySegment.ofArray(ints), 8L);
            MEMCPY.invokeExact(MemorySegment.ofArray(ints).asSlice(8), SCRATCH.asSlice(4), 4L);
            return ints[2];
        });
        repeat("errno on the heap", i -> {
            int[] state = new int[1];
            return (int) CLOSE.invokeExact(MemorySegment.ofArray(state), -1) + 2 * state[0];
        });
        Step callUnary = i -> {
            String kept = "kept " + i % 3;
            return (long) ANY_UNARY.invokeExact(unary, (long) -i) + kept.hashCode();
        };
        repeat("pointer to C", callUnary);
        unary = LINKER.upcallStub(MethodHandles.lookup().findStatic(HotCalls.class, "collecting", UNARY.toMethodType()), UNARY, ARENA);
        repeat("pointer to Java", callUnary);
    }
}
