// Deflater gives zlib's bytes at every level and strategy, also when they change in mid-stream.
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.*;
import java.util.concurrent.Callable;
import java.util.zip.*;

public class DeflaterBytes {
    static void show(String label, Callable<?> action) {
        try {
            System.out.println(label + ": " + action.call());
        } catch (Exception e) {
            System.out.println(label + ": " + e);
        }
    }

    static void drain(Deflater deflater, ByteArrayOutputStream output, int room, boolean toTheEnd) {
        byte[] buffer = new byte[room];
        while (toTheEnd ? !deflater.finished() : !deflater.needsInput()) {
            output.write(buffer, 0, deflater.deflate(buffer));
        }
    }

    static String compress(byte[] data, int room, int strategy, int... levels) throws Exception {
        Deflater deflater = new Deflater(levels[0]);
        deflater.setStrategy(strategy);
        ByteArrayOutputStream output = new ByteArrayOutputStream();
        int part = data.length / levels.length;
        for (int i = 0; i < levels.length; i++) {
            deflater.setLevel(levels[i]);
            deflater.setInput(data, i * part, part);
            drain(deflater, output, room, false);
        }
        deflater.finish();
        drain(deflater, output, room, true);
        deflater.end();

        Inflater inflater = new Inflater();
        inflater.setInput(output.toByteArray());
        ByteBuffer restored = ByteBuffer.allocateDirect(data.length + 1);
        inflater.inflate(restored);
        return output.size() + " " + Arrays.hashCode(output.toByteArray()) + " " + restored.flip().equals(ByteBuffer.wrap(data)) + " " + inflater.getAdler();
    }

    public static void main(String[] args) {
        Random random = new Random(7);
        StringBuilder text = new StringBuilder();
        while (text.length() < 120_000) {
            text.append("word").append(random.nextInt(500)).append(' ');
        }
        byte[] data = Arrays.copyOf(text.toString().getBytes(), 120_000);
        for (int level = -1; level <= 9; level++) {
            for (int strategy = 0; strategy <= 2; strategy++) {
                int[] choice = {level, strategy};
                show(level + "/" + strategy, () -> compress(data, 4096, choice[1], choice[0]));
            }
        }
        show("changing", () -> compress(data, 4096, 0, 1, 9, 6, 2));
        show("changing with little room", () -> compress(data, 7, 0, 9, 1, 5));
        show("storing in between", () -> compress(data, 512, 0, 6, 0, 6));
        show("storing first", () -> compress(data, 100_000, 0, 0, 3));
        show("bad level", () -> new Deflater(10));

        Inflater damaged = new Inflater(true);
        damaged.setInput(new byte[] {7, 1, 2});
        show("damaged", () -> damaged.inflate(new byte[9]));
        show("consumed", damaged::getBytesRead);

        for (Checksum checksum : List.of(new CRC32(), new Adler32())) {
            checksum.update(-1);
            checksum.update(data, 3, 100);
            checksum.update(ByteBuffer.allocateDirect(70_000).put(data, 0, 70_000).position(5));
            System.out.println(checksum.getValue());
        }
    }
}
