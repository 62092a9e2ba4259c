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

    static void callWithoutKoffi() {
        System.out.println(Arena.global().allocateFrom("segments work").getString(0));
        Runnable[] uses = { () -> LINKER.defaultLookup().find("strlen"), () -> LINKER.downcallHandle(UNARY), () -> newStub(Arena.global()) };
        for (Runnable use : uses) {
            try { use.run(); } catch (UnsatisfiedLinkError e) { System.out.println(e.getMessage()); }
        }
    }

    public static void main(String[] args) throws Throwable {
        switch (args[0]) {
            case "critical" -> LINKER.downcallHandle(newStub(Arena.global()), UNARY, Linker.Option.critical(false)).invoke(1L);
            case "koffi" -> callWithoutKoffi();
            default -> throw new IllegalArgumentException(args[0]);
        }
    }
}
