// flags: -Xmx24m
import java.util.*;
import java.util.function.*;

/** Compiled code hands over to the interpreter with everything in place: values, monitors and objects that it never made. */
public class Exits {
    static final int TURNS = 400_000;
    static Object escaped;
    static volatile Object garbage;

    static final class Point {
        int x; long y; double z; byte tag; Object label; Point inner;
        Point(int x, long y) { this.x = x; this.y = y; }
    }

    /** The point exists only if the last turn's branch is taken. */
    static long latePublication(int turn) {
        Point outer = new Point(turn, -turn);
        outer.inner = new Point(7, 1L << 40);
        outer.label = "label";
        int[] pair = {turn, 2};
        for (int i = 0; i < 3; i++) { outer.z += 0.5; outer.tag += 100; }
        if (turn == TURNS - 1) escaped = new Object[] {outer, outer, pair};
        return outer.x + outer.y + outer.tag + pair[1];
    }

    /** Collections stop this loop again and again while its iterator and accumulator are only values. */
    static long acrossPauses(List<Integer> numbers) {
        Point total = new Point(0, 0);
        total.label = new StringBuilder("kept");
        for (int number : numbers) {
            garbage = new byte[200];
            total.y += number;
        }
        return total.y + total.label.toString().length();
    }

    static synchronized int locked(int turn, int[] table) { return table[turn < TURNS - 1 ? 0 : 1]; }

    static long nestedLoops(int size) {
        long sum = 0;
        double scale = 1;
        for (int i = 0; i < size; i++) {
            int j = 0;
            do {
                for (int k = 0; k < size * size; k++) sum += (long) (k * scale) ^ j;
            } while (++j < 3);
            scale += 0.25;
        }
        return sum;
    }

    static long loopInHandler() {
        try {
            throw new IllegalStateException();
        } catch (IllegalStateException e) {
            long sum = 0;
            for (int i = 0; i < TURNS; i++) sum += i % 7;
            return sum;
        }
    }

    static long manyArguments(int a, long b, float c, double d, Object e, int f, long g, int h, int i, int j, int k, int l, int m, long n) {
        return a + b + (long) c + (long) d + e.hashCode() + f + g + h + i + j + k + l + m + n;
    }

    static int depth(int n) { return n == 0 ? new Throwable().getStackTrace().length : 1 + depth(n - 1); }

    public static void main(String[] args) {
        long sum = 0;
        for (int turn = 0; turn < TURNS; turn++) sum += latePublication(turn);
        Object[] seen = (Object[]) escaped;
        Point point = (Point) seen[0];
        System.out.println(sum + " " + (seen[0] == seen[1]) + " " + point.x + " " + point.y + " " + point.z + " " + point.tag
            + " " + point.label + " " + point.inner.y + " " + Arrays.toString((int[]) seen[2]));

        List<Integer> numbers = new ArrayList<>();
        for (int i = 0; i < 50_000; i++) numbers.add(i);
        sum = 0;
        for (int round = 0; round < 30; round++) sum += acrossPauses(numbers);
        System.out.println("across pauses: " + sum);

        int[] table = {1};
        try {
            for (int turn = 0; turn < TURNS; turn++) sum += locked(turn, table);
        } catch (ArrayIndexOutOfBoundsException e) {
            System.out.println(sum + " " + e.getStackTrace()[0].getMethodName() + " " + Thread.holdsLock(Exits.class));
        }

        System.out.println("nested: " + nestedLoops(70) + ", in a handler: " + loopInHandler());
        sum = 0;
        for (int i = 0; i < TURNS; i++) sum += manyArguments(i, 1L << 35, 2f, 3.0, "e", 4, -5L, 6, 7, 8, 9, 10, 11, Long.MIN_VALUE);
        System.out.println("many arguments: " + sum);
        sum = 0;
        for (int i = 0; i < 300; i++) sum += depth(i * 3);
        System.out.println("traces: " + sum);

        IntUnaryOperator step = x -> x + 1;
        int value = 0;
        for (int turn = 0; turn < TURNS; turn++) {
            if (turn == TURNS - 10) step = step.andThen(x -> x * 2);
            value = step.applyAsInt(value);
        }
        System.out.println("new receiver: " + value);
    }
}
