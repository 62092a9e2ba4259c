// Swing lays components out and paints them into an image, the toolkit loads GIF, JPEG and PNG, and windows are refused.
// flags: -Djava.awt.headless=true
// apt: fonts-dejavu-core
import java.awt.*;
import java.awt.image.*;
import java.io.*;
import java.util.*;
import javax.imageio.*;
import javax.swing.*;

public class SwingAndToolkit {
  static int hash(BufferedImage image) {
    return Arrays.hashCode(image.getRGB(0, 0, image.getWidth(), image.getHeight(), null, 0, image.getWidth()));
  }

  static void layOut(Component component) {
    component.doLayout();
    if (component instanceof Container container) for (Component child : container.getComponents()) layOut(child);
  }

  static void paintPanel() {
    JPanel panel = new JPanel(new GridLayout(0, 2, 4, 4));
    JProgressBar progress = new JProgressBar();
    progress.setValue(60);
    for (JComponent part : new JComponent[] {new JLabel("<html>Order <b>42</b>"), new JButton("Send"), new JCheckBox("Gift", true),
        new JTextField("three items"), new JComboBox<>(new String[] {"By post"}), progress, new JSlider(), new JTree(),
        new JTable(new Object[][] {{"tea", 3}}, new Object[] {"item", "count"}), new JLabel(UIManager.getIcon("OptionPane.warningIcon"))}) {
      panel.add(part);
    }
    panel.setSize(panel.getPreferredSize());
    layOut(panel);
    BufferedImage image = new BufferedImage(panel.getWidth(), panel.getHeight(), BufferedImage.TYPE_INT_RGB);
    panel.paint(image.createGraphics());
    System.out.println("panel " + panel.getSize() + ", " + Arrays.stream(image.getRGB(0, 0, image.getWidth(), image.getHeight(), null, 0, image.getWidth())).filter(rgb -> rgb == 0xffffffff).count() / 500);
  }

  static void load(String format, int type, boolean isInterlaced) throws IOException {
    BufferedImage original = new BufferedImage(150, 90, type), copy = new BufferedImage(150, 90, BufferedImage.TYPE_INT_ARGB);
    Random random = new Random(1);
    for (int at = 0; at < 150 * 90; at++) original.setRGB(at % 150, at / 150, at % 150 < 60 ? 0xff336699 : random.nextInt());
    ImageWriter writer = ImageIO.getImageWritersByFormatName(format).next();
    ImageWriteParam settings = writer.getDefaultWriteParam();
    settings.setProgressiveMode(isInterlaced ? ImageWriteParam.MODE_DEFAULT : ImageWriteParam.MODE_DISABLED);
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (var out = ImageIO.createImageOutputStream(bytes)) {
      writer.setOutput(out);
      writer.write(null, new IIOImage(original, null, null), settings);
    }
    Image loaded = new ImageIcon(bytes.toByteArray()).getImage();
    copy.createGraphics().drawImage(loaded, 0, 0, null);
    copy.createGraphics().drawImage(new ImageIcon(loaded.getScaledInstance(40, 30, Image.SCALE_SMOOTH)).getImage(), 0, 0, null);
    System.out.println(format + " " + type + " " + hash(copy));
  }

  public static void main(String[] args) throws Exception {
    SwingUtilities.invokeAndWait(SwingAndToolkit::paintPanel);
    for (boolean isInterlaced : new boolean[] {false, true}) {
      for (String format : new String[] {"gif", "jpeg", "png"}) {
        for (int type : new int[] {BufferedImage.TYPE_BYTE_INDEXED, BufferedImage.TYPE_BYTE_GRAY}) load(format, type, isInterlaced);
      }
    }
    try {
      new JFrame();
    } catch (HeadlessException e) {
      System.out.println(e);
    }
  }
}
