// The writer gives the JDK's bytes and the reader its pixels, with every option; a damaged file gives its exception.
// flags: -Djava.awt.headless=true
import java.awt.Rectangle;
import java.awt.image.*;
import java.io.*;
import java.lang.reflect.Proxy;
import java.util.*;
import java.util.function.*;
import javax.imageio.*;
import javax.imageio.event.*;
import javax.imageio.metadata.*;
import javax.imageio.plugins.jpeg.*;
import javax.imageio.stream.*;

public class JpegCoding {
  static final String FORMAT = "javax_imageio_jpeg_image_1.0";

  static BufferedImage photo(int type, int width, int height) {
    BufferedImage image = new BufferedImage(width, height, type);
    Random random = new Random(width);
    for (int y = 0; y < height; y++) for (int x = 0; x < width; x++) image.setRGB(x, y, 0xff000000 | x * 0x030105 + y * 0x000702 ^ (x > 20 ? random.nextInt() & 0x1f3f0f : 0));
    return image;
  }

  static int hash(Raster raster) { return Arrays.hashCode(raster.getPixels(0, 0, raster.getWidth(), raster.getHeight(), (int[]) null)); }
  static IIOMetadataNode find(IIOMetadataNode tree, String name) { return (IIOMetadataNode) tree.getElementsByTagName(name).item(0); }

  static byte[] write(BufferedImage image, Consumer<ImageWriteParam> choose, Consumer<IIOMetadataNode> edit) throws IOException {
    ImageWriter writer = ImageIO.getImageWritersByFormatName("jpeg").next();
    ImageWriteParam settings = writer.getDefaultWriteParam();
    choose.accept(settings);
    IIOMetadata metadata = null;
    if (edit != null) {
      metadata = writer.getDefaultImageMetadata(new ImageTypeSpecifier(image), settings);
      IIOMetadataNode tree = (IIOMetadataNode) metadata.getAsTree(FORMAT);
      edit.accept(tree);
      metadata.setFromTree(FORMAT, tree);
    }
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (var out = new MemoryCacheImageOutputStream(bytes)) {
      writer.setOutput(out);
      writer.write(null, new IIOImage(image, null, metadata), settings);
    }
    return bytes.toByteArray();
  }

  static ImageReader reader(byte[] file) {
    ImageReader reader = ImageIO.getImageReadersByFormatName("jpeg").next();
    reader.setInput(new MemoryCacheImageInputStream(new ByteArrayInputStream(file)));
    Set<String> seen = new HashSet<>();
    reader.addIIOReadWarningListener((source, warning) -> { if (seen.add(warning)) System.out.println("  warning: " + warning); });
    return reader;
  }

  static void show(String name, byte[] file) {
    System.out.println(name + ": " + file.length + " bytes, " + Arrays.hashCode(file));
    try {
      BufferedImage image = reader(file).read(0);
      System.out.println("  type " + image.getType() + ", " + hash(image.getRaster()));
    } catch (IOException e) {
      System.out.println("  " + e);
    }
  }

  static void quality(ImageWriteParam settings, float quality) {
    settings.setCompressionMode(ImageWriteParam.MODE_EXPLICIT);
    settings.setCompressionQuality(quality);
  }

  static void progressive(ImageWriteParam settings) { settings.setProgressiveMode(ImageWriteParam.MODE_DEFAULT); }

  static void restarts(IIOMetadataNode tree) {
    IIOMetadataNode interval = new IIOMetadataNode("dri");
    interval.setAttribute("interval", "3");
    find(tree, "markerSequence").insertBefore(interval, find(tree, "sof"));
  }

  static void writing(BufferedImage image) throws IOException {
    for (int type : new int[] {BufferedImage.TYPE_INT_RGB, BufferedImage.TYPE_BYTE_GRAY, BufferedImage.TYPE_USHORT_565_RGB, BufferedImage.TYPE_BYTE_INDEXED}) {
      for (int[] size : new int[][] {{1, 1}, {23, 41}, {64, 16}}) {
        show("type " + type, write(photo(type, size[0], size[1]), settings -> {}, null));
        show("progressive", write(photo(type, size[0], size[1]), JpegCoding::progressive, null));
      }
    }
    for (float quality : new float[] {0, 0.3f, 1}) show("quality", write(image, settings -> quality(settings, quality), null));
    show("optimized", write(image, settings -> ((JPEGImageWriteParam) settings).setOptimizeHuffmanTables(true), null));
    show("part", write(image, settings -> { settings.setSourceRegion(new Rectangle(5, 3, 50, 40)); settings.setSourceSubsampling(2, 3, 1, 0); }, null));
    show("restarts", write(image, settings -> {}, JpegCoding::restarts));
    show("progressive restarts", write(image, settings -> { progressive(settings); quality(settings, 1); }, JpegCoding::restarts));
    for (String factors : List.of("11", "21", "41", "32")) {
      show("sampling " + factors, write(image, settings -> {}, tree -> {
        find(tree, "componentSpec").setAttribute("HsamplingFactor", factors.substring(0, 1));
        find(tree, "componentSpec").setAttribute("VsamplingFactor", factors.substring(1));
      }));
    }
  }

  static void sequence(BufferedImage image) throws IOException {
    ImageWriter writer = ImageIO.getImageWritersByFormatName("jpeg").next();
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (var out = new MemoryCacheImageOutputStream(bytes)) {
      writer.setOutput(out);
      writer.prepareWriteSequence(writer.getDefaultStreamMetadata(null));
      writer.writeToSequence(new IIOImage(image, null, null), null);
      writer.writeToSequence(new IIOImage(photo(BufferedImage.TYPE_INT_RGB, 9, 11), null, null), null);
      writer.endWriteSequence();
    }
    ImageReader reader = reader(bytes.toByteArray());
    System.out.println("sequence " + Arrays.hashCode(bytes.toByteArray()) + " of " + reader.getNumImages(true) + ": " + hash(reader.readRaster(1, null)) + " " + hash(reader.read(0).getRaster()));
  }

  static void fourBands() throws IOException {
    ImageWriter writer = ImageIO.getImageWritersByFormatName("jpeg").next();
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (var out = new MemoryCacheImageOutputStream(bytes)) {
      writer.setOutput(out);
      writer.write(new IIOImage(photo(BufferedImage.TYPE_4BYTE_ABGR, 30, 9).getRaster(), null, null));
    }
    show("four bands", bytes.toByteArray());
    System.out.println("  raw " + hash(reader(bytes.toByteArray()).readRaster(0, null)));
  }

  static void reading(byte[] file) throws IOException {
    ImageReader reader = reader(file);
    System.out.println("raw " + hash(reader.readRaster(0, null)) + ", left at " + ((ImageInputStream) reader.getInput()).getStreamPosition());
    ImageReadParam settings = reader.getDefaultReadParam();
    settings.setSourceRegion(new Rectangle(7, 9, 40, 30));
    settings.setSourceSubsampling(3, 2, 1, 1);
    System.out.println("part " + hash(reader.read(0, settings).getRaster()));
    for (var types = reader.getImageTypes(0); types.hasNext(); ) {
      settings.setDestinationType(types.next());
      System.out.println("as another type " + hash(reader.read(0, settings).getRaster()));
    }
    Map<String, Integer> events = new TreeMap<>();
    Object listener = Proxy.newProxyInstance(null, new Class<?>[] {IIOReadUpdateListener.class, IIOReadProgressListener.class}, (self, method, args) -> {
      events.merge(method.getName(), 1, Integer::sum);
      return null;
    });
    reader.addIIOReadUpdateListener((IIOReadUpdateListener) listener);
    reader.addIIOReadProgressListener((IIOReadProgressListener) listener);
    System.out.println("watched " + hash(reader.read(0).getRaster()) + " " + events);
  }

  static byte[] changed(byte[] file, int marker, int offset, int... values) {
    byte[] copy = file.clone();
    int at = 0;
    while (copy[at] != -1 || (copy[at + 1] & 255) != marker) at++;
    for (int value : values) copy[at + offset++] = (byte) value;
    return copy;
  }

  public static void main(String[] args) throws Exception {
    BufferedImage image = photo(BufferedImage.TYPE_3BYTE_BGR, 77, 53);
    writing(image);
    sequence(image);
    fourBands();
    byte[] file = write(image, settings -> {}, null);
    reading(file);
    reading(write(image, JpegCoding::progressive, null));
    for (int length : new int[] {0, 1, 2, 165, 700, file.length - 2}) show("cut", Arrays.copyOf(file, length));
    show("no start", changed(file, 0xd8, 1, 0xd7));
    show("lossless", changed(file, 0xc0, 1, 0xc3));
    show("12 bits", changed(file, 0xc0, 4, 12));
    show("no height", changed(file, 0xc0, 5, 0, 0));
    show("too wide", changed(file, 0xc0, 7, 255, 255));
    show("huge", changed(file, 0xc0, 5, 250, 0, 250, 0));
    show("bad sampling", changed(file, 0xc0, 11, 0x50));
    show("missing table", changed(file, 0xc0, 12, 3));
    show("bad codes", changed(file, 0xc4, 5, 200, 200));
    show("bad component", changed(file, 0xda, 5, 9));
    show("marker in data", changed(file, 0xda, 300, 0xff, 0xd3));
  }
}
