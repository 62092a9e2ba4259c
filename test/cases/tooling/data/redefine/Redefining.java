import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.lang.instrument.*;
import java.lang.invoke.*;
import java.lang.reflect.Method;
import java.nio.file.*;
import java.security.ProtectionDomain;
import java.util.*;
import java.util.concurrent.SynchronousQueue;

/** Each folder beside the classes holds another version of `Subject`. */
public class Redefining {
    static final Instrumentation TOOL = Agent.instrumentation;
    static final Subject SUBJECT = new Subject() {};
    static final MethodHandle HANDLE;

    static {
        try {
            HANDLE = MethodHandles.lookup().findVirtual(Subject.class, "value", MethodType.methodType(int.class));
        } catch (ReflectiveOperationException e) {
            throw new AssertionError(e);
        }
    }

    interface Action { void run() throws Exception; }

    static void attempt(String label, Action action) {
        try { action.run(); System.out.println(label + ": done"); } catch (Throwable t) { System.out.println(label + ": " + t); }
    }

    static void redefine(byte[] bytes) throws Exception {
        TOOL.redefineClasses(new ClassDefinition(Subject.class, bytes));
    }

    static byte[] version(String name) throws Exception {
        return Files.readAllBytes(Path.of(name, "Subject.class"));
    }

    static byte[] replace(byte[] bytes, String from, String to) {
        return new String(bytes, ISO_8859_1).replace(from, to).getBytes(ISO_8859_1);
    }

    static long hotSum() throws Throwable {
        long sum = 0;
        for (int i = 0; i < 300_000; i++) sum += SUBJECT.value() + (int) HANDLE.invokeExact(SUBJECT);
        return sum;
    }

    static ClassFileTransformer replacing(String className, String from, String to) {
        return new ClassFileTransformer() {
            @Override public byte[] transform(ClassLoader loader, String name, Class<?> redefined, ProtectionDomain domain, byte[] bytes) {
                if (!className.equals(name)) return null;
                System.out.println("shown " + name + (loader == null ? " of the boot loader" : "") + (redefined == null ? "" : " again"));
                return replace(bytes, from, to);
            }
        };
    }

    static void runningCode() throws Throwable {
        Method method = Subject.class.getDeclaredMethod("value");
        SynchronousQueue<String> queue = new SynchronousQueue<>();
        Throwable early = Subject.trace();
        Thread running = new Thread(() -> Subject.longRunning(queue));
        running.start();
        queue.put("begun");
        System.out.println(hotSum() + " " + method.invoke(SUBJECT) + " " + method.getAnnotations().length);
        redefine(version("second"));
        System.out.println(hotSum() + " " + method.invoke(SUBJECT) + " " + Subject.class.getDeclaredMethod("value").getAnnotations().length);
        queue.put("go on");
        running.join();
        System.out.println(early.getStackTrace()[0].getMethodName() + " " + Subject.trace().getStackTrace()[0] + " " + Subject.count);
    }

    static void refusals() throws Exception {
        for (String name : "method-added method-deleted field-added modifiers supertype class-modifiers".split(" ")) attempt(name, () -> redefine(version(name)));
        attempt("cut", () -> redefine(Arrays.copyOf(version("second"), 200)));
        attempt("another name", () -> redefine(replace(version("second"), "Subject", "Subjekt")));
        // The method that returns 2 now returns that as a reference.
        attempt("unverifiable", () -> redefine(replace(version("second"), "\u0005\u00ac", "\u0005\u00b0")));
        attempt("array", () -> TOOL.retransformClasses(int[].class));
        Runnable lambda = () -> {};
        System.out.println(SUBJECT.value() + " " + TOOL.isModifiableClass(lambda.getClass()) + " " + TOOL.isModifiableClass(String.class));
    }

    static void retransformation() throws Exception {
        ClassFileTransformer own = replacing("Subject", "second text", "edited text");
        TOOL.addTransformer(own, true);
        TOOL.retransformClasses(Subject.class);
        System.out.println(Subject.text());
        TOOL.removeTransformer(own);
        TOOL.retransformClasses(Subject.class);
        System.out.println(Subject.text());

        TOOL.addTransformer(replacing("java/util/Optional", "Optional.empty", "Optional.hollo"), true);
        System.out.println(Optional.empty());
        TOOL.retransformClasses(Optional.class);
        System.out.println(Optional.empty());
        TOOL.addTransformer(replacing("java/util/concurrent/Phaser", "[phase = ", "[stage = "));
        System.out.println(new java.util.concurrent.Phaser().toString().replaceAll(".*\\[", ""));
    }

    static class Parent { static Parent make() { return new Child(); } }
    static class Child extends Parent { }
    record Pair(List<Byte> first) { }

    static void otherClasses() throws Exception {
        // The new version of a class is still the superclass of its subclasses.
        attempt("parent", () -> TOOL.retransformClasses(Parent.class, java.nio.CharBuffer.class));
        byte[] pair = Files.readAllBytes(Path.of("Redefining$Pair.class"));
        attempt("record", () -> TOOL.redefineClasses(new ClassDefinition(Pair.class, replace(pair, "lang/Byte", "lang/Long"))));
    }

    public static void main(String[] args) throws Throwable {
        System.out.println(TOOL.isRedefineClassesSupported() + " " + TOOL.isRetransformClassesSupported() + " " + TOOL.isNativeMethodPrefixSupported());
        runningCode();
        refusals();
        otherClasses();
        retransformation();
    }
}
