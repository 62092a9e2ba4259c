# jdk: 25
# Memory that a program had before it first called C can be handed to C, and no long is mistaken for such an address.
cat > Early.java <<'JAVA'
import static java.lang.foreign.ValueLayout.*;

import java.lang.foreign.*;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.*;

public class Early {
    static long addressFrom(String source) throws Exception {
        byte[] text = "early\0".getBytes();
        if (source.equals("buffer")) return MemorySegment.ofBuffer(kept = ByteBuffer.allocateDirect(6).put(0, text)).address();
        if (source.equals("mapping")) {
            kept = FileChannel.open(Files.write(Path.of("text"), text)).map(FileChannel.MapMode.READ_ONLY, 0, 6);
            return MemorySegment.ofBuffer(kept).address();
        }
        var field = sun.misc.Unsafe.class.getDeclaredField("theUnsafe");
        field.setAccessible(true);
        var unsafe = (sun.misc.Unsafe) field.get(null);
        long address = unsafe.allocateMemory(6);
        unsafe.copyMemory(text, sun.misc.Unsafe.ARRAY_BYTE_BASE_OFFSET, null, address, 6);
        return address;
    }

    static ByteBuffer kept;

    static Object call(String name, long argument) throws Throwable {
        Linker linker = Linker.nativeLinker();
        return linker.downcallHandle(linker.defaultLookup().findOrThrow(name), FunctionDescriptor.of(JAVA_LONG, JAVA_LONG)).invoke(argument);
    }

    public static void main(String[] args) throws Throwable {
        long address = addressFrom(args[0]);
        System.out.println(args[0] + ": " + call("strlen", address) + " " + call("labs", (1L << 60) + 20_000_000));
    }
}
JAVA
"$JDK/bin/javac" Early.java 2> /dev/null
for source in buffer mapping unsafe; do "$JAVA" --enable-native-access=ALL-UNNAMED --sun-misc-unsafe-memory-access=allow Early $source; done
