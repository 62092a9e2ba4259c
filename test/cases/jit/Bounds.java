/** Bounds checks that look as if they could go, but must still fail on the last call. */
public class Bounds {
    static final int[] TABLE = new int[16];

    static int counted(int[] a) { int sum = 0; for (int i = 0; i < a.length; i++) sum += a[i]; return sum; }
    static int from(int[] a, int start) { int sum = 0; for (int i = start; i < a.length; i++) sum += a[i]; return sum; }
    static int other(int[] a, int[] b) { int sum = 0; for (int i = 0; i < a.length; i++) sum += b[i]; return sum; }
    static int striding(int[] a, int step) { int sum = 0; for (int i = 1; i < a.length; i += step) sum += a[i]; return sum; }
    static int ahead(int[] a, int last) { int sum = 0; for (int i = 0; i < a.length; i++) { if (i == last) i++; sum += a[i]; } return sum; }
    static int masked(int x) { return TABLE[x & 15] + TABLE[x & 16]; }

    static void run(String label, java.util.function.IntUnaryOperator call) {
        long sum = 0;
        try {
            for (int turn = 0; turn <= 60_000; turn++) sum += call.applyAsInt(turn / 60_000);
        } catch (RuntimeException e) {
            System.out.println(label + ": " + e);
        }
        System.out.println(label + ": " + sum);
    }

    public static void main(String[] args) {
        int[] a = {1, 2, 3, 4, 5, 6, 7, 8}, shorter = {1, 2, 3};
        run("counted", last -> counted(last == 0 ? a : null));
        run("from", last -> from(a, -last));
        run("other", last -> other(a, last == 0 ? a : shorter));
        run("striding", last -> striding(a, last == 0 ? 1 : Integer.MAX_VALUE));
        run("ahead", last -> ahead(a, 3 + 4 * last));
        run("masked", last -> masked(7 + 16 * last));
    }
}
