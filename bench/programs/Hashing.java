// Long-integer hashing and bit work: a Bloom filter, a distinct-count sketch, varints and modular arithmetic.
public class Hashing {
    static final int ROUNDS = 550;
    static final int BATCH = 1 << 16;
    static final long MODULUS = 2_147_483_629L;

    static long mix(long value) {
        value = (value ^ value >>> 31) * 0xD1B54A32D192ED2BL;
        value = (value ^ Long.rotateLeft(value, 23) ^ value >>> 41) * 0xA3B195354A39B70DL;
        return value ^ value >>> 28;
    }

    static final class BloomFilter {
        private final long[] words = new long[1 << 13];

        /** Adds the key and says whether it seemed to be there already. */
        boolean add(long key) {
            long hash = mix(key), stride = Long.reverseBytes(hash) | 1, missing = 0;
            for (int probe = 0; probe < 4; probe++, hash += stride) {
                int word = (int) (hash >>> 6) & words.length - 1;
                missing |= ~words[word] & 1L << hash;
                words[word] |= 1L << hash;
            }
            return missing == 0;
        }

        long population() {
            long total = 0;
            for (long word : words) total += Long.bitCount(word);
            return total;
        }
    }

    static int putVarint(byte[] out, int at, long signed) {
        long value = signed << 1 ^ signed >> 63;
        for (; Long.compareUnsigned(value, 128) >= 0; value >>>= 7) out[at++] = (byte) (value | 0x80);
        out[at++] = (byte) value;
        return at;
    }

    static long hashBytes(byte[] data, int length) {
        long hash = length;
        for (int i = 0; i < length; i++) hash = Long.rotateLeft(hash ^ data[i] & 0xFF, 5) * 0x2545F4914F6CDD1BL;
        return hash;
    }

    static long power(long base, long exponent) {
        long result = 1;
        for (; exponent != 0; exponent >>>= 1, base = base * base % MODULUS) {
            if ((exponent & 1) != 0) result = result * base % MODULUS;
        }
        return result;
    }

    public static void main(String[] args) {
        byte[] encoded = new byte[BATCH * 10], sketch = new byte[1 << 12];
        long state = 1, repeats = 0, population = 0, stream = 0, residues = 0;
        for (int round = 0; round < ROUNDS; round++) {
            BloomFilter filter = new BloomFilter();
            int length = 0;
            for (int i = 0; i < BATCH; i++) {
                long hash = mix(state += 0x6A09E667F3BCC909L);
                long key = hash >> (hash & 63);
                if (filter.add(key)) repeats++;
                length = putVarint(encoded, length, key);
                int bucket = (int) (hash >>> 52), rank = Long.numberOfLeadingZeros(hash << 12) + 1;
                if (rank > sketch[bucket]) sketch[bucket] = (byte) rank;
                residues += Math.multiplyHigh(hash, key) + Long.numberOfTrailingZeros(key);
                if (i % 16 == 0) residues ^= power(Math.floorMod(key, MODULUS), hash >>> 40);
            }
            population += filter.population();
            stream = mix(stream + hashBytes(encoded, length));
        }
        System.out.println("repeats " + repeats + " population " + population);
        System.out.println("stream " + Long.toHexString(stream) + " sketch " + Long.toHexString(hashBytes(sketch, sketch.length)));
        System.out.println("residues " + Long.toHexString(residues));
    }
}
