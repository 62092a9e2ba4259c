// The intrinsics of AES, GHASH, ChaCha20, Poly1305 and Montgomery multiplication, at many lengths and offsets.
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.security.spec.AlgorithmParameterSpec;
import java.util.Arrays;
import java.util.Random;
import java.util.function.Supplier;
import javax.crypto.Cipher;
import javax.crypto.spec.ChaCha20ParameterSpec;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.IvParameterSpec;
import javax.crypto.spec.SecretKeySpec;

public class Cryptography {
  static final Random random = new Random(5);

  static byte[] bytes(int count) {
    byte[] bytes = new byte[count];
    if (random.nextInt(6) == 0) Arrays.fill(bytes, (byte) -1);
    else random.nextBytes(bytes);
    return bytes;
  }

  static void check(String name, int keyBytes, int unit, Supplier<AlgorithmParameterSpec> parameters) throws Exception {
    int hash = 0;
    for (int round = 0; round < 40; round++) {
      Cipher cipher = Cipher.getInstance(name);
      cipher.init(Cipher.ENCRYPT_MODE, new SecretKeySpec(bytes(keyBytes), name.split("[/-]")[0]), parameters.get());
      if (name.contains("GCM") || name.contains("Poly")) cipher.updateAAD(bytes(random.nextInt(70)));
      byte[] text = bytes(unit * random.nextInt(1500 / unit));
      int cut = random.nextInt(text.length + 1);
      ByteBuffer out = ByteBuffer.allocate(text.length + 40).position(round % 5);
      cipher.update(ByteBuffer.wrap(text, 0, cut), out);
      cipher.doFinal(ByteBuffer.wrap(text, cut, text.length - cut), out);
      hash = 31 * hash + Arrays.hashCode(out.array());
    }
    System.out.println(name + " " + keyBytes + " " + hash);
  }

  public static void main(String[] args) throws Exception {
    for (int keyBytes = 16; keyBytes <= 32; keyBytes += 8) {
      check("AES/CBC/NoPadding", keyBytes, 16, () -> new IvParameterSpec(bytes(16)));
      check("AES/CTR/NoPadding", keyBytes, 1, () -> new IvParameterSpec(bytes(16)));
      check("AES/GCM/NoPadding", keyBytes, 1, () -> new GCMParameterSpec(128, bytes(12)));
    }
    check("DES/CTR/NoPadding", 8, 1, () -> new IvParameterSpec(bytes(8)));
    check("ChaCha20", 32, 1, () -> new ChaCha20ParameterSpec(bytes(12), random.nextInt(1000)));
    check("ChaCha20-Poly1305", 32, 1, () -> new IvParameterSpec(bytes(12)));

    for (int bytes : new int[] {1, 4, 5, 8, 9, 31, 32, 64, 129, 108, 216, 256, 1536, 1544}) {
      int hash = 0;
      for (int round = 0; round < (bytes > 256 ? 1 : 12); round++) {
        BigInteger modulus = new BigInteger(1, bytes(bytes)).setBit(0);
        hash = 31 * hash + new BigInteger(1, bytes(bytes + 1)).modPow(new BigInteger(1, bytes(5)), modulus).hashCode();
      }
      System.out.println("modPow " + bytes + " " + hash);
    }
  }
}
