import java.util.concurrent.Callable;

/** Stays the same while the classes that it uses change, and with them all that an earlier run linked and compiled. */
public class Main {
    static final int STEP = Integer.getInteger("step", 1);
    static final int[] TABLE = new int[8 * STEP];
    static final Shape SHAPE = STEP == 1 ? new Shape() : new Square();

    static int sum(Shape shape, Parts parts) {
        int total = 0;
        for (int turn = 0; turn < 100; turn++) total += STEP + TABLE.length + SHAPE.sides() + parts.weight + Parts.cost();
        return total + shape.sides();
    }

    static int sidesOf(Shape shape) {
        int total = 0;
        for (int turn = 0; turn < 100; turn++) total += shape.sides();
        return total;
    }

    static void attempt(String what, Callable<Object> action) {
        try {
            System.out.println(what + ": " + action.call());
        } catch (Throwable error) {
            System.out.println(what + ": " + error.getClass().getName());
        }
    }

    public static void main(String[] args) {
        String built = new StringBuilder("only ").append("here").toString();
        System.out.println("interned first: " + (built.intern() == built) + ", then a constant: " + (built == "only here"));
        Shape shape = STEP == 1 ? new Shape() : new Square();
        long total = 0;
        for (int round = 0; round < 5000; round++) total += sum(shape, new Parts()) + sidesOf(shape);
        System.out.println("total " + total);
        attempt("method", () -> new Parts().optional());
        attempt("static field", () -> Parts.count);
        attempt("class", () -> new Optional().toString());
        attempt("class on a null receiver", () -> ((Optional) null).hashCode());
        attempt("type test", () -> (Object) shape instanceof Optional);
        attempt("verification", () -> Upcast.widen().getClass());
    }
}

class Shape {
    int sides() { return 1; }
}

class Square extends Shape {
    int sides() { return 4; }
}

class Upcast {
    static Shape widen() { return new Triangle(); }
}
