package dev.sponsor.benchmarks.micro;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Setup;

/** Computation without synchronization, which pays only for the polls. */
public class Kernels extends WithPriorities {
  private static final int SIDE = 64;

  private final int[] numbers = new Random(1).ints(4_096, 0, 1_000).toArray();
  private final List<Integer> boxed = new Random(2).ints(1_024, 0, 1_000).boxed().toList();
  private final double[][] left = matrix(3);
  private final double[][] right = matrix(4);
  private final double[][] product = matrix(5);

  // Not final, so that the JIT cannot fold the recursion.
  int depth = 20;

  long others;

  /**
   * Runs other pipelines first, as any real program has. The JIT inlines a stream's functions only
   * while it has seen at most two in the whole JVM, so {@link #stream} would otherwise measure
   * whether the JVM's or an agent's start-up happened to use a third.
   */
  @Setup
  public void runOtherPipelines() {
    for (int i = 0; i < 20; i++) {
      boxed.stream().filter(n -> n > 9).map(n -> n + 1).forEach(n -> others += n);
      others += boxed.stream().filter(n -> n < 900).map(n -> -n).collect(Collectors.toSet()).size();
      others += boxed.stream().filter(n -> n != 7).map(n -> n / 2).reduce(0, Integer::max);
    }
  }

  /** One counted loop over an array. */
  @Benchmark
  public long arraySum() {
    long sum = 0;
    for (int number : numbers) {
      sum += number;
    }
    return sum;
  }

  /** Three nested loops, of which the innermost is short. */
  @Benchmark
  public double[][] matrixProduct() {
    for (int i = 0; i < SIDE; i++) {
      double[] row = product[i];
      Arrays.fill(row, 0);
      for (int k = 0; k < SIDE; k++) {
        double factor = left[i][k];
        double[] other = right[k];
        for (int j = 0; j < row.length; j++) {
          row[j] += factor * other[j];
        }
      }
    }
    return product;
  }

  /** Calls with next to no work between them. */
  @Benchmark
  public int recursion() {
    return fibonacci(depth);
  }

  /** Filters, maps and groups a list. */
  @Benchmark
  public Map<Integer, Long> stream() {
    return boxed.stream()
        .filter(number -> number % 3 != 0)
        .map(number -> number * 7)
        .collect(Collectors.groupingBy(number -> number % 16, Collectors.counting()));
  }

  private static int fibonacci(int n) {
    return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
  }

  private static double[][] matrix(int seed) {
    Random random = new Random(seed);
    double[][] rows = new double[SIDE][];
    for (int i = 0; i < SIDE; i++) {
      rows[i] = random.doubles(SIDE).toArray();
    }
    return rows;
  }
}
