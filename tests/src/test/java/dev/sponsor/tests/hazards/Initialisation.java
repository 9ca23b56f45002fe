package dev.sponsor.tests.hazards;

import java.util.concurrent.CyclicBarrier;

/** Cases of waiting for a class. Each of their virtual threads pins a carrier. */
final class Initialisation {
  private static final CyclicBarrier BOTH_INITIALISING = new CyclicBarrier(2);

  private Initialisation() {}

  @Expect(kind = "deadlock", says = "the initialiser of")
  static void classInitialisation(Cast cast) {
    cast.start("hen", Hen::touch);
    cast.start("egg", Egg::touch);
  }

  private static void meet() {
    try {
      BOTH_INITIALISING.await();
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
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

  /** Stacks do not show which class a thread waits for, so this near miss would hide the cycle. */
  static final class Slowly {
    static void slowInitialiser(Cast cast) {
      cast.block("first", Slow::touch);
      cast.start("second", Slow::touch);
    }
  }

  private static final class Slow {
    static {
      Cast.lingerForValue();
    }

    static void touch() {}
  }
}
