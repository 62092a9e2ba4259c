// jdk: 25
// flags: --enable-native-access=ALL-UNNAMED
import static java.lang.foreign.MemoryLayout.*;
import static java.lang.foreign.ValueLayout.*;

import java.lang.foreign.*;
import java.lang.invoke.*;
import java.util.*;

/** Structs and unions of each register class keep every bit through a downcall into an upcall, and back. */
public class RoundTrips {
    static final Linker LINKER = Linker.nativeLinker();
    static final Arena ARENA = Arena.ofConfined();
    /** A float with padding that makes the eight bytes a NaN. */
    static final long PADDED_FLOAT = 0xFFFF_FFFF_0000_0000L | Float.floatToIntBits(1.5f);

    static MemorySegment copy(MemorySegment group) { return ARENA.allocate(group.byteSize(), 8).copyFrom(group); }

    static void roundTrip(String label, MemoryLayout layout, long... words) throws Throwable {
        FunctionDescriptor type = FunctionDescriptor.of(layout, layout);
        MemorySegment stub = LINKER.upcallStub(MethodHandles.lookup().findStatic(RoundTrips.class, "copy", type.toMethodType()), type, ARENA);
        MemorySegment sent = ARENA.allocateFrom(JAVA_LONG, words).asSlice(0, layout);
        MemorySegment received = (MemorySegment) LINKER.downcallHandle(stub, type).invoke(ARENA, sent);
        System.out.println(label + ": " + HexFormat.of().formatHex(received.toArray(JAVA_BYTE)));
    }

    public static void main(String[] args) throws Throwable {
        roundTrip("integers", structLayout(JAVA_LONG, JAVA_LONG), 1, -2);
        roundTrip("vectors", structLayout(JAVA_DOUBLE, JAVA_DOUBLE), 3, 4);
        roundTrip("integer and vector", structLayout(JAVA_LONG, JAVA_FLOAT, JAVA_FLOAT), -5, 6);
        roundTrip("padding", structLayout(JAVA_FLOAT, paddingLayout(4), JAVA_LONG), PADDED_FLOAT, -7);
        roundTrip("odd size", structLayout(sequenceLayout(11, JAVA_BYTE)), -8, 0x090A0B);
        roundTrip("vector union", unionLayout(JAVA_FLOAT, JAVA_DOUBLE), Float.floatToIntBits(-2f) & 0xFFFF_FFFFL);
        roundTrip("mixed union", unionLayout(JAVA_DOUBLE, sequenceLayout(4, JAVA_INT)), -12, 13);
        roundTrip("ninety slots", structLayout(sequenceLayout(90, JAVA_LONG)), new Random(1).longs(90).toArray());
    }
}
