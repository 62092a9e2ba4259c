// Deep or tangled class files must neither overflow the stack of the VM itself nor take exponential time.
import java.io.*;
import java.lang.invoke.MethodHandles;
import java.lang.reflect.*;
import java.util.*;
import java.util.concurrent.Callable;

public class Nesting {
    static final int DEPTH = Integer.getInteger("depth", 1000);
    /** HotSpot takes exponential time over more. */
    static final int RUNGS = Integer.getInteger("rungs", 16);
    static final int PUBLIC = 0x1, STATIC = 0x8, INTERFACE = 0x601;
    static final int ACONST_NULL = 1, LDC_W = 19, ALOAD_0 = 42, ARETURN = 176, RETURN = 177, GETSTATIC = 178, INVOKEVIRTUAL = 182, INVOKESPECIAL = 183;
    static final int ALOAD_1 = 43, ENTER = 194, EXIT = 195;
    static final String OBJECT = "java/lang/Object", ANY = "Ljava/lang/Object;";

    /** Items that a class file lists after their count. */
    static class Table extends ByteArrayOutputStream {
        int items;

        Table u2(int... values) {
            for (int value : values) write(new byte[] {(byte) (value >> 8), (byte) value}, 0, 2);
            return this;
        }

        Table append(Table other) {
            u2(other.items).writeBytes(other.toByteArray());
            return this;
        }
    }

    static class Builder {
        final String name;
        final Table pool = new Table(), header = new Table(), fields = new Table(), methods = new Table(), bootstraps = new Table();

        Builder(int flags, String name, String superName, String... interfaces) {
            this.name = name;
            pool.items = 1;
            header.u2(flags, type(name), type(superName), interfaces.length);
            for (String each : interfaces) header.u2(type(each));
        }

        int constant(int tag, int... operands) {
            pool.write(tag);
            pool.u2(operands);
            return pool.items++;
        }

        int text(String text) {
            int index = constant(1, text.length());
            pool.writeBytes(text.getBytes());
            return index;
        }

        int type(String name) { return constant(7, text(name)); }
        int nameAndType(String name, String type) { return constant(12, text(name), text(type)); }
        int fieldRef(String owner, String name) { return constant(9, type(owner), nameAndType(name, ANY)); }
        int methodRef(String owner, String name, String type) { return constant(10, type(owner), nameAndType(name, type)); }

        int staticHandle(int method) {
            pool.write(15);
            pool.write(6);
            pool.u2(method);
            return pool.items++;
        }

        Builder staticField(String name) {
            fields.u2(PUBLIC | STATIC, text(name), text(ANY), 0).items++;
            return this;
        }

        Builder method(int flags, String name, String type, int... code) {
            methods.u2(flags, text(name), text(type), 1, text("Code"), 0, 12 + code.length, 1, 2, 0, code.length).items++;
            for (int each : code) methods.write(each);
            methods.u2(0, 0);
            return this;
        }

        Builder constructor(String superName) {
            int parent = methodRef(superName, "<init>", "()V");
            return method(PUBLIC, "<init>", "()V", ALOAD_0, INVOKESPECIAL, parent >> 8, parent, RETURN);
        }

        Builder getter(int opcode, int index) {
            return method(PUBLIC | STATIC, "get", "()" + ANY, opcode, index >> 8, index, ARETURN);
        }

        byte[] bytes() {
            Table attributes = new Table().u2(text("BootstrapMethods"), (2 + bootstraps.size()) >> 16, 2 + bootstraps.size()).append(bootstraps);
            attributes.items = 1;
            Table file = new Table().u2(0xcafe, 0xbabe, 0, 55).append(pool);
            file.writeBytes(header.toByteArray());
            return file.append(fields).append(methods).append(attributes).toByteArray();
        }
    }

    static class Definer extends ClassLoader {
        Class<?> define(Builder builder) {
            byte[] bytes = builder.bytes();
            return defineClass(null, bytes, 0, bytes.length);
        }
    }

    static Object superclasses() throws Exception {
        Definer loader = new Definer();
        Class<?> root = loader.define(new Builder(PUBLIC, "C1", OBJECT).constructor(OBJECT).staticField("field"));
        for (int level = 2; level < DEPTH; level++) {
            loader.define(new Builder(PUBLIC, "C" + level, "C" + (level - 1)).constructor("C" + (level - 1)));
        }
        Builder last = new Builder(PUBLIC, "Last", "C" + (DEPTH - 1)).constructor("C" + (DEPTH - 1));
        Class<?> leaf = loader.define(last.getter(GETSTATIC, last.fieldRef("Last", "field")));
        Object instance = leaf.getConstructor().newInstance();
        return root.isInstance(instance) + " " + instance.equals(instance) + " " + leaf.getDeclaredMethod("get").invoke(null);
    }

    /** Each interface extends all of the level above it, so that the paths to the top multiply with each level. */
    static Object superinterfaces(int levels, int width) throws Exception {
        Definer loader = new Definer();
        String[] above = {};
        for (int level = 1; level < levels; level++) {
            String[] names = new String[width];
            for (int each = 0; each < width; each++) {
                names[each] = "I" + level + "_" + each;
                loader.define(new Builder(INTERFACE, names[each], OBJECT, above));
            }
            above = names;
        }
        Class<?> leaf = loader.define(new Builder(PUBLIC, "Last", OBJECT, above).constructor(OBJECT));
        return loader.loadClass("I1_0").isInstance(leaf.getConstructor().newInstance());
    }

    /** A method of another package overrides none of many that are visible only in theirs. */
    static Object hiddenOverrides() throws Exception {
        Definer loader = new Definer();
        Builder first = new Builder(PUBLIC, "a/C0", OBJECT).constructor(OBJECT).method(0, "own", "()" + ANY, ACONST_NULL, ARETURN);
        int own = first.methodRef("a/C0", "own", "()" + ANY);
        Class<?> root = loader.define(first.method(PUBLIC, "call", "()" + ANY, ALOAD_0, INVOKEVIRTUAL, own >> 8, own, ARETURN));
        String parent = "a/C0";
        for (int level = 1; level < 100; parent = "a/C" + level++) {
            loader.define(new Builder(PUBLIC, "a/C" + level, parent).constructor(parent).method(0, "own", "()" + ANY, ACONST_NULL, ARETURN));
        }
        Class<?> leaf = loader.define(new Builder(PUBLIC, "b/Last", parent).constructor(parent).method(0, "own", "()" + ANY, ALOAD_0, ARETURN));
        return root.getMethod("call").invoke(leaf.getConstructor().newInstance());
    }

    static Object unnestedMonitors() throws Exception {
        Builder builder = new Builder(PUBLIC, "Monitors", OBJECT).method(PUBLIC | STATIC, "run", "(" + ANY + ANY + ")V",
                ALOAD_0, ENTER, ALOAD_1, ENTER, ALOAD_0, ENTER, ALOAD_1, ENTER, ALOAD_0, EXIT, ALOAD_0, EXIT, ALOAD_1, EXIT, ALOAD_1, EXIT, RETURN);
        Method run = new Definer().define(builder).getMethod("run", Object.class, Object.class);
        Object first = new Object(), second = new Object();
        synchronized (first) {
            run.invoke(null, first, second);
            return Thread.holdsLock(first) + " " + Thread.holdsLock(second);
        }
    }

    public static Object increment(MethodHandles.Lookup lookup, String name, Class<?> type, Object argument) {
        return argument instanceof Integer count ? count + 1 : 1;
    }

    /** Each dynamic constant is the argument of the next. In a circle, the first is its own. */
    static Object constants(int count, boolean isCircle) throws Exception {
        Builder builder = new Builder(PUBLIC, "Constants", OBJECT);
        String type = "(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;Ljava/lang/Class;" + ANY + ")" + ANY;
        int handle = builder.staticHandle(builder.methodRef("Nesting", "increment", type));
        int name = builder.nameAndType("value", ANY);
        int argument = isCircle ? builder.pool.items : handle;
        for (int each = 0; each < count; each++) {
            builder.bootstraps.u2(handle, 1, argument);
            argument = builder.constant(17, builder.bootstraps.items++, name);
        }
        return new Definer().define(builder.getter(LDC_W, argument)).getMethod("get").invoke(null);
    }

    static void show(String what, Callable<Object> action) {
        try {
            System.out.println(what + ": " + action.call());
        } catch (Throwable thrown) {
            Throwable cause = thrown instanceof InvocationTargetException ? thrown.getCause() : thrown;
            System.out.println(what + ": " + cause.getClass().getName());
        }
    }

    public static void main(String[] args) {
        show("superclasses", Nesting::superclasses);
        show("superinterfaces", () -> superinterfaces(DEPTH, 1));
        show("a ladder of interfaces", () -> superinterfaces(RUNGS, 2));
        show("hidden overrides", Nesting::hiddenOverrides);
        show("unnested monitors", Nesting::unnestedMonitors);
        show("nested constants", () -> constants(100, false));
        show("constants in a circle", () -> constants(3, true));
        show("constants nested without reason", () -> constants(30_000, false));
        for (int dimensions : new int[] {255, 256, 60_000}) {
            show(dimensions + " dimensions by name", () -> Class.forName("[".repeat(dimensions) + "I").getName().length());
            int[] lengths = new int[dimensions];
            Arrays.fill(lengths, 1);
            show(dimensions + " dimensions made", () -> Array.newInstance(int.class, lengths).getClass().getName().length());
        }
        show("a name of many parts", () -> Class.forName("a.".repeat(30_000) + "A", false, null));
        show("a name beyond any constant", () -> Class.forName("a.".repeat(5_000_000) + "A", false, null));
    }
}
