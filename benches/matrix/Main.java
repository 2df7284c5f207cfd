/** Arrays of doubles, read in an inner loop: multiplies two matrices, each an array of rows. */
public class Main {
    static double[][] filled(int size, int step) {
        double[][] matrix = new double[size][size];
        for (int i = 0; i < size; i++) {
            for (int j = 0; j < size; j++) {
                matrix[i][j] = (i * step + j) % 17 / 4.0;
            }
        }
        return matrix;
    }

    static double dot(double[] a, double[] b) {
        double sum = 0;
        for (int k = 0; k < a.length; k++) {
            sum += a[k] * b[k];
        }
        return sum;
    }

    static double[][] multiply(double[][] a, double[][] b) {
        int size = a.length;
        double[][] columns = new double[size][size];
        double[][] product = new double[size][size];
        for (int j = 0; j < size; j++) {
            for (int k = 0; k < size; k++) {
                columns[j][k] = b[k][j];
            }
        }
        for (int i = 0; i < size; i++) {
            for (int j = 0; j < size; j++) {
                product[i][j] = dot(a[i], columns[j]);
            }
        }
        return product;
    }

    public static void main(String[] args) {
        int size = Integer.parseInt(args[0]);
        double[][] a = filled(size, 3);
        double[][] product = multiply(a, filled(size, 5));
        double sum = 0;
        for (int i = 0; i < size; i++) {
            for (int k = 0; k < size; k++) {
                sum += product[i][k] * a[k][i];
            }
        }
        System.out.println((long) sum);
    }
}
