// StrictMath gives the same bits everywhere, for the round and tiny arguments that an engine may treat specially too.
import java.lang.reflect.Method;

public class StrictRoundValues {
    public static void main(String[] args) throws Exception {
        for (String name : "sin cos tan asin acos atan exp expm1 log log10 log1p sinh cosh tanh cbrt".split(" ")) {
            Method function = StrictMath.class.getMethod(name, double.class);
            long hash = 0;
            for (int step = -1500; step <= 1500; step++) {
                for (double x : new double[] {step / 2.0, step / 64.0, step * Math.PI / 4, Math.scalb(1.0, step), Double.parseDouble("1e" + step / 4), Math.scalb(1 + step / 3001.0, step % 64)}) {
                    hash = 31 * hash + function.invoke(null, x).hashCode();
                }
            }
            System.out.println(name + " " + hash);
        }
    }
}
