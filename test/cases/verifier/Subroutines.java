import java.io.*;
import java.util.*;

/** Assembles old class files, which javac no longer writes: jsr and ret by design, and then at random. */
public class Subroutines extends ClassLoader {
    static final int ACONST_NULL = 1, ICONST_1 = 4, LCONST_1 = 10, FCONST_1 = 12, ILOAD_0 = 26, ILOAD_1 = 27, ILOAD_2 = 28,
        LLOAD_1 = 31, FLOAD_1 = 35, ALOAD_1 = 43, ALOAD_3 = 45, ISTORE_1 = 60, ISTORE_2 = 61, LSTORE_1 = 64, FSTORE_1 = 68,
        ASTORE_1 = 76, ASTORE_2 = 77, ASTORE_3 = 78, POP = 87, POP2 = 88, IINC = 132, IFEQ = 153, GOTO = 167, JSR = 168,
        RET = 169, IRETURN = 172, WIDE = 196;

    public static void main(String[] args) throws Exception {
        int[] twice = {JSR, 0, 8, JSR, 0, 5, ILOAD_0, IRETURN, ASTORE_3, IINC, 0, 10, RET, 3};
        for (int version : new int[] {45, 49, 50, 51}) show("called twice in " + version, version, twice);
        show("untouched variable keeps each caller's type", 49, ICONST_1, ISTORE_1, JSR, 0, 14, ILOAD_1, POP,
            FCONST_1, FSTORE_1, JSR, 0, 7, FLOAD_1, POP, ILOAD_0, IRETURN, ASTORE_3, RET, 3);
        show("touched variable does not", 49, ICONST_1, ISTORE_1, JSR, 0, 5, ILOAD_1, IRETURN, ASTORE_3, FCONST_1, FSTORE_1, RET, 3);
        show("half of a long", 49, LCONST_1, LSTORE_1, JSR, 0, 7, LLOAD_1, POP2, ILOAD_0, IRETURN, ASTORE_2, RET, 2);
        show("nested", 49, JSR, 0, 5, ILOAD_0, IRETURN, ASTORE_3, JSR, 0, 5, RET, 3, ASTORE_2, IINC, 0, 1, RET, 2);
        show("return through two", 49, JSR, 0, 5, ILOAD_0, IRETURN, ASTORE_3, JSR, 0, 3, ASTORE_2, RET, 3);
        show("recursive", 49, JSR, 0, 3, ASTORE_3, JSR, 255, 255, RET, 3);
        show("address loaded", 49, JSR, 0, 3, ASTORE_3, ALOAD_3, POP, ILOAD_0, IRETURN);
        show("address used twice", 49, JSR, 0, 5, RET, 3, ASTORE_3, RET, 3);
        show("integer as address", 49, RET, 0);
        show("nothing to return to", 49, GOTO, 0, 6, ASTORE_3, RET, 3, JSR, 255, 253);
        show("wide ret", 49, JSR, 0, 5, ILOAD_0, IRETURN, ASTORE_3, WIDE, RET, 0, 3);
        for (int version : new int[] {49, 52}) show("wide pop in " + version, version, ILOAD_0, IRETURN, WIDE, POP, 0, 0);
        show("bad variable in dead code", 49, ILOAD_0, IRETURN, IINC, 9, 1);

        Random random = new Random(1);
        for (int left = args.length > 0 ? Integer.parseInt(args[0]) : 500; left > 0; left--) {
            int[] code = randomCode(random);
            String outcome = "links";
            try { link(49, code); } catch (VerifyError e) { outcome = "refused"; }
            System.out.println("== " + Arrays.toString(code) + " " + outcome);
        }
    }

    static final int[][] STEPS = {
        {ICONST_1, ISTORE_1, 0}, {FCONST_1, FSTORE_1, 0}, {ACONST_NULL, ASTORE_1, 0}, {LCONST_1, LSTORE_1, 0},
        {ICONST_1, ISTORE_2, 0}, {ILOAD_1, POP, 0}, {FLOAD_1, POP, 0}, {ALOAD_1, POP, 0}, {LLOAD_1, POP2, 0}, {ILOAD_2, POP, 0}};

    /** A body and two subroutines, made of steps of three bytes. */
    static int[] randomCode(Random random) {
        int[][] steps = new int[14][];
        for (int at = 0; at < steps.length; at++) {
            int choice = random.nextInt(at < 5 ? 3 : 12);
            int target = at >= 5 || random.nextBoolean() ? 11 : 6;
            steps[at] = choice == 0 ? new int[] {JSR, (target - at) * 3 >> 8 & 255, (target - at) * 3 & 255}
                : STEPS[random.nextInt(at == 0 || random.nextBoolean() ? 5 : STEPS.length)];
        }
        steps[5] = new int[] {0, ILOAD_0, IRETURN};
        steps[6] = new int[] {ASTORE_3, 0, 0};
        if (random.nextBoolean()) {
            steps[7] = new int[] {0, 0, ILOAD_0};
            steps[8] = new int[] {IFEQ, 0, 6};
        }
        steps[10] = new int[] {0, RET, 3};
        steps[11] = new int[] {58, 4, 0};
        steps[13] = new int[] {0, RET, random.nextInt(8) == 0 ? 3 : 4};
        return Arrays.stream(steps).flatMapToInt(Arrays::stream).toArray();
    }

    static void show(String label, int version, int... code) throws Exception {
        try {
            System.out.println(label + ": " + link(version, code).getMethod("run", int.class).invoke(null, 1));
        } catch (LinkageError e) {
            System.out.println(label + ": " + e);
        }
    }

    /** A class with the one method `public static int run(int)`. */
    static Class<?> link(int version, int[] code) throws Exception {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        DataOutputStream out = new DataOutputStream(bytes);
        out.writeInt(0xcafebabe);
        shorts(out, 3, version, 8);
        for (String text : List.of("Old", "java/lang/Object", "run", "(I)I", "Code")) {
            out.write(1);
            out.writeUTF(text);
        }
        out.write(new byte[] {7, 0, 1, 7, 0, 2});
        shorts(out, 0x21, 6, 7, 0, 0, 1, 9, 3, 4, 1, 5, 0, code.length + 12, 2, 5, 0, code.length);
        for (int each : code) out.write(each);
        shorts(out, 0, 0, 0);
        Subroutines loader = new Subroutines();
        loader.defineClass("Old", bytes.toByteArray(), 0, bytes.size());
        return Class.forName("Old", true, loader);
    }

    static void shorts(DataOutputStream out, int... values) throws IOException {
        for (int value : values) out.writeShort(value);
    }
}
