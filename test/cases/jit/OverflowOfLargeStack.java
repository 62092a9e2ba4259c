// flags: -Xss16m

/** Compiled frames reach a full stack by the thousand. If it were moved for each of them, this would run for hours. */
public class OverflowOfLargeStack {
    static final Object LOCK = new Object();

    static void recurse() {
        synchronized (LOCK) {
            recurse();
        }
    }

    public static void main(String[] args) {
        for (int round = 0; round < 3; round++) {
            try {
                recurse();
            } catch (StackOverflowError error) {
                System.out.println("overflowed; still locked: " + Thread.holdsLock(LOCK));
            }
        }
    }
}
