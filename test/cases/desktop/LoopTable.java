// Java 2D is told of exactly the JDK's native loops, since the choice of loop decides how pixels are rounded.
// flags: -Djava.awt.headless=true --add-opens java.desktop/sun.java2d.loops=ALL-UNNAMED
// javac: -XDignore.symbol.file --add-exports java.desktop/sun.java2d.loops=ALL-UNNAMED
import java.awt.image.BufferedImage;
import java.util.Arrays;
import sun.java2d.loops.*;

public class LoopTable {
  public static void main(String[] args) throws Exception {
    new BufferedImage(1, 1, BufferedImage.TYPE_INT_RGB).createGraphics();
    var field = GraphicsPrimitiveMgr.class.getDeclaredField("primitives");
    field.setAccessible(true);
    Arrays.stream((GraphicsPrimitive[]) field.get(null))
        .filter(loop -> loop.getNativePrim() != 0)
        .map(loop -> loop.getClass().getSimpleName() + ": " + loop.getSourceType() + ", " + loop.getCompositeType() + ", " + loop.getDestType())
        .distinct()
        .sorted()
        .forEach(System.out::println);
  }
}
