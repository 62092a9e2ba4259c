import java.awt.*;
import java.awt.image.BufferedImage;
import java.util.Arrays;

/** Prints the font behind each logical one, whether it leaves ink, and what becomes of a window. */
public class Lettering {
  public static void main(String[] args) {
    for (String name : new String[] {Font.DIALOG, Font.SERIF, Font.MONOSPACED}) {
      BufferedImage image = new BufferedImage(80, 20, BufferedImage.TYPE_INT_RGB);
      Graphics2D g = image.createGraphics();
      g.setFont(new Font(name, Font.BOLD, 14));
      g.drawString("Will it?", 2, 15);
      boolean hasInk = Arrays.stream(image.getRGB(0, 0, 80, 20, null, 0, 80)).anyMatch(rgb -> rgb == -1);
      System.out.println(name + " " + g.getFontMetrics().stringWidth("Will it?") + " " + hasInk);
    }
    System.out.println(Arrays.stream(GraphicsEnvironment.getLocalGraphicsEnvironment().getAllFonts()).filter(font -> font.getName().startsWith("DejaVu")).count());
    try {
      new Frame();
    } catch (HeadlessException e) {
      System.out.println("headless");
    }
  }
}
