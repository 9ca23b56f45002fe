package dev.sponsor.demo.classic;

import java.util.concurrent.ThreadFactory;

/** The classic problems. */
public enum Problem {
  RENDEZVOUS,
  MULTIPLEX,
  REUSABLE_BARRIER,
  READERS_FIRST,
  WRITERS_FIRST,
  READERS_AND_WRITERS_IN_TURN,
  DINING_PHILOSOPHERS,
  CIGARETTE_SMOKERS,
  BARBERSHOP,
  SANTA_CLAUS,
  BUILDING_H2O,
  RIVER_CROSSING,
  ROLLER_COASTER,
  SUSHI_BAR;

  /**
   * Runs the problem until all its threads have ended.
   *
   * @param factory makes every thread, and may give it a priority
   * @param seed decides where each thread computes, yields and sleeps
   * @throws AssertionError if the problem's invariant is broken
   */
  public void run(ThreadFactory factory, long seed) throws InterruptedException {
    var cast = new Cast(factory, seed);
    Solution solution =
        switch (this) {
          case RENDEZVOUS -> new Rendezvous();
          case MULTIPLEX -> new Multiplex();
          case REUSABLE_BARRIER -> new ReusableBarrier();
          case READERS_FIRST -> new ReadersAndWriters(new ReadersAndWriters.ReadersFirst());
          case WRITERS_FIRST -> new ReadersAndWriters(new ReadersAndWriters.WritersFirst());
          case READERS_AND_WRITERS_IN_TURN -> new ReadersAndWriters(new ReadersAndWriters.InTurn());
          case DINING_PHILOSOPHERS -> new DiningPhilosophers();
          case CIGARETTE_SMOKERS -> new CigaretteSmokers();
          case BARBERSHOP -> new Barbershop();
          case SANTA_CLAUS -> new SantaClaus();
          case BUILDING_H2O -> new BuildingH2o();
          case RIVER_CROSSING -> new RiverCrossing();
          case ROLLER_COASTER -> new RollerCoaster();
          case SUSHI_BAR -> new SushiBar();
        };
    solution.play(cast);
  }

  /** Runs every problem on virtual threads. The one optional argument is the seed. */
  public static void main(String[] args) throws InterruptedException {
    if (args.length > 1 || (args.length == 1 && !args[0].matches("-?\\d{1,18}"))) {
      System.err.println("Usage: Problem [SEED], where SEED is a whole number");
      System.exit(2);
    }
    long seed = args.length == 0 ? 1 : Long.parseLong(args[0]);
    for (Problem problem : values()) {
      problem.run(Thread.ofVirtual().factory(), seed);
      System.out.println(problem + " kept its invariant");
    }
  }
}
