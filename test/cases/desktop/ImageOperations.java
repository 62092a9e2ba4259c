// Convolving, transforming and looking up give the JDK's samples, for images and for rasters.
// flags: -Djava.awt.headless=true
import java.awt.geom.AffineTransform;
import java.awt.image.*;
import java.util.*;

public class ImageOperations {
  /** A white band, which a blur must keep as the JDK does, above noise. */
  static BufferedImage image(int type) {
    BufferedImage image = new BufferedImage(21, 17, type);
    Random random = new Random(type);
    for (int at = 0; at < 21 * 17; at++) image.setRGB(at % 21, at / 21, at < 21 * 8 ? -1 : random.nextInt());
    return image;
  }

  static int hash(Raster raster) {
    return Arrays.hashCode(raster.getPixels(raster.getMinX(), raster.getMinY(), raster.getWidth(), raster.getHeight(), (int[]) null));
  }

  static Kernel box(int side) {
    float[] weights = new float[side * side];
    Arrays.fill(weights, 1f / weights.length);
    return new Kernel(side, side, weights);
  }

  public static void main(String[] args) {
    byte[] table = new byte[256];
    new Random(1).nextBytes(table);
    for (BufferedImageOp operation : List.of(
        new ConvolveOp(box(3)),
        new ConvolveOp(box(7), ConvolveOp.EDGE_NO_OP, null),
        new ConvolveOp(new Kernel(2, 3, new float[] {0.1f, 0.2f, -0.3f, 0.5f, 0.4f, 3})),
        new AffineTransformOp(AffineTransform.getScaleInstance(1.7, 0.6), AffineTransformOp.TYPE_NEAREST_NEIGHBOR),
        new AffineTransformOp(AffineTransform.getRotateInstance(0.4, 8, 8), AffineTransformOp.TYPE_NEAREST_NEIGHBOR),
        new AffineTransformOp(new AffineTransform(0, 1, -1, 0, 17, 0), AffineTransformOp.TYPE_BILINEAR),
        new LookupOp(new ByteLookupTable(0, table), null),
        new RescaleOp(1.3f, -9, null))) {
      System.out.print(operation.getClass().getSimpleName());
      for (int type : new int[] {BufferedImage.TYPE_INT_RGB, BufferedImage.TYPE_INT_ARGB, BufferedImage.TYPE_INT_ARGB_PRE, BufferedImage.TYPE_BYTE_GRAY}) {
        System.out.print(" " + hash(operation.filter(image(type), null).getRaster()));
      }
      System.out.println(", raster " + hash(((RasterOp) operation).filter(image(BufferedImage.TYPE_INT_RGB).getRaster(), null)));
    }
    System.out.println(hash(new AffineTransformOp(AffineTransform.getScaleInstance(2, 3), 1).filter(image(BufferedImage.TYPE_BYTE_INDEXED), null).getRaster()));
  }
}
