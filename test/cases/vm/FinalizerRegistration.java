// An object is finalizable once the constructor of Object has run for it, and not when it is allocated.
import java.util.concurrent.atomic.AtomicIntegerArray;

@SuppressWarnings({"deprecation", "removal"})
public class FinalizerRegistration {
    enum Origin { WHOLE, FAILED_BEFORE_SUPER, FAILED_AFTER_SUPER, CLONED, HOT }

    static final AtomicIntegerArray finalized = new AtomicIntegerArray(Origin.values().length);
    static volatile Object sink;

    static class Base {
        Base(boolean checked) { }
    }

    static class Plain extends Base {
        Plain() { super(true); }
    }

    static class Mortal extends Base implements Cloneable {
        // An object that no constructor has touched counts as the kind that must not be finalized.
        Origin origin;

        Mortal(Origin origin) {
            super(refuse(origin == Origin.FAILED_BEFORE_SUPER));
            this.origin = origin;
            refuse(origin == Origin.FAILED_AFTER_SUPER);
        }

        Mortal copy() throws CloneNotSupportedException { return (Mortal) clone(); }

        @Override protected void finalize() {
            finalized.incrementAndGet((origin == null ? Origin.FAILED_BEFORE_SUPER : origin).ordinal());
        }
    }

    static boolean refuse(boolean fails) {
        if (fails) throw new IllegalStateException();
        return true;
    }

    static void makeGarbage() throws Exception {
        for (Origin origin : new Origin[] {Origin.FAILED_BEFORE_SUPER, Origin.FAILED_AFTER_SUPER}) {
            try { new Mortal(origin); } catch (IllegalStateException expected) { }
        }
        new Mortal(Origin.WHOLE).copy().origin = Origin.CLONED;
        // The shared constructor is compiled for plain objects, and then meets the others.
        for (int i = 0; i < 400_000; i++) sink = i > 200_000 && i % 100 == 0 ? new Mortal(Origin.HOT) : new Plain();
        sink = null;
    }

    public static void main(String[] args) throws Exception {
        Thread maker = new Thread(() -> {
            try { makeGarbage(); } catch (Exception e) { throw new AssertionError(e); }
        });
        maker.start();
        maker.join();
        for (int round = 0; round < 3; round++) {
            System.gc();
            System.runFinalization();
            Thread.sleep(20);
        }
        for (Origin origin : Origin.values()) System.out.println(origin + " " + finalized.get(origin.ordinal()));
    }
}
