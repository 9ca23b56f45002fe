package dev.sponsor.tests.hazards;

import dev.sponsor.tests.Kit;
import java.util.concurrent.CyclicBarrier;
import java.util.stream.IntStream;

/** Cases of waiting for a class. Each of their virtual threads pins a carrier. */
final class Initialisation {
  private static final CyclicBarrier BOTH_INITIALISING = new CyclicBarrier(2);

  private Initialisation() {}

  @Expect(kind = "deadlock", says = "the initialiser of")
  static void classInitialisation(Cast cast) {
    cast.start("hen", Hen::touch);
    cast.start("egg", Egg::touch);
  }

  static void slowInitialiser(Cast cast) {
    cast.block("first", Slow::touch);
    cast.start("second", Slow::touch);
  }

  @Expect(
      kind = "deadlock",
      says = {"Tiles.<clinit>", "Move the work out of the static initialiser"})
  static void parallelStream(Cast cast) {
    cast.start("initialiser", Tiles::touch);
  }

  private static void meet() {
    try {
      BOTH_INITIALISING.await();
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }

  private static final class Tiles {
    static {
      Thread initialiser = Thread.currentThread();
      // The initialiser must leave some of the stream to a worker.
      IntStream.range(0, 64)
          .parallel()
          .forEach(unused -> Kit.sleep(Thread.currentThread() == initialiser ? 20 : 0));
    }

    static void touch() {}
  }

  private static final class Hen {
    static {
      meet();
      Egg.touch();
    }

    static void touch() {}
  }

  private static final class Egg {
    static {
      meet();
      Hen.touch();
    }

    static void touch() {}
  }

  private static final class Slow {
    static {
      Cast.lingerForValue();
    }

    static void touch() {}
  }
}
