package dev.sponsor.tests.torture;

import java.time.Duration;

/**
 * Plays random rounds until the time is up, and ends with exit code 1 at the first that fails.
 *
 * <p>{@code torture.seconds} sets the duration and {@code torture.seed} the first round's seed. The
 * seed fixes what each thread does, though not how they interleave.
 */
final class Torture {
  private Torture() {}

  public static void main(String[] args) {
    Duration duration = Duration.ofSeconds(Long.getLong("torture.seconds", 4));
    long firstSeed = Long.getLong("torture.seed", 1);
    long deadline = System.nanoTime() + duration.toNanos();
    long operations = 0;
    int rounds = 0;
    do {
      Round round = new Round(firstSeed + rounds++);
      try {
        operations += round.play();
      } catch (Throwable e) {
        System.out.println("failed: " + round);
        e.printStackTrace(System.out);
        round.printThreads(System.out);
        Runtime.getRuntime().halt(1);
      }
    } while (System.nanoTime() - deadline < 0);
    System.out.printf("survived %d rounds, %d operations%n", rounds, operations);
  }
}
