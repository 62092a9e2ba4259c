import java.nio.charset.StandardCharsets;
import java.util.*;

/** The methods that are written in WebAssembly, at each length around their vectors' edges. */
public class Intrinsics {
    static long sum;

    static void mix(long value) { sum = sum * 31 + value; }

    static void report(String label) {
        System.out.println(label + ": " + sum);
        sum = 0;
    }

    static String text(int length, int oddAt, char odd) {
        char[] chars = new char[length];
        for (int i = 0; i < length; i++) chars[i] = i == oddAt ? odd : (char) ('a' + i % 23);
        return new String(chars);
    }

    public static void main(String[] args) {
        for (int length = 0; length < 140; length++) {
            for (int shift = -9; shift <= 9; shift += 3) {
                byte[] bytes = new byte[170];
                for (int i = 0; i < bytes.length; i++) bytes[i] = (byte) (i * 7);
                System.arraycopy(bytes, 10, bytes, 10 + shift, length);
                mix(Arrays.hashCode(bytes));
                mix(Arrays.mismatch(bytes, 10, 10 + length, bytes.clone(), 10, 10 + length));
                Arrays.fill(bytes, 9 + shift, 9 + shift + length, (byte) -3);
                mix(Arrays.hashCode(bytes));
                long[] longs = new long[160];
                Arrays.fill(longs, 9 + shift, 9 + shift + length, -1L << shift);
                mix(Arrays.hashCode(longs) + Arrays.mismatch(longs, new long[160]));
            }
        }
        report("arrays");

        for (int length = 0; length < 40; length++) {
            for (int at = -1; at < length; at++) {
                for (char odd : new char[] {'Z', '\u00e9', '\u20ac'}) {
                    String plain = text(length, -1, odd), changed = text(length, at, odd);
                    mix(plain.equals(changed) ? 1 : 0);
                    mix(plain.compareTo(changed) + 3L * changed.compareTo(plain + "x") + changed.hashCode());
                    mix(changed.indexOf(odd) + 100L * changed.indexOf('b', 2) + changed.indexOf("cd"));
                    mix(Arrays.hashCode(changed.toCharArray()) + (changed + "\u20ac").hashCode());
                    for (var charset : List.of(StandardCharsets.UTF_8, StandardCharsets.ISO_8859_1, StandardCharsets.US_ASCII)) {
                        mix(new String(changed.getBytes(charset), charset).hashCode());
                        mix(charset.encode(changed).hashCode());
                    }
                }
            }
        }
        report("strings");

        Random random = new Random(1);
        for (int i = 0; i < 60_000; i++) {
            long a = random.nextLong() >> random.nextInt(64), b = random.nextLong();
            mix(Long.bitCount(a) + Long.numberOfLeadingZeros(a) + Integer.numberOfTrailingZeros((int) a) + Long.rotateLeft(a, (int) b));
            mix(Math.abs(a) + Math.max((int) a, (int) b) + Math.multiplyHigh(a, b));
            double x = a / 7.0;
            mix(Double.doubleToLongBits(Math.rint(x) + Math.floor(x) + Math.sqrt(x) + Math.min(x, -0.0)));
        }
        report("numbers");

        for (int bits = 1; bits < 3000; bits += 37) {
            var a = new java.math.BigInteger(bits, random);
            var b = new java.math.BigInteger(3001 - bits, random).setBit(0);
            mix(a.multiply(b).hashCode() + a.pow(2).hashCode() + a.modPow(java.math.BigInteger.valueOf(65537), b).hashCode());
        }
        report("big integers");

        for (String name : List.of("SHA-1", "SHA-256", "SHA-512", "MD5")) {
            try {
                var digest = java.security.MessageDigest.getInstance(name);
                for (int length = 0; length < 300; length += 7) {
                    byte[] bytes = new byte[length + 3];
                    random.nextBytes(bytes);
                    digest.update(bytes, 3, length);
                    mix(Arrays.hashCode(digest.digest()));
                }
            } catch (java.security.NoSuchAlgorithmException e) {
                throw new AssertionError(e);
            }
        }
        report("digests");
    }
}
