// Profiles can be read, changed and chained, images are converted between them, and damaged ones are refused.
// flags: -Djava.awt.headless=true
import java.awt.color.*;
import java.awt.image.*;
import java.util.*;
import java.util.concurrent.Callable;

public class ColorProfiles {
  static final int[] SPACES = {ColorSpace.CS_sRGB, ColorSpace.CS_LINEAR_RGB, ColorSpace.CS_GRAY, ColorSpace.CS_CIEXYZ, ColorSpace.CS_PYCC};

  static void show(String name, Callable<Object> action) {
    try {
      System.out.println(name + ": " + action.call());
    } catch (Exception e) {
      System.out.println(name + ": " + e);
    }
  }

  static BufferedImage colors(int type) {
    BufferedImage image = new BufferedImage(9, 5, type);
    Random random = new Random(1);
    for (int at = 0; at < 45; at++) image.setRGB(at % 9, at / 9, random.nextInt() | 0x80000000);
    return image.getSubimage(1, 1, 7, 3);
  }

  static int hash(BufferedImage image) { return Arrays.hashCode(image.getRaster().getPixels(0, 0, 7, 3, (int[]) null)); }

  public static void main(String[] args) {
    for (int id : SPACES) {
      ColorSpace space = ColorSpace.getInstance(id);
      show("space " + id, () -> String.format("%.3f %.3f", space.fromRGB(new float[] {0.9f, 0.4f, 0.1f})[0], space.toCIEXYZ(new float[] {0.3f, 0.5f, 0.6f})[1]));
      show("  image", () -> hash(new ColorConvertOp(space, null).filter(colors(BufferedImage.TYPE_3BYTE_BGR), null)));
      show("  chain", () -> hash(new ColorConvertOp(new ICC_Profile[] {ICC_Profile.getInstance(id)}, null).filter(colors(1), colors(5))));
    }
    for (int from : new int[] {1, 2, 3, 4, 6, 8, 10, 11}) {
      for (int to : new int[] {1, 2, 5, 7, 10}) show(from + " to " + to, () -> hash(new ColorConvertOp(null).filter(colors(from), colors(to))));
    }
    byte[] data = ICC_Profile.getInstance(ColorSpace.CS_sRGB).getData();
    ICC_Profile copy = ICC_Profile.getInstance(data), linear = ICC_Profile.getInstance(ColorSpace.CS_LINEAR_RGB);
    show("data", () -> data.length + " " + copy.getClass() + " " + Arrays.toString(copy.getData(ICC_Profile.icSigMediaWhitePointTag)));
    show("missing tag", () -> copy.getData(0x12345678));
    show("changed", () -> {
      copy.setData(ICC_Profile.icSigRedTRCTag, linear.getData(ICC_Profile.icSigRedTRCTag));
      return String.format("%.3f", new ICC_ColorSpace(ICC_Profile.getInstance(copy.getData())).toRGB(new float[] {0.5f, 0.5f, 0.5f})[0]);
    });
    show("bad tag", () -> { copy.setData(ICC_Profile.icSigRedTRCTag, new byte[9]); return "set"; });
    show("short header", () -> { copy.setData(ICC_Profile.icSigHead, new byte[9]); return "set"; });
    show("cut", () -> ICC_Profile.getInstance(Arrays.copyOf(data, 150)));
    show("without tags", () -> {
      byte[] bare = data.clone();
      bare[131] = 1;
      return new ICC_ColorSpace(ICC_Profile.getInstance(bare)).toRGB(new float[3]);
    });
  }
}
