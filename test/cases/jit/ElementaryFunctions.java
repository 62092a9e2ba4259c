// Math's functions stay within an ulp of StrictMath's, are exact where they must be, and agree on special arguments.
import java.util.Random;
import java.util.function.DoubleBinaryOperator;
import java.util.function.DoubleSupplier;

public class ElementaryFunctions {
  static final double[] SPECIAL = {
    0, -0.0, 1, -1, 2, Double.NaN, 1 / 0.0, -1 / 0.0, Double.MIN_VALUE, Double.MIN_NORMAL, Double.MAX_VALUE, Math.PI, Math.PI / 2,
    Math.nextUp(1.0), Math.nextDown(1.0), 699.9, 709.7, 710, -699.9, -745, 0x1p20, 1e22, 0.5, 1e-300,
  };

  static boolean isClose(double a, double b) {
    boolean isOrdinary = Double.isFinite(b) && b != 0;
    return isOrdinary ? Math.abs(a - b) <= Math.ulp(b) : Double.compare(a, b) == 0;
  }

  static void check(String name, DoubleBinaryOperator quick, DoubleBinaryOperator strict, DoubleSupplier xs, DoubleSupplier ys) {
    int far = 0;
    for (double x : SPECIAL) for (double y : SPECIAL) if (!isClose(quick.applyAsDouble(x, y), strict.applyAsDouble(x, y))) far++;
    for (int i = 0; i < 50_000; i++) {
      double x = xs.getAsDouble(), y = ys.getAsDouble();
      if (!isClose(quick.applyAsDouble(x, y), strict.applyAsDouble(x, y))) far++;
    }
    System.out.println(name + " " + far);
  }

  public static void main(String[] args) {
    Random random = new Random(3);
    DoubleSupplier signed = () -> Math.scalb(random.nextDouble() - 0.5, random.nextInt(50) - 25);
    DoubleSupplier positive = () -> random.nextBoolean() ? Math.abs(1 + signed.getAsDouble()) : Math.scalb(random.nextDouble(), random.nextInt(2000) - 1000);
    check("sin", (x, y) -> Math.sin(x), (x, y) -> StrictMath.sin(x), signed, signed);
    check("cos", (x, y) -> Math.cos(x), (x, y) -> StrictMath.cos(x), signed, signed);
    check("exp", (x, y) -> Math.exp(x), (x, y) -> StrictMath.exp(x), signed, signed);
    check("log", (x, y) -> Math.log(x), (x, y) -> StrictMath.log(x), positive, signed);
    check("pow", Math::pow, StrictMath::pow, positive, signed);

    int unlike = 0;
    for (int i = 0; i < 50_000; i++) {
      double base = positive.getAsDouble(), exponent = random.nextInt(41) - 20;
      if (Math.pow(-base, exponent) != (exponent % 2 == 0 ? 1 : -1) * Math.pow(base, exponent)) unlike++;
    }
    System.out.println("pow of a negative base " + unlike + " " + Math.pow(-8, 1 / 3.0));

    int inexact = 0;
    for (long base = 2; base < 3000; base++)
      for (long power = 1, exponent = 0; power < 1L << 51; power *= base, exponent++) if (Math.pow(base, exponent) != power) inexact++;
    System.out.println(inexact + " " + Math.log(1) + " " + Math.exp(0) + " " + Math.exp(1) + " " + Math.pow(2, -30) + " " + Math.pow(1e6, 0.5));
  }
}
