import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.lang.reflect.*;

/** A method may leave only the monitors that it entered, and must leave them all before it returns. */
public class UnbalancedMonitors {
    /** Each `notify` is patched into `monitorenter`, and each `notifyAll` into `monitorexit`. */
    public static class Loose {
        public static void enters(Object lock) { lock.notify(); }
        public static void leaves(Object lock) { lock.notifyAll(); }
        public static synchronized void leavesItsOwn(Object lock) { lock.notifyAll(); }
        public static boolean balancedInFact(Object lock) {
            for (int i = 0; i < 3; i++) lock.notify();
            for (int i = 0; i < 3; i++) lock.notifyAll();
            return true;
        }
    }

    public static void main(String[] args) throws Exception {
        String text = new String(Loose.class.getResourceAsStream("UnbalancedMonitors$Loose.class").readAllBytes(), ISO_8859_1);
        // The first `aload_0; invokevirtual` is that of notify, and the other that of notifyAll.
        for (String instruction : new String[] {"\u00c2", "\u00c3"}) {
            int call = text.indexOf("*\u00b6");
            text = text.replace(text.substring(call, call + 4), "*" + instruction + "\0\0");
        }
        byte[] bytes = text.getBytes(ISO_8859_1);
        Class<?> loose = new ClassLoader() {
            final Class<?> defined = defineClass(null, bytes, 0, bytes.length);
        }.defined;
        for (String name : "enters leaves leavesItsOwn balancedInFact".split(" ")) {
            Object outer = new Object();
            synchronized (outer) {
                try {
                    System.out.print(name + ": " + loose.getMethod(name, Object.class).invoke(null, name.equals("leaves") ? outer : loose));
                } catch (InvocationTargetException e) {
                    System.out.print(name + ": " + e.getCause().getClass());
                }
                System.out.println(" " + Thread.holdsLock(loose) + " " + Thread.holdsLock(outer));
            }
        }
    }
}
