// flags: -Djava.awt.headless=true
// The part of AWT that is written in Java works: colours, geometry, pixels and the PNG codec.
import java.awt.*;
import java.awt.image.BufferedImage;
import java.io.*;
import javax.imageio.ImageIO;

public class HeadlessImages {
    public static void main(String[] args) throws Exception {
        System.out.println(Color.decode("#336699").darker() + " " + new Rectangle(0, 0, 4, 4).intersection(new Rectangle(2, 2, 9, 9)));
        BufferedImage image = new BufferedImage(8, 8, BufferedImage.TYPE_INT_RGB);
        Graphics2D graphics = image.createGraphics();
        graphics.setColor(Color.ORANGE);
        graphics.fillRect(1, 1, 3, 3);
        image.setRGB(7, 7, 0x123456);
        ByteArrayOutputStream png = new ByteArrayOutputStream();
        ImageIO.write(image, "png", png);
        BufferedImage read = ImageIO.read(new ByteArrayInputStream(png.toByteArray()));
        System.out.printf("%d bytes, %x %x %x%n", png.size(), read.getRGB(0, 0), read.getRGB(2, 2), read.getRGB(7, 7));
    }
}
