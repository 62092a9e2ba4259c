import static jdk.incubator.foreign.CLinker.*;

import java.lang.invoke.*;
import jdk.incubator.foreign.*;

/** `Strlen` for release 17. */
public class IncubatorStrlen {
    static final MethodHandle STRLEN = getInstance().downcallHandle(
        systemLookup().lookup("strlen").get(), MethodType.methodType(long.class, MemoryAddress.class), FunctionDescriptor.of(C_LONG, C_POINTER));

    public static void main(String[] args) throws Throwable {
        if (args.length > 0) getInstance().upcallStub(MethodHandles.zero(void.class), FunctionDescriptor.ofVoid(), ResourceScope.globalScope());
        MemoryAddress text = toCString(Rounds.TEXT, ResourceScope.newConfinedScope()).address();
        Rounds.time(() -> (long) STRLEN.invokeExact(text));
    }
}
