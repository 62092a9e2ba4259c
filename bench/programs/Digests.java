// BigInteger, MessageDigest and ByteBuffer: packs records into blocks, hashes them into a chain and signs each block.
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.Random;

public class Digests {
    static final int ROUNDS = 520;
    static final int RECORD_BYTES = 32, RECORDS = 2048;

    static void fill(ByteBuffer block, Random random) {
        block.clear();
        for (int i = 0; i < RECORDS; i++) {
            long account = random.nextLong();
            block.putLong(account).putInt(i).putShort((short) account).put((byte) (i % 7)).put((byte) 0);
            block.putDouble((account >>> 40) / 100.0).putLong(account * i);
        }
        block.flip();
    }

    static long audit(ByteBuffer block) {
        long total = 0;
        for (int at = 0; at < block.limit(); at += RECORD_BYTES) {
            total += block.getLong(at) ^ block.getInt(at + 8) * block.getShort(at + 12) + (long) block.getDouble(at + 16);
        }
        return total;
    }

    static BigInteger product(int from, int to) {
        if (from == to) return BigInteger.valueOf(from);
        int middle = (from + to) >>> 1;
        return product(from, middle).multiply(product(middle + 1, to));
    }

    public static void main(String[] args) throws NoSuchAlgorithmException {
        Random random = new Random(12);
        MessageDigest chain = MessageDigest.getInstance("SHA-256");
        MessageDigest[] others = {MessageDigest.getInstance("MD5"), MessageDigest.getInstance("SHA-1"), MessageDigest.getInstance("SHA-512")};
        ByteBuffer[] blocks = {
            ByteBuffer.allocate(RECORDS * RECORD_BYTES),
            ByteBuffer.allocateDirect(RECORDS * RECORD_BYTES).order(ByteOrder.LITTLE_ENDIAN),
        };
        BigInteger modulus = new BigInteger(1024, random).setBit(1023).setBit(0);
        BigInteger secret = new BigInteger(512, random), balance = BigInteger.ONE;
        byte[] link = new byte[32];
        long audits = 0;
        for (int round = 0; round < ROUNDS; round++) {
            ByteBuffer block = blocks[round % blocks.length];
            fill(block, random);
            audits = audits * 31 + audit(block);

            MessageDigest other = others[round % others.length];
            other.update(block.duplicate());
            chain.update(link);
            chain.update(block);
            BigInteger signature = new BigInteger(1, chain.digest(other.digest())).modPow(secret, modulus);

            BigInteger ways = product(round % 100 + 601, round % 100 + 1200).divide(product(1, 600));
            for (int i = 1; i <= 200; i++) balance = balance.multiply(BigInteger.valueOf(1000 + i)).add(signature.shiftRight(i)).mod(modulus);
            String receipt = ways.add(balance).toString();
            chain.update(ways.gcd(signature).toByteArray());
            link = chain.digest(receipt.getBytes(StandardCharsets.US_ASCII));
        }
        System.out.println("chain " + HexFormat.of().formatHex(link));
        System.out.println("audits " + audits + " balance " + balance.mod(BigInteger.TEN.pow(30)));
    }
}
