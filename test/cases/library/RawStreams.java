// Raw deflate streams, which tsjava inflates in one go where it can: whole, in pieces, cut short, damaged and with a dictionary.
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.zip.DataFormatException;
import java.util.zip.Deflater;
import java.util.zip.Inflater;

public class RawStreams {
    static final Inflater INFLATER = new Inflater(true);

    static byte[] deflate(byte[] plain, byte[] dictionary) {
        Deflater deflater = new Deflater(6, true);
        if (dictionary != null) deflater.setDictionary(dictionary);
        deflater.setInput(plain);
        deflater.finish();
        byte[] packed = new byte[plain.length + 99];
        return Arrays.copyOf(packed, deflater.deflate(packed));
    }

    static void inflate(String title, byte[] packed, int pieceBytes, byte[] dictionary) {
        INFLATER.reset();
        if (dictionary != null) INFLATER.setDictionary(dictionary);
        INFLATER.setInput(packed);
        ByteArrayOutputStream plain = new ByteArrayOutputStream();
        byte[] piece = new byte[pieceBytes];
        try {
            for (int count; (count = INFLATER.inflate(piece)) > 0; ) plain.write(piece, 0, count);
        } catch (DataFormatException damage) {
            title += " " + damage.getMessage();
        }
        System.out.println(title + ": " + Arrays.hashCode(plain.toByteArray()) + " " + INFLATER.finished() + " " + INFLATER.needsInput()
            + " " + INFLATER.getRemaining() + " " + INFLATER.getBytesRead() + " " + INFLATER.getBytesWritten());
    }

    public static void main(String[] args) throws Exception {
        byte[] classFile = RawStreams.class.getResourceAsStream("RawStreams.class").readAllBytes();
        for (byte[] plain : new byte[][] {classFile, "some text ".repeat(300).getBytes(), new byte[600_000], new byte[0]}) {
            byte[] packed = deflate(plain, null);
            for (int pieceBytes : new int[] {700, Math.max(1, plain.length), 1 << 20}) {
                inflate("whole", packed, pieceBytes, null);
                inflate("followed by more", Arrays.copyOf(packed, packed.length + 5), pieceBytes, null);
                inflate("cut short", Arrays.copyOf(packed, packed.length - 1), pieceBytes, null);
                inflate("with a dictionary", deflate(plain, classFile), pieceBytes, classFile);
                inflate("without its dictionary", deflate(plain, classFile), pieceBytes, null);
            }
        }
    }
}
