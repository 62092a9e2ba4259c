// Makes enough calls between separately compiled methods for them to be regrouped, and then gives some of them up.
import java.util.function.IntUnaryOperator;

public class Regrouped {
  static class Shape {
    int weigh(int x) {
      return x <= 0 ? 1 : weigh(x - 1) + 2;
    }
  }

  static class Late extends Shape {
    int weigh(int x) {
      return x ^ 5;
    }
  }

  static int even(int n) {
    return n < 2 ? n : odd(n - 1) + even(n - 2);
  }

  static int odd(int n) {
    return n < 2 ? 1 : even(n - 1) ^ odd(n - 2) + 1;
  }

  static int depthAt(int n) {
    return n == 0 ? new Throwable().getStackTrace().length : depthAt(n - 1);
  }

  static long run(Shape shape, IntUnaryOperator[] steps, int rounds) {
    long sum = 0;
    for (int i = 0; i < rounds; i++) {
      sum += shape.weigh(i & 15) + steps[i % steps.length].applyAsInt(i & 15);
      if (i % 1000 == 0) sum += depthAt(i % 31);
    }
    return sum;
  }

  public static void main(String[] args) {
    IntUnaryOperator[] steps = {x -> even(x), x -> odd(x), x -> even(x) + odd(x), x -> -x, x -> x * x, x -> odd(x / 2)};
    for (int phase = 0; phase < 4; phase++) System.out.println(run(new Shape(), steps, 600_000));
    System.out.println(run(new Late(), steps, 100_000) + " " + even(-3));
  }
}
