// Headless drawing with Windows' font manager. Under Wine `java.exe` hangs on it, so there is nothing to compare with.
import java.awt.*;
import java.awt.image.BufferedImage;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import javax.imageio.ImageIO;

public class Drawing {
  public static void main(String[] args) throws Exception {
    BufferedImage image = new BufferedImage(80, 30, BufferedImage.TYPE_INT_RGB);
    Graphics2D graphics = image.createGraphics();
    System.out.println(ImageIO.write(image, "jpg", new ByteArrayOutputStream()));
    System.out.println(Toolkit.getDefaultToolkit().getClass().getName());
    System.out.println(GraphicsEnvironment.getLocalGraphicsEnvironment().getAvailableFontFamilyNames().length > 5);
    graphics.setFont(new Font(Font.SANS_SERIF, Font.PLAIN, 14));
    graphics.drawString("Text", 30, 20);
    System.out.println(Arrays.stream(image.getRGB(30, 0, 50, 30, null, 0, 50)).distinct().count());
  }
}
