// Seeded random fills, strokes, clips, composites, blits and transforms give the JDK's pixels in every image type.
// flags: -Djava.awt.headless=true
// args: 4
import static java.awt.RenderingHints.*;

import java.awt.*;
import java.awt.geom.*;
import java.awt.image.*;
import java.util.*;
import java.util.List;
import java.util.function.*;

public class RandomDrawing {
  static final int WIDTH = 37, HEIGHT = 29, STANDARD_TYPES = 13, TYPES = 21;
  static Random random;

  static IndexColorModel palette(int bits, IntUnaryOperator colorOf) {
    int[] colors = new int[1 << bits];
    Arrays.setAll(colors, colorOf);
    return new IndexColorModel(bits, colors.length, colors, 0, true, -1, DataBuffer.TYPE_BYTE);
  }

  static ColorModel customModel(int type) {
    return switch (type - STANDARD_TYPES) {
      case 1 -> palette(2, i -> random.nextInt() | 0xff000000);
      case 2 -> palette(4, i -> random.nextInt() | 0xff000000);
      case 3 -> palette(8, i -> 0xff000000 | (255 - i & ~3) * 0x010101);
      case 4 -> palette(8, i -> i % 9 == 0 ? 0 : random.nextInt() | 0xff000000);
      case 5 -> palette(8, i -> random.nextInt());
      case 6 -> new DirectColorModel(25, 0xff0000, 0xff00, 0xff, 0x1000000);
      case 7 -> new DirectColorModel(32, 0xff000000, 0xff0000, 0xff00);
      default -> new DirectColorModel(16, 0xf800, 0x7c0, 0x3e);
    };
  }

  /** Noise, in the middle of a larger image so that rows and columns have offsets. */
  static BufferedImage image(int type) {
    ColorModel model = type <= STANDARD_TYPES ? null : customModel(type);
    BufferedImage whole = model == null ? new BufferedImage(WIDTH + 11, HEIGHT + 3, type)
        : new BufferedImage(model, model.createCompatibleWritableRaster(WIDTH + 11, HEIGHT + 3), false, null);
    WritableRaster raster = whole.getRaster();
    int[] samples = raster.getPixels(0, 0, WIDTH + 11, HEIGHT + 3, (int[]) null), sizes = raster.getSampleModel().getSampleSize();
    for (int at = 0; at < samples.length; at += sizes.length) {
      int alpha = new int[] {0, 255, random.nextInt(256), random.nextInt(256)}[random.nextInt(4)];
      for (int band = 0; band < sizes.length; band++) {
        int limit = whole.isAlphaPremultiplied() ? alpha + 1 : 1 << Math.min(sizes[band], whole.getColorModel().getPixelSize());
        samples[at + band] = band == 3 ? alpha >> 8 - sizes[3] : random.nextInt(limit);
      }
    }
    raster.setPixels(0, 0, WIDTH + 11, HEIGHT + 3, samples);
    return whole.getSubimage(8, 2, WIDTH, HEIGHT);
  }

  static int whole() { return random.nextInt(WIDTH + 20) - 10; }
  static float place() { return random.nextBoolean() ? whole() : whole() + random.nextFloat(); }
  static Color color() { return new Color(random.nextInt(), random.nextBoolean()); }
  static Composite composite() { return AlphaComposite.getInstance(1 + random.nextInt(12), random.nextBoolean() ? 1 : random.nextFloat()); }

  static Shape path() {
    Path2D.Float path = new Path2D.Float(random.nextInt(2));
    path.moveTo(place(), place());
    path.lineTo(place(), place());
    path.quadTo(place(), place(), place(), place());
    path.curveTo(place(), place(), place(), place(), place(), place());
    if (random.nextBoolean()) path.closePath();
    return path;
  }

  static Polygon polygon() { return new Polygon(new int[] {whole(), whole(), whole(), whole()}, new int[] {whole(), whole(), whole(), whole()}, 4); }
  static Shape rectangle() { return new Rectangle2D.Float(place(), place(), place() + 10, place() + 10); }
  static void smooth(Graphics2D g) { g.setRenderingHint(KEY_ANTIALIASING, VALUE_ANTIALIAS_ON); }
  static void widen(Graphics2D g) { g.setStroke(new BasicStroke(1 + 4 * random.nextFloat(), random.nextInt(3), random.nextInt(3))); }
  static void turn(Graphics2D g) { g.rotate(random.nextGaussian(), 18, 14); }
  static void xor(Graphics2D g) { g.setXORMode(color()); }

  static void thinShapes(Graphics2D g) {
    g.drawLine(whole(), whole(), whole() * 9, whole() * 7);
    g.drawRect(whole(), whole(), whole() / 4, whole());
    g.drawPolygon(polygon());
    g.drawPolyline(polygon().xpoints, polygon().ypoints, 3);
    g.fillRect(whole(), whole(), whole(), whole());
  }

  static void scaled(Graphics2D g, Image source) {
    g.drawImage(source, whole(), whole(), whole() + 20, whole() + 20, whole(), whole(), whole() + 20, whole() + 20, null);
    g.scale(0.2 + 2 * random.nextDouble(), 0.2 + 2 * random.nextDouble());
    g.drawImage(source, whole() / 2, whole() / 2, null);
  }

  static final Map<String, Consumer<Graphics2D>> SHAPES = new LinkedHashMap<>();
  static final Map<String, BiConsumer<Graphics2D, Image>> IMAGES = new LinkedHashMap<>();

  static {
    SHAPES.put("thin", g -> thinShapes(g));
    SHAPES.put("thin xor", g -> { xor(g); thinShapes(g); });
    SHAPES.put("path", g -> g.draw(path()));
    SHAPES.put("filled path", g -> { g.fill(path()); g.fillPolygon(polygon()); });
    SHAPES.put("path xor", g -> { xor(g); g.fill(path()); g.draw(new Ellipse2D.Float(1, 2, 9 + random.nextInt(25), 20)); });
    SHAPES.put("wide", g -> { widen(g); g.draw(path()); g.fill(path()); });
    SHAPES.put("parallelograms", g -> { widen(g); turn(g); g.draw(rectangle()); g.fill(rectangle()); g.drawLine(whole(), whole(), whole(), whole()); });
    SHAPES.put("smooth upright", g -> { smooth(g); widen(g); g.draw(rectangle()); g.fill(rectangle()); });
    SHAPES.put("smooth parallelograms", g -> { smooth(g); widen(g); turn(g); g.draw(rectangle()); g.fill(rectangle()); g.drawLine(whole(), whole(), whole(), whole()); });
    SHAPES.put("smooth", g -> { smooth(g); g.fill(path()); g.setComposite(AlphaComposite.Src); g.fill(path()); });
    SHAPES.put("rules", g -> { g.setComposite(composite()); g.fill(rectangle()); smooth(g); g.setComposite(composite()); g.fill(path()); });
    SHAPES.put("clipped", g -> { g.clip(path()); g.fillRect(0, 0, 20, 50); smooth(g); g.setColor(color()); g.fill(path()); });
    SHAPES.put("paint", g -> { g.setPaint(new GradientPaint(place(), place(), color(), place(), place(), color())); g.fill(path()); smooth(g); g.fill(path()); g.setComposite(composite()); g.fill(path()); });
    SHAPES.put("copied area", g -> g.copyArea(5, 5, 20, 15, random.nextInt(9) - 4, random.nextInt(9) - 4));
    IMAGES.put("over", (g, source) -> g.drawImage(source, whole() / 2, whole() / 2, null));
    IMAGES.put("copy", (g, source) -> { g.setComposite(AlphaComposite.Src); g.clip(path()); g.drawImage(source, 2, -3, null); });
    IMAGES.put("rule", (g, source) -> { g.setComposite(composite()); g.drawImage(source, -1, 2, null); });
    IMAGES.put("background", (g, source) -> g.drawImage(source, 1, 2, color(), null));
    IMAGES.put("xor", (g, source) -> { xor(g); g.drawImage(source, 1, 2, null); });
    IMAGES.put("scaled", (g, source) -> { if (random.nextBoolean()) g.setComposite(AlphaComposite.Src); scaled(g, source); });
    for (Object kind : List.of(VALUE_INTERPOLATION_NEAREST_NEIGHBOR, VALUE_INTERPOLATION_BILINEAR, VALUE_INTERPOLATION_BICUBIC)) {
      IMAGES.put(kind.toString().split(" ")[0], (g, source) -> { g.setRenderingHint(KEY_INTERPOLATION, kind); turn(g); scaled(g, source); });
    }
  }

  /** A hash of the whole raster, the margin too. */
  static int draw(String name, int type, int round, Consumer<Graphics2D> drawing) {
    random = new Random(Objects.hash(name, type, round));
    BufferedImage target = image(type);
    Graphics2D g = target.createGraphics();
    g.setColor(color());
    drawing.accept(g);
    return Arrays.hashCode(target.getRaster().getParent().getPixels(0, 0, WIDTH + 11, HEIGHT + 3, (int[]) null));
  }

  /** See "Differences from java" in docs/drawing.md. */
  static boolean isKnownToDiffer(String name, int type) {
    boolean isPacked = List.of(12, 14, 15).contains(type), isDithered = List.of(13, 17, 18).contains(type);
    return name.startsWith("smooth ") ? isPacked || isDithered : isPacked && name.matches("thin.*|path.*|scaled");
  }

  static void report(String name, int rounds, BiConsumer<Graphics2D, Integer> drawing) {
    for (int type = 1; type <= TYPES; type++) {
      if (isKnownToDiffer(name, type)) continue;
      StringBuilder line = new StringBuilder(name + " on " + type + ":");
      for (int round = 0; round < rounds; round++) {
        int turn = round + type * rounds;
        line.append(' ').append(Integer.toHexString(draw(name, type, round, g -> drawing.accept(g, turn))));
      }
      System.out.println(line);
    }
  }

  /** With as many rounds as there are types, every type is drawn on every other. */
  public static void main(String[] args) {
    int rounds = Integer.parseInt(args[0]);
    SHAPES.forEach((name, shape) -> report(name, rounds, (g, turn) -> shape.accept(g)));
    IMAGES.forEach((name, blit) -> report(name, rounds, (g, turn) -> blit.accept(g, image(1 + turn % TYPES))));
  }
}
