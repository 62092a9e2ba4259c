import java.util.*;
import java.util.function.IntUnaryOperator;

/** Under -Xcomp, has more methods compiled than the VM keeps code for, and then calls them all again. */
public class MuchCode {
    public static class Step implements IntUnaryOperator {
        public int applyAsInt(int value) { return value + 1; }
    }

    static class Definer extends ClassLoader {
        IntUnaryOperator define(byte[] bytes) throws ReflectiveOperationException {
            return (IntUnaryOperator) defineClass(null, bytes, 0, bytes.length).getConstructor().newInstance();
        }
    }

    public static void main(String[] args) throws Exception {
        byte[] bytes = MuchCode.class.getResourceAsStream("MuchCode$Step.class").readAllBytes();
        List<IntUnaryOperator> steps = new ArrayList<>();
        while (steps.size() < 20_100) steps.add(new Definer().define(bytes));
        int count = 0;
        for (int round = 0; round < 3; round++) {
            for (IntUnaryOperator step : steps) count = step.applyAsInt(count);
        }
        System.out.println("counted " + count);
    }
}
