import java.awt.*;
import java.awt.color.*;
import java.awt.font.*;
import java.awt.image.*;
import java.io.*;
import java.nio.file.*;
import java.util.*;
import javax.imageio.*;

/** Uses fonts, pictures and profiles with random damage, and prints for each kind whether some worked and some were refused. */
public class Damaged {
  interface Use { void of(byte[] data) throws Exception; }

  static void tryOut(String kind, byte[] original, int hotBytes, int rounds, Use use) {
    Random random = new Random(kind.hashCode());
    Set<String> outcomes = new TreeSet<>();
    for (int round = 0; round < rounds; round++) {
      byte[] data = Arrays.copyOf(original, round % 8 == 7 ? random.nextInt(original.length) + 1 : original.length);
      for (int hit = 0; hit < 1 + data.length / 300; hit++) data[random.nextInt(data.length)] = (byte) random.nextInt();
      if (round % 2 == 1) data[random.nextInt(Math.min(hotBytes, data.length))] = (byte) random.nextInt();
      try {
        use.of(data);
        outcomes.add("used");
      } catch (Exception | OutOfMemoryError e) {
        outcomes.add("refused");
      }
    }
    System.out.println(kind + " " + outcomes);
  }

  public static void main(String[] args) throws Exception {
    int rounds = Integer.parseInt(args[1]);
    BufferedImage image = new BufferedImage(40, 30, BufferedImage.TYPE_INT_RGB);
    tryOut("font", Files.readAllBytes(Path.of(args[0])), 300, rounds / 2, data -> {
      Font font = Font.createFont(Font.TRUETYPE_FONT, new ByteArrayInputStream(data)).deriveFont(Font.BOLD, 13f);
      Graphics2D g = image.createGraphics();
      g.setFont(font);
      g.drawString("Sphinx of black quartz, judge my vow \u00e9", 0, 20);
      g.fill(new TextLayout("office e\u0301", font, g.getFontRenderContext()).getOutline(null));
    });
    ByteArrayOutputStream jpeg = new ByteArrayOutputStream(), gif = new ByteArrayOutputStream();
    ImageIO.write(image, "jpeg", jpeg);
    ImageIO.write(image, "gif", gif);
    tryOut("jpeg", jpeg.toByteArray(), 620, rounds, data -> ImageIO.read(new ByteArrayInputStream(data)).getWidth());
    tryOut("gif", gif.toByteArray(), 4, rounds, data -> new javax.swing.ImageIcon(data).getImage().getScaledInstance(1, 1, 0));
    tryOut("profile", ICC_Profile.getInstance(ColorSpace.CS_sRGB).getData(), 400, rounds,
        data -> new ICC_ColorSpace(ICC_Profile.getInstance(data)).toRGB(new float[] {0.1f, 0.5f, 0.9f}));
  }
}
