# apt: libjna-java
# JNA: mapped interfaces, direct mapping, structs, variadic calls, errno and callbacks.
set -e
cat > Mapped.java <<'JAVA'
import com.sun.jna.*;
import java.nio.ByteBuffer;
import java.util.Arrays;

public class Mapped {
    @Structure.FieldOrder({ "quotient", "remainder" })
    public static class Division extends Structure implements Structure.ByValue {
        public long quotient, remainder;
    }

    public interface Order extends Callback { int compare(Pointer a, Pointer b); }

    public interface C extends Library {
        Division ldiv(long dividend, long divisor);
        int snprintf(byte[] out, long size, String format, Object... values);
        int chdir(String path) throws LastErrorException;
        void qsort(Pointer base, long count, long size, Order order);
        Pointer memset(ByteBuffer buffer, int value, long count);
    }

    static class Direct {
        static { Native.register("c"); }
        static native long strlen(String text);
    }

    public static void main(String[] args) {
        ByteBuffer early = ByteBuffer.allocateDirect(8);
        C c = Native.load("c", C.class);
        Division division = c.ldiv(Long.MAX_VALUE, 10);
        System.out.println(division.quotient + " " + division.remainder + " " + Direct.strlen("h\u00e9llo"));
        byte[] out = new byte[40];
        System.out.println(c.snprintf(out, out.length, "%d %.2f %s", -1, Math.PI, "text") + " " + Native.toString(out));
        try { c.chdir("absent"); } catch (LastErrorException e) { System.out.println("errno " + e.getErrorCode()); }
        Memory numbers = new Memory(20);
        numbers.write(0, new int[] { 5, -1, 4, 0, 3 }, 0, 5);
        c.qsort(numbers, 5, 4, (a, b) -> Integer.compare(a.getInt(0), b.getInt(0)));
        System.out.println(Arrays.toString(numbers.getIntArray(0, 5)));
        c.memset(early, 0x7f, 3);
        System.out.println(Long.toHexString(early.getLong(0)));
    }
}
JAVA
jar=/usr/share/java/jna.jar
"$JDK/bin/javac" -cp $jar Mapped.java
"$JAVA" --enable-native-access=ALL-UNNAMED -cp $jar:. Mapped
