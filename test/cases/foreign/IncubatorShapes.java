// jdk: 17
// javac: --add-modules jdk.incubator.foreign
// flags: --add-modules jdk.incubator.foreign --enable-native-access=ALL-UNNAMED
import static java.lang.invoke.MethodType.methodType;
import static jdk.incubator.foreign.CLinker.*;
import static jdk.incubator.foreign.MemoryLayout.*;

import java.lang.invoke.*;
import java.util.*;
import jdk.incubator.foreign.*;

/** CLinker from compiled code, and structs of each register class through a downcall into an upcall and back. */
public class IncubatorShapes {
    static final ResourceScope SCOPE = ResourceScope.newConfinedScope();
    static final MethodHandle HTONS = c("htons", methodType(short.class, short.class), FunctionDescriptor.of(C_SHORT, C_SHORT));
    static final MethodHandle LOW_BYTE = c("abs", methodType(byte.class, int.class), FunctionDescriptor.of(C_CHAR, C_INT));
    static final MethodHandle LDEXPF = c("ldexpf", methodType(float.class, float.class, int.class), FunctionDescriptor.of(C_FLOAT, C_FLOAT, C_INT));

    static MethodHandle c(String name, MethodType type, FunctionDescriptor descriptor) {
        return getInstance().downcallHandle(systemLookup().lookup(name).get(), type, descriptor);
    }

    static MemorySegment copy(MemorySegment struct) {
        MemorySegment copy = MemorySegment.allocateNative(struct.byteSize(), SCOPE);
        copy.copyFrom(struct);
        return copy;
    }

    static void roundTrip(MemoryLayout layout, long... words) throws Throwable {
        MethodType type = methodType(MemorySegment.class, MemorySegment.class);
        FunctionDescriptor descriptor = FunctionDescriptor.of(layout, layout);
        MemoryAddress stub = getInstance().upcallStub(MethodHandles.lookup().findStatic(IncubatorShapes.class, "copy", type), descriptor, SCOPE);
        SegmentAllocator allocator = SegmentAllocator.ofScope(SCOPE);
        MemorySegment result = (MemorySegment) getInstance().downcallHandle(stub, type, descriptor).invoke(allocator, allocator.allocateArray(C_LONG, words));
        System.out.println(Arrays.toString(result.toLongArray()));
    }

    public static void main(String[] args) throws Throwable {
        long hash = 0;
        for (int i = 0; i < 60_000; i++) {
            hash = hash * 31 + (short) HTONS.invokeExact((short) -i) + (byte) LOW_BYTE.invokeExact(-i);
            hash += Float.floatToIntBits((float) LDEXPF.invokeExact(i / 7f, -i % 9));
        }
        System.out.println(hash);
        roundTrip(structLayout(C_LONG, C_LONG), 1, -2);
        roundTrip(structLayout(C_DOUBLE, C_DOUBLE), 3, 4);
        roundTrip(structLayout(C_LONG, C_DOUBLE), -5, 6);
        roundTrip(structLayout(C_DOUBLE, C_LONG), 7, -8);
        roundTrip(structLayout(C_FLOAT, C_FLOAT), 9);
        roundTrip(structLayout(C_LONG, C_DOUBLE, C_LONG, C_LONG), 10, 11, 12, -13);
    }
}
