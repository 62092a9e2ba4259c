// An AST interpreter with megamorphic calls: expressions through an interface, statements through an abstract class.
import java.util.Random;

public class Interpreter {
    static final int ROUNDS = 650;
    static final int SLOTS = 8;

    interface Expr { int eval(Frame frame); }

    static final class Frame {
        final int[] slots = new int[SLOTS];
        long trace;
    }

    record Literal(int value) implements Expr { public int eval(Frame f) { return value; } }
    record Variable(int slot) implements Expr { public int eval(Frame f) { return f.slots[slot]; } }
    record Add(Expr a, Expr b) implements Expr { public int eval(Frame f) { return a.eval(f) + b.eval(f); } }
    record Subtract(Expr a, Expr b) implements Expr { public int eval(Frame f) { return a.eval(f) - b.eval(f); } }
    record Multiply(Expr a, Expr b) implements Expr { public int eval(Frame f) { return a.eval(f) * b.eval(f); } }
    record Remainder(Expr a, Expr b) implements Expr { public int eval(Frame f) { return a.eval(f) % (b.eval(f) | 1); } }
    record Xor(Expr a, Expr b) implements Expr { public int eval(Frame f) { return a.eval(f) ^ b.eval(f); } }
    record Less(Expr a, Expr b) implements Expr { public int eval(Frame f) { return a.eval(f) < b.eval(f) ? 1 : 0; } }
    record Call(Expr body, Expr argument) implements Expr {
        public int eval(Frame f) {
            Frame callee = new Frame();
            java.util.Arrays.fill(callee.slots, argument.eval(f));
            return body.eval(callee);
        }
    }

    abstract static class Statement { abstract void run(Frame frame); }

    static Statement assign(int slot, Expr value) {
        return new Statement() { void run(Frame f) { f.slots[slot] += value.eval(f); } };
    }

    static Statement emit(Expr value) {
        return new Statement() { void run(Frame f) { f.trace = f.trace * 31 + value.eval(f); } };
    }

    static Statement branch(Expr test, Statement then, Statement otherwise) {
        return new Statement() { void run(Frame f) { (test.eval(f) != 0 ? then : otherwise).run(f); } };
    }

    static Statement repeat(int times, Statement body) {
        return new Statement() { void run(Frame f) { for (int i = 0; i < times; i++) body.run(f); } };
    }

    static Statement block(Statement... statements) {
        return new Statement() { void run(Frame f) { for (Statement statement : statements) statement.run(f); } };
    }

    static Expr expression(Random random, int depth) {
        if (depth <= 0) return random.nextInt(3) == 0 ? new Literal(random.nextInt(1000)) : new Variable(random.nextInt(SLOTS));
        Expr a = expression(random, depth - 1), b = expression(random, depth - 1 - random.nextInt(2));
        return switch (random.nextInt(9)) {
            case 0, 1, 2 -> new Add(a, b);
            case 3 -> new Subtract(a, b);
            case 4 -> new Multiply(a, b);
            case 5 -> new Remainder(a, b);
            case 6 -> new Xor(a, b);
            case 7 -> new Less(a, b);
            default -> new Call(a, b);
        };
    }

    static Statement statement(Random random, int depth) {
        if (depth == 0) return random.nextInt(4) == 0 ? emit(expression(random, 2)) : assign(random.nextInt(SLOTS), expression(random, 3));
        return switch (random.nextInt(4)) {
            case 0 -> branch(new Less(expression(random, 1), expression(random, 1)), statement(random, depth - 1), statement(random, depth - 1));
            case 1 -> repeat(2 + random.nextInt(3), statement(random, depth - 1));
            default -> block(statement(random, depth - 1), statement(random, depth - 1), statement(random, depth - 1));
        };
    }

    public static void main(String[] args) {
        Random random = new Random(9);
        long traces = 0, variables = 0;
        for (int round = 0; round < ROUNDS; round++) {
            Frame frame = new Frame();
            for (int slot = 0; slot < SLOTS; slot++) frame.slots[slot] = random.nextInt();
            repeat(1500, statement(random, 3)).run(frame);
            traces = traces * 31 + frame.trace;
            variables = variables * 31 + java.util.Arrays.hashCode(frame.slots);
        }
        System.out.println("traces " + Long.toHexString(traces));
        System.out.println("variables " + Long.toHexString(variables));
    }
}
