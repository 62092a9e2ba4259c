// Dense matrix and array loops: multiplication, elimination, a float stencil and an integer image filter.
import java.util.Random;

public class Matrices {
    static final int ROUNDS = 75;
    static final int N = 240, WIDTH = 512;

    static double[][] randomMatrix(Random random) {
        double[][] m = new double[N][N];
        for (double[] row : m) for (int j = 0; j < N; j++) row[j] = random.nextDouble() - 0.5;
        return m;
    }

    static double[][] multiply(double[][] a, double[][] b) {
        double[][] product = new double[N][N];
        for (int i = 0; i < N; i++) {
            for (int j = 0; j < N; j++) {
                double sum = 0;
                for (int k = 0; k < N; k++) sum += a[i][k] * b[k][j];
                product[i][j] = sum;
            }
        }
        return product;
    }

    /** Brings the matrix to triangular form and returns the sum of the pivots' sizes. */
    static double eliminate(double[][] m) {
        double total = 0;
        for (int column = 0; column < N; column++) {
            int best = column;
            for (int i = column + 1; i < N; i++) if (Math.abs(m[i][column]) > Math.abs(m[best][column])) best = i;
            double[] pivot = m[best];
            m[best] = m[column];
            m[column] = pivot;
            for (int i = column + 1; i < N; i++) {
                double[] row = m[i];
                double factor = row[column] / pivot[column];
                for (int j = column; j < N; j++) row[j] -= factor * pivot[j];
            }
            total += Math.abs(pivot[column]);
        }
        return total;
    }

    static void diffuse(float[] from, float[] to) {
        for (int y = 1; y < WIDTH - 1; y++) {
            for (int i = y * WIDTH + 1, end = i + WIDTH - 2; i < end; i++) {
                to[i] = 0.6f * from[i] + 0.1f * (from[i - 1] + from[i + 1] + from[i - WIDTH] + from[i + WIDTH]);
            }
        }
    }

    static void filter(byte[] image, int[][] kernel, int[] histogram) {
        for (int y = 1; y < WIDTH - 1; y++) {
            for (int x = 1; x < WIDTH - 1; x++) {
                int sum = 0;
                for (int dy = 0; dy < 3; dy++) {
                    for (int dx = 0; dx < 3; dx++) sum += kernel[dy][dx] * (image[(y + dy - 1) * WIDTH + x + dx - 1] & 0xFF);
                }
                histogram[Math.max(0, Math.min(255, sum / 4))]++;
            }
        }
    }

    public static void main(String[] args) {
        Random random = new Random(11);
        float[] heat = new float[WIDTH * WIDTH], spare = new float[WIDTH * WIDTH];
        for (int i = 0; i < heat.length; i++) heat[i] = spare[i] = 1 + random.nextInt(100);
        byte[] image = new byte[WIDTH * WIDTH];
        int[][] sharpen = {{0, -1, 0}, {-1, 8, -1}, {0, -1, 0}};
        int[] histogram = new int[256];
        double pivots = 0, warmth = 0;
        for (int round = 0; round < ROUNDS; round++) {
            pivots += eliminate(multiply(randomMatrix(random), randomMatrix(random)));
            for (int i = 0; i < 100; i++) heat[(1 + random.nextInt(WIDTH - 2)) * WIDTH + 1 + random.nextInt(WIDTH - 2)] += 500;
            for (int pass = 0; pass < 12; pass++) {
                diffuse(heat, spare);
                diffuse(spare, heat);
            }
            for (int i = 0; i < image.length; i++) image[i] = (byte) (heat[i] * 40);
            filter(image, sharpen, histogram);
        }
        for (float cell : heat) warmth += cell;
        System.out.println("pivots " + Double.toHexString(pivots));
        System.out.println("warmth " + Double.toHexString(warmth));
        System.out.println("histogram " + java.util.Arrays.hashCode(histogram));
    }
}
