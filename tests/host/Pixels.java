import java.awt.image.BufferedImage;
import java.io.File;
import java.io.IOException;
import javax.imageio.ImageIO;

/** Prints each pixel of the pictures that it is given, as the JDK's own decoders read them. */
final class Pixels {
    private Pixels() {}

    public static void main(String[] paths) throws IOException {
        for (String path : paths) {
            BufferedImage picture = ImageIO.read(new File(path));
            for (int y = 0; y < picture.getHeight(); y++) {
                for (int x = 0; x < picture.getWidth(); x++) {
                    System.out.printf("%06x", picture.getRGB(x, y) & 0xffffff);
                }
                System.out.println();
            }
        }
    }
}
