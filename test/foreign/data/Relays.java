import static java.lang.foreign.ValueLayout.*;

import java.lang.foreign.*;
import java.lang.invoke.*;
import java.nio.file.Path;
import java.util.*;

/**
 * Each argument is a signature: its result and parameters, between commas. A type is one letter of a descriptor, or
 * several for a struct. The C function `relayN` passes its arguments to a callback and returns the answer, and here
 * random values go that way. Prints what did not arrive unchanged, and then the number of values that did.
 */
public class Relays {
    static final Linker LINKER = Linker.nativeLinker();
    static final Arena ARENA = Arena.global();
    static final Random RANDOM = new Random(1);
    static final Map<Character, ValueLayout> SCALARS =
        Map.of('B', JAVA_BYTE, 'S', JAVA_SHORT, 'I', JAVA_INT, 'J', JAVA_LONG, 'F', JAVA_FLOAT, 'D', JAVA_DOUBLE);
    static int unchanged;

    static MemoryLayout layoutOf(String type) {
        if (type.length() == 1) return SCALARS.get(type.charAt(0));
        List<MemoryLayout> members = new ArrayList<>();
        long size = 0, alignment = 1;
        for (char letter : type.toCharArray()) {
            ValueLayout member = SCALARS.get(letter);
            size = pad(members, size, member.byteSize()) + member.byteSize();
            alignment = Math.max(alignment, member.byteSize());
            members.add(member);
        }
        pad(members, size, alignment);
        return MemoryLayout.structLayout(members.toArray(MemoryLayout[]::new));
    }

    static long pad(List<MemoryLayout> members, long size, long alignment) {
        long padding = Math.floorMod(-size, alignment);
        if (padding > 0) members.add(MemoryLayout.paddingLayout(padding));
        return size + padding;
    }

    /** No byte is so large that a number could be a NaN. */
    static Object randomValue(MemoryLayout layout) {
        MemorySegment bytes = ARENA.allocate(layout);
        for (long at = 0; at < bytes.byteSize(); at++) bytes.set(JAVA_BYTE, at, (byte) (RANDOM.nextInt() & ~1));
        return layout instanceof ValueLayout scalar ? scalar.varHandle().get(bytes, 0L) : bytes;
    }

    /** Leaves out the padding, which C need not copy. */
    static Object contentOf(MemoryLayout layout, Object value) {
        if (!(layout instanceof StructLayout struct)) return value;
        List<Object> content = new ArrayList<>();
        long offset = 0;
        for (MemoryLayout member : struct.memberLayouts()) {
            if (member instanceof ValueLayout scalar) content.add(scalar.varHandle().get((MemorySegment) value, offset));
            offset += member.byteSize();
        }
        return content;
    }

    record Call(String signature, FunctionDescriptor type, List<Object> arguments, Object result) {
        void compare(MemoryLayout layout, Object sent, Object received) {
            if (contentOf(layout, sent).equals(contentOf(layout, received))) unchanged++;
            else System.out.println(signature + ": " + contentOf(layout, sent) + " became " + contentOf(layout, received));
        }

        Object answer(Object[] received) {
            for (int i = 0; i < received.length; i++) compare(type.argumentLayouts().get(i), arguments.get(i), received[i]);
            return result;
        }

        void relayThrough(MemorySegment relay) throws Throwable {
            MethodHandle answer = MethodHandles.lookup().bind(this, "answer", MethodType.methodType(Object.class, Object[].class));
            MethodHandle target = answer.asCollector(Object[].class, arguments.size()).asType(type.toMethodType());
            MethodHandle call = LINKER.downcallHandle(relay, type.insertArgumentLayouts(0, ADDRESS));
            if (result instanceof MemorySegment) call = call.bindTo(ARENA);
            Object received = call.bindTo(LINKER.upcallStub(target, type, ARENA)).invokeWithArguments(arguments);
            compare(type.returnLayout().get(), result, received);
        }
    }

    public static void main(String[] signatures) throws Throwable {
        SymbolLookup library = SymbolLookup.libraryLookup(Path.of("librelays.so"), ARENA);
        for (int i = 0; i < signatures.length; i++) {
            List<MemoryLayout> layouts = Arrays.stream(signatures[i].split(",")).map(Relays::layoutOf).toList();
            List<Object> values = layouts.stream().map(Relays::randomValue).toList();
            FunctionDescriptor type = FunctionDescriptor.of(layouts.getFirst(), layouts.stream().skip(1).toArray(MemoryLayout[]::new));
            new Call(signatures[i], type, values.subList(1, values.size()), values.getFirst()).relayThrough(library.findOrThrow("relay" + i));
        }
        System.out.println(unchanged);
    }
}
