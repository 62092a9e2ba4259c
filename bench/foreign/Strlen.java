import java.lang.foreign.*;
import java.lang.invoke.*;

/** Times a downcall on release 25. */
public class Strlen {
    static final Linker LINKER = Linker.nativeLinker();
    static final MethodHandle STRLEN = LINKER.downcallHandle(
        LINKER.defaultLookup().findOrThrow("strlen"), FunctionDescriptor.of(ValueLayout.JAVA_LONG, ValueLayout.ADDRESS));

    /** With the argument `upcall`, an upcall stub is alive meanwhile. */
    public static void main(String[] args) throws Throwable {
        if (args.length > 0) LINKER.upcallStub(MethodHandles.zero(void.class), FunctionDescriptor.ofVoid(), Arena.global());
        MemorySegment text = Arena.ofConfined().allocateFrom(Rounds.TEXT);
        Rounds.time(() -> (long) STRLEN.invokeExact(text));
    }
}
