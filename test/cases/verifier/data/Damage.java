import java.io.*;
import java.nio.ByteBuffer;
import java.util.*;

/** Usage: Damage code|anywhere VERSION COUNT. Changes one byte of a class at a time, and prints how each copy fares. */
public class Damage extends ClassLoader {
    public static void main(String[] args) throws Exception {
        byte[] original = new byte[1 << 16];
        try (InputStream in = new FileInputStream("Patient.class")) {
            original = Arrays.copyOf(original, in.read(original));
        }
        original[7] = Byte.parseByte(args[1]);
        List<Integer> places = new ArrayList<>();
        if (args[0].equals("code")) findCode(ByteBuffer.wrap(original), places);
        else for (int at = 8; at < original.length; at++) places.add(at);
        Random random = new Random(original[7]);
        System.out.println("intact: " + outcome(original));
        for (int left = Integer.parseInt(args[2]); left > 0; left--) {
            byte[] copy = original.clone();
            int at = places.get(random.nextInt(places.size()));
            copy[at] = (byte) (random.nextBoolean() ? random.nextInt(202) : copy[at] + random.nextInt(7) - 3);
            System.out.println("== " + at + " to " + (copy[at] & 255) + ": " + outcome(copy));
        }
    }

    static String outcome(byte[] bytes) {
        try {
            Class<?> defined = new Damage().defineClass(null, bytes, 0, bytes.length);
            Class.forName(defined.getName(), true, defined.getClassLoader());
            return "links";
        } catch (LinkageError | ClassNotFoundException e) {
            // The updates of one release differ in their words for this.
            boolean isFarJump = e.toString().matches("(?s).*(branch target|\\+ offset) -?\\d{5}.*");
            return isFarJump ? e.getClass() + ": a jump far beyond the method" : e.toString().trim();
        }
    }

    static void findCode(ByteBuffer in, List<Integer> places) {
        skip(in, 8);
        String[] texts = new String[in.getChar()];
        for (int i = 1; i < texts.length; i++) {
            int tag = in.get();
            int length = tag == 1 ? in.getChar() : tag == 5 || tag == 6 ? 8 : tag == 7 || tag == 8 ? 2 : 4;
            texts[i] = new String(in.array(), skip(in, length), length);
            if (tag == 5 || tag == 6) i++;
        }
        skip(in, 6);
        skip(in, 2 * in.getChar());
        for (int table = 0; table < 2; table++) {
            for (int members = in.getChar(); members > 0; members--) {
                skip(in, 6);
                findInAttributes(in, texts, places);
            }
        }
    }

    static void findInAttributes(ByteBuffer in, String[] texts, List<Integer> places) {
        for (int count = in.getChar(); count > 0; count--) {
            String name = texts[in.getChar()];
            int length = in.getInt();
            if (name.equals("Code")) {
                add(in, 4, places);
                add(in, in.getInt(), places);
                add(in, 8 * in.getChar(), places);
                findInAttributes(in, texts, places);
            } else {
                add(in, length, name.equals("StackMapTable") ? places : new ArrayList<>());
            }
        }
    }

    static void add(ByteBuffer in, int length, List<Integer> places) {
        for (int at = skip(in, length); at < in.position(); at++) places.add(at);
    }

    static int skip(ByteBuffer in, int length) {
        in.position(in.position() + length);
        return in.position() - length;
    }
}

class Patient extends AbstractList<String> implements Cloneable {
    static final long LIMIT = 1L << 40;
    static final String TITLE = "patient";
    double[] doses = {0.5};
    long visits;

    class Chart { }

    Patient(boolean known) { this(known ? "known" : null, new Object()); }

    Patient(String name, Object token) { modCount = name.length(); }

    @Deprecated public String get(int index) {
        switch (index) {
            case 1: case 2: case 3: return TITLE;
            default: return new String(index > 9 ? "many" : "few");
        }
    }

    public int size() {
        switch (modCount) {
            case -5: return (int) visits++;
            case 5000: return (int) (doses[0] += LIMIT);
        }
        return new Chart[2][modCount].length;
    }

    Object copy(List<? extends Number> numbers, byte[] flags) throws IOException {
        Number last = flags.length > 1 ? (Number) Integer.valueOf(flags[1]) : (Number) Float.valueOf(2f);
        try {
            for (Number each : numbers) {
                if (each instanceof Long) last = each;
                visits += each.longValue() * flags.length - modCount;
            }
            synchronized (last) { return super.clone(); }
        } catch (CloneNotSupportedException e) {
            throw new IOException(e);
        } finally {
            flags[0]++;
        }
    }
}
