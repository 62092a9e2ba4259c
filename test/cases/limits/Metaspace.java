// Classes that are dropped make room for new ones; classes that are kept run into the limit, which can be recovered from.
// flags: -XX:MaxMetaspaceSize=4m -XX:+DisableExplicitGC -Xms256m -Xmx256m
import java.util.*;
import java.util.function.IntSupplier;

public class Metaspace {
    public static class Plugin implements IntSupplier {
        public int getAsInt() { return 1; }
    }

    static class Definer extends ClassLoader {
        IntSupplier define(byte[] bytes) throws ReflectiveOperationException {
            return (IntSupplier) defineClass(null, bytes, 0, bytes.length).getConstructor().newInstance();
        }
    }

    public static void main(String[] args) throws Exception {
        byte[] bytes = Metaspace.class.getResourceAsStream("Metaspace$Plugin.class").readAllBytes();
        int sum = 0;
        for (int i = 0; i < 6_000; i++) sum += new Definer().define(bytes).getAsInt();
        System.out.println("dropped: " + sum);
        List<IntSupplier> kept = new ArrayList<>();
        try {
            while (kept.size() < 100_000) kept.add(new Definer().define(bytes));
        } catch (OutOfMemoryError e) {
            kept.clear();
            System.out.println(e);
        }
        System.out.println("afterwards: " + new Definer().define(bytes).getAsInt());
    }
}
