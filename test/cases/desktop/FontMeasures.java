// Advances, line metrics, bounds, outlines and shaping are the JDK's, hinted and fractional, in real and derived styles.
// flags: -Djava.awt.headless=true
// apt: fonts-dejavu-core
import java.awt.*;
import java.awt.font.*;
import java.awt.geom.*;
import java.io.File;
import java.util.*;
import java.util.List;

public class FontMeasures {
  static final String SAMPLE = "The quick brown fox jumps over the lazy dog, 0123456789 & WAVE: café @ Жж Ω";
  static final String[] SHAPED = {"AVATAR office To.", "مرحبا بالعالم", "שלום abc", "é ạ̈", "a‍b\tc­d", "😀 一"};

  static int hash(Shape shape) {
    int hash = 0;
    float[] coordinates = new float[6];
    for (PathIterator path = shape.getPathIterator(null); !path.isDone(); path.next()) {
      hash = Objects.hash(hash, path.currentSegment(coordinates), Arrays.hashCode(coordinates));
    }
    return hash;
  }

  static void measure(String name, Font font) {
    for (int mode = 0; mode < 4; mode++) {
      FontRenderContext context = new FontRenderContext(null, (mode & 1) != 0, (mode & 2) != 0);
      GlyphVector glyphs = font.createGlyphVector(context, SAMPLE);
      LineMetrics line = font.getLineMetrics(SAMPLE, context);
      System.out.println(name + " " + font.getSize2D() + " mode " + mode + ": " + glyphs.getGlyphPosition(glyphs.getNumGlyphs())
          + " " + Arrays.hashCode(glyphs.getGlyphPositions(0, glyphs.getNumGlyphs(), null))
          + " " + List.of(line.getAscent(), line.getDescent(), line.getLeading(), font.getMaxCharBounds(context).getWidth()));
    }
  }

  public static void main(String[] args) throws Exception {
    FontRenderContext exact = new FontRenderContext(null, true, true), hinted = new FontRenderContext(null, false, false);
    for (String file : List.of("Sans", "Serif-Bold", "SansMono")) {
      Font font = Font.createFont(Font.TRUETYPE_FONT, new File("/usr/share/fonts/truetype/dejavu/DejaVu" + file + ".ttf"));
      for (float size : new float[] {7, 9, 10, 11, 12, 13, 13.5f, 14, 17, 24, 150}) measure(file, font.deriveFont(size));
      measure(file + " derived", font.deriveFont(Font.BOLD | Font.ITALIC, 15));
      measure(file + " turned", font.deriveFont(15f).deriveFont(AffineTransform.getRotateInstance(0.4)));
      measure(file + " stretched", font.deriveFont(15f).deriveFont(AffineTransform.getScaleInstance(1.7, 0.8)));
      for (int style : new int[] {Font.PLAIN, Font.ITALIC}) {
        GlyphVector glyphs = font.deriveFont(style, 31).createGlyphVector(exact, SAMPLE);
        System.out.println("outline " + hash(glyphs.getOutline(0.3f, 7)) + " " + glyphs.getVisualBounds() + " " + glyphs.getGlyphMetrics(4).getBounds2D());
      }
      Font refined = font.deriveFont(Map.of(TextAttribute.SIZE, 19, TextAttribute.KERNING, 1, TextAttribute.LIGATURES, 1));
      for (String text : SHAPED) {
        for (FontRenderContext context : List.of(exact, hinted)) {
          TextLayout layout = new TextLayout(text, refined, context);
          System.out.println("shaped " + layout.getAdvance() + " " + hash(layout.getOutline(null)) + " " + layout.hitTestChar(30, 0).getCharIndex());
        }
      }
    }
    Font logical = new Font(Font.MONOSPACED, Font.PLAIN, 12);
    System.out.println("fallback " + logical.canDisplay('ש') + " " + logical.canDisplay(0x10fffd));
    System.out.println(Arrays.asList(GraphicsEnvironment.getLocalGraphicsEnvironment().getAvailableFontFamilyNames()).contains("DejaVu Serif"));
  }
}
