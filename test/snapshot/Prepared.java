import java.nio.ByteBuffer;
import java.util.Locale;
import java.util.stream.Stream;

/** Uses what the boot snapshot has set up ahead, in ways that depend on the launch. */
public class Prepared {
    record Entry(String key, int value) {}

    public static void main(String[] args) {
        Entry entry = new Entry("a", 1);
        System.out.println(Stream.of(entry).toList() + " " + entry.hashCode() + " " + entry.equals(new Entry("a", 2)));
        var symbols = java.text.DecimalFormatSymbols.getInstance(Locale.ENGLISH);
        System.out.println(symbols.getInfinity() + " " + (symbols.getInfinity() == "\u221e") + String.format(" %,.2f", 1234.5));
        try {
            System.out.println(ByteBuffer.allocateDirect(2 << 20).capacity());
        } catch (OutOfMemoryError error) {
            System.out.println("no direct memory");
        }
    }
}
