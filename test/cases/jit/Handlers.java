// Exceptions that compiled code throws, catches and passes on, and stacks that are inspected while it runs.
// flags: -XX:-OmitStackTraceInFastThrow
import java.util.Arrays;
import java.util.stream.Collectors;

public class Handlers {
  static final Object lock = new Object();
  static int finished;

  static final class Signal extends RuntimeException {
    Signal() {
      super(null, null, false, false);
    }
  }

  static synchronized int throwing(int i) {
    if (i % 3 == 0) throw new Signal();
    if (i > 50_000 && i % 7 == 0) throw new IllegalStateException("late");
    return i;
  }

  static int passing(int i, int depth) {
    synchronized (lock) {
      try {
        return depth == 0 ? throwing(i) : passing(i, depth - 1) + 1;
      } catch (ArithmeticException never) {
        return -1;
      } finally {
        finished++;
      }
    }
  }

  static String traced(int depth, int[] array) {
    if (depth > 0) return traced(depth - 1, array);
    try {
      return "" + array[0];
    } catch (NullPointerException | ArrayIndexOutOfBoundsException e) {
      return e.getClass().getName() + Arrays.toString(e.getStackTrace());
    }
  }

  static String walked(int depth) {
    if (depth > 0) return walked(depth - 1);
    StackWalker walker = StackWalker.getInstance();
    // The inner walk begins and ends in the middle of the outer one.
    return walker.walk(frames -> frames.skip(1).map(frame -> frame.getLineNumber() + ":" + walker.walk(inner -> inner.findFirst()).get().getLineNumber())
        .collect(Collectors.joining()));
  }

  public static void main(String[] args) {
    long sum = 0;
    for (int i = 0; i < 60_000; i++) {
      try {
        sum += passing(i, i % 4);
      } catch (Signal signal) {
        sum += 2;
      } catch (IllegalStateException e) {
        sum += Arrays.hashCode(e.getStackTrace()) == 0 ? 0 : e.getStackTrace().length + e.getStackTrace()[1].getLineNumber();
      }
    }
    System.out.println(sum + " " + finished + " " + Thread.holdsLock(lock) + " " + Thread.holdsLock(Handlers.class));

    int[][] arrays = {{1}, {2}, {3}, {4}, {5}, {6}, {}, null};
    int hash = 0;
    for (int i = 0; i < 6000; i++) hash = 31 * hash + traced(i % 9, arrays[i % 8]).hashCode();
    System.out.println(hash);
    for (int i = 0; i < 400; i++) hash = 31 * hash + walked(i % 70).hashCode();
    System.out.println(hash);
  }
}
