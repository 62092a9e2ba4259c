// Classes that do not fit together fail with java's errors and messages. Each check loads altered copies of the classes below.
import java.io.InputStream;
import java.lang.reflect.InvocationTargetException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.function.BiFunction;

public class LinkageErrors {
    /** Defines the classes that it is told to own, from bytes that an editor has seen as Latin-1 text. */
    static class Copier extends ClassLoader {
        static { registerAsParallelCapable(); }

        private final List<String> owned;
        private final BiFunction<String, String, String> editor;

        Copier(BiFunction<String, String, String> editor, String... owned) {
            super("copier", LinkageErrors.class.getClassLoader());
            this.owned = List.of(owned);
            this.editor = editor;
        }

        Copier(String... owned) { this((name, text) -> text, owned); }

        @Override protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            String simpleName = name.substring(name.indexOf('$') + 1);
            if (!owned.contains(simpleName)) return super.loadClass(name, resolve);
            synchronized (getClassLoadingLock(name)) {
                Class<?> loaded = findLoadedClass(name);
                if (loaded != null) return loaded;
                byte[] bytes = editor.apply(simpleName, read(name)).getBytes(StandardCharsets.ISO_8859_1);
                return defineClass(name, bytes, 0, bytes.length);
            }
        }

        Class<?> load(String simpleName) throws ClassNotFoundException { return loadClass("LinkageErrors$" + simpleName); }

        void run(String simpleName) throws Exception { ((Runnable) load(simpleName).getConstructor().newInstance()).run(); }
    }

    static String read(String name) {
        try (InputStream in = ClassLoader.getSystemResourceAsStream(name + ".class")) {
            return new String(in.readAllBytes(), StandardCharsets.ISO_8859_1);
        } catch (java.io.IOException e) {
            throw new AssertionError(e);
        }
    }

    /** Replaces text in one class. */
    static BiFunction<String, String, String> edit(String target, String from, String to) {
        return (name, text) -> name.equals(target) ? text.replace(from, to) : text;
    }

    public interface Check { void run() throws Exception; }

    public static void check(String title, Check check) {
        try {
            check.run();
            System.out.println(title + ": passes");
        } catch (Throwable thrown) {
            Throwable error = thrown instanceof InvocationTargetException ? thrown.getCause() : thrown;
            System.out.println(title + ": " + error.toString().replaceAll("@(0x)?[0-9a-f]+", "@ID"));
        }
    }

    public static class Token { }
    public static class Source { public static Token token; public Token make() { return null; } }
    public interface Maker { Token make(); }
    public interface Factory { static Token make() { return null; } }
    public static class Task implements Runnable { public void run() { } }
    public static class CallsMethod extends Task { public void run() { new Source().make(); } }
    public static class CallsInterface extends Task { public void run() { Factory.make(); } }
    public static class ReadsField extends Task { public void run() { Object token = Source.token; } }
    public static class Overrides extends Source implements Runnable { public Token make() { return null; } public void run() { } }
    public static class Implements extends Task implements Maker { public Token make() { return null; } }
    public static class Inherits extends Source implements Maker, Runnable { public void run() { } }

    static void loaderConstraints() {
        new Token();
        for (String user : List.of("CallsMethod", "CallsInterface", "ReadsField", "Overrides", "Implements", "Inherits")) {
            check(user, () -> {
                Copier loader = new Copier("Token", user, user.equals("Inherits") ? "Maker" : "");
                loader.load("Token");
                loader.run(user);
            });
        }
        check("late load", () -> {
            Copier loader = new Copier("Token", "CallsMethod");
            loader.run("CallsMethod");
            loader.load("Token");
        });
    }

    public static class Secretive { private static int secret; }
    public static class Snoop extends Task { public void run() { Secretive.secret++; } }

    static void nests() {
        check("host in another loader", () -> new Copier("Snoop").run("Snoop"));
        // The bare name of the host follows its length.
        check("missing host", () -> new Copier(edit("Snoop", "\rLinkageErrors", "\rLinkageAbsent"), "Snoop").run("Snoop"));
    }

    public static class Concrete { public void act() { } }
    public abstract static class Abstracts extends Concrete { public abstract void act(); }
    public static class Forgets extends Abstracts implements Runnable { public void act() { } public void run() { System.out.print(""); Caller.call(this); } }
    public static class Caller { public static void call(Concrete target) { target.act(); } public static void call(Partly target) { target.act(); } }
    public interface Partly { void act(); default void rest() { } }
    public static class Omits extends Task implements Partly { public void act() { } public void run() { Caller.call(this); } }

    static void abstractMethods() {
        for (String name : List.of("Forgets", "Omits")) check(name, () -> new Copier(edit(name, "\3act", "\3ACT"), name).run(name));
    }

    public static class Classes { public static void act() { } public static void take(Token token) { } }
    public interface Outline { static void act() { } }
    public static class RefersToClass extends Task { public void run() { Runnable task = Classes::act; } }
    public static class RefersToTaker extends Task { public void run() { java.util.function.Consumer<Token> taker = Classes::take; } }

    static void handleConstants() {
        check("public lookup from another loader", () -> java.lang.invoke.MethodHandles.publicLookup()
            .in(new Copier("Token").load("Token"))
            .findVirtual(Source.class, "make", java.lang.invoke.MethodType.methodType(Token.class)));
        check("special handle of an abstract method", () -> java.lang.invoke.MethodHandles
            .privateLookupIn(Omits.class, java.lang.invoke.MethodHandles.lookup())
            .findSpecial(Partly.class, "act", java.lang.invoke.MethodType.methodType(void.class), Omits.class));
        check("handle of the wrong sort", () -> new Copier(edit("RefersToClass", "$Classes", "$Outline"), "RefersToClass").run("RefersToClass"));
        check("handle of a missing method", () -> new Copier(edit("RefersToTaker", "$Token", "$Taken"), "RefersToTaker").run("RefersToTaker"));
    }

    static class Hidden { }
    public static class Exposes extends Hidden { }
    public static class StandIn { }
    public static class Forger extends StandIn { }

    static void superclasses() {
        check("hidden superclass", () -> new Copier("Exposes").load("Exposes"));
        String accessor = "jdk/internal/reflect/MethodAccessorImpl";
        String standIn = StandIn.class.getName();
        BiFunction<String, String, String> forge = edit("Forger", (char) standIn.length() + standIn, (char) accessor.length() + accessor);
        check("forged accessor", () -> new Copier(forge, "Forger").load("Forger"));
    }

    public sealed static class Closed permits Listed { }
    public static final class Listed extends Closed { }
    public record Pair<T>(T first, List<T> rest) { }

    static String withVersion(String text, int major) { return text.substring(0, 7) + (char) major + text.substring(8); }

    static void attributes() {
        check("attributes of later versions", () -> {
            Copier loader = new Copier((name, text) -> withVersion(text, 54), "Closed", "Token");
            System.out.println(loader.load("Closed").isSealed() + " " + loader.load("Token").getNestHost().getName());
        });
        for (var component : Pair.class.getRecordComponents()) {
            System.out.println(component.getAccessor().toGenericString() + " " + (component.getGenericSignature() == "TT;"));
        }
        // The file ends with the flags of its one inner class entry.
        check("inner module", () -> new Copier((name, text) -> text.substring(0, text.length() - 2) + "\u0080\t", "Token").load("Token"));
        check("module descriptor", () -> {
            byte[] bytes = Object.class.getModule().getResourceAsStream("module-info.class").readAllBytes();
            new Copier((name, text) -> new String(bytes, StandardCharsets.ISO_8859_1), "Token").load("Token");
        });
    }

    public interface Callee {
        private void secret() { }
        default void open() { }
        static void callPrivate(Callee callee) { callee.secret(); }
        // Only a later javac makes this an interface call.
        static void callInherited(Callee callee) { callee.hashCode(); }
    }
    public interface Refined extends Callee { default void callSuper() { Callee.super.open(); } }
    public static class Honest implements Refined { }
    public static class Impost implements Callee { }
    public static class Passes extends Task {
        public void run() {
            for (int i = 0; i < 100_000; i++) {
                Honest honest = new Honest();
                Callee.callPrivate(honest);
                Callee.callInherited(honest);
                honest.callSuper();
            }
            check("inherited method", () -> Callee.callInherited(new Impost()));
            Callee.callPrivate(new Impost());
        }
    }

    /** The verifier takes any object for an interface, so the call has to notice. */
    static void receivers() {
        check("private method", () -> new Copier(edit("Impost", "$Callee", "$Partly"), "Impost", "Passes").run("Passes"));
    }

    public static class Twin { static void meet(Twin other) { } void greet() { meet(this); } }

    /** In a descriptor, the name of a hidden class means the ordinary class of that name. */
    static void hiddenTwin() throws Exception {
        byte[] nested = read(Token.class.getName()).getBytes(StandardCharsets.ISO_8859_1);
        try {
            System.out.println(java.lang.invoke.MethodHandles.lookup().defineHiddenClass(nested, true).lookupClass().getDeclaringClass());
        } catch (LinkageError e) {
            System.out.println("outer class of a hidden class: " + e.getClass());
        }
        try {
            java.lang.invoke.MethodHandles.lookup().defineHiddenClass(read(Twin.class.getName()).getBytes(StandardCharsets.ISO_8859_1), true);
        } catch (VerifyError e) {
            System.out.println(e.getMessage().lines().findFirst().get());
        }
    }

    public static class Hen extends Nil { }
    public static class Nil { }
    public static class Egg extends Hen { }

    /** Each thread holds the loader's lock for one class of the circle before either needs the other. */
    static void circleInParallel() throws Exception {
        CountDownLatch bothLocked = new CountDownLatch(2);
        Copier loader = new Copier((name, text) -> {
            bothLocked.countDown();
            while (bothLocked.getCount() > 0) Thread.yield();
            return text.replace("$Nil", "$Egg");
        }, "Hen", "Egg");
        Class<?>[] errors = new Class<?>[2];
        Thread[] threads = new Thread[2];
        for (int i = 0; i < 2; i++) {
            int index = i;
            threads[i] = new Thread(() -> {
                try {
                    loader.load(index == 0 ? "Hen" : "Egg");
                } catch (Throwable e) {
                    errors[index] = e.getClass();
                }
            });
            threads[i].start();
        }
        for (Thread thread : threads) thread.join();
        System.out.println(List.of(errors));
    }

    static void wide(long aa, long ab, long ac, long ad, long ae, long af, long ag, long ah, long ai, long aj, long ak, long al, long am, long an, long ao, long ap,
            long ba, long bb, long bc, long bd, long be, long bf, long bg, long bh, long bi, long bj, long bk, long bl, long bm, long bn, long bo, long bp, Object last) {
        last.hashCode();
    }

    public static void main(String[] args) throws Exception {
        loaderConstraints();
        nests();
        abstractMethods();
        handleConstants();
        superclasses();
        attributes();
        hiddenTwin();
        receivers();
        check("circle", () -> new Copier(edit("Hen", "$Nil", "$Egg"), "Hen", "Egg").load("Hen"));
        circleInParallel();
        int[][][][][][] deep = new int[1][1][1][1][1][];
        check("deep null", () -> deep[0][0][0][0][0][0]++);
        check("late parameter", () -> wide(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, null));
    }
}
