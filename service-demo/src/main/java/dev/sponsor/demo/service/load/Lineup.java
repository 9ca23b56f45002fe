package dev.sponsor.demo.service.load;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/**
 * One shop for each cell, all alive together and loaded one at a time. They take short turns, so a
 * drift in the machine's speed reaches them all alike.
 */
final class Lineup implements AutoCloseable {
  /** Queues fill in this time, and the shop whose turn has just ended finishes compiling. */
  private static final int SETTLE_SECONDS = 1;

  private final Map<Cell, ShopProcess> shops = new EnumMap<>(Cell.class);

  private record Player(Cell cell, ShopProcess shop, Slices slices, List<Slice> measured) {}

  /** Starts a shop for each cell, with that cell's JVM arguments, and waits until all are ready. */
  void start(Jdk jdk, Server server, Map<Cell, List<String>> jvmArguments) throws IOException {
    for (Map.Entry<Cell, List<String>> cell : jvmArguments.entrySet()) {
      shops.put(cell.getKey(), new ShopProcess(jdk, server, cell.getValue()));
    }
    for (ShopProcess shop : shops.values()) {
      shop.awaitReady();
    }
  }

  Map<Cell, Outcome> compare(Load load, Schedule schedule)
      throws IOException, InterruptedException {
    List<Player> players = new ArrayList<>();
    shops.forEach(
        (cell, shop) -> {
          Slices slices = new Slices(shop, cell == Cell.IDLE ? load.withoutBackground() : load);
          players.add(new Player(cell, shop, slices, new ArrayList<>()));
        });
    System.err.println(load.workload() + ": warming up");
    warmUp(players, schedule.warmUpSeconds());
    System.err.println(load.workload() + ": measuring");
    measure(players, schedule);

    Map<Cell, Outcome> outcomes = new EnumMap<>(Cell.class);
    for (Player player : players) {
      List<String> log = player.shop().takeLog();
      log.forEach(System.err::println);
      outcomes.put(player.cell(), Outcome.of(player.measured(), log));
    }
    return outcomes;
  }

  private static void warmUp(List<Player> players, int mostSeconds)
      throws IOException, InterruptedException {
    List<Player> cold = new ArrayList<>(players);
    for (int second = 0; second < mostSeconds; second += Slices.WARM_UP_SECONDS) {
      for (Player player : List.copyOf(cold)) {
        if (player.slices().warmUp()) {
          cold.remove(player);
          System.err.printf(
              "  %s: warm after %d s%n", player.cell().label(), second + Slices.WARM_UP_SECONDS);
        }
      }
    }
    for (Player player : cold) {
      System.err.printf("  %s: not yet warm; raise --warm-up%n", player.cell().label());
    }
  }

  // Who goes first moves on by one in each pass, so that no place in the order favours anybody.
  private static void measure(List<Player> players, Schedule schedule)
      throws IOException, InterruptedException {
    for (int left = schedule.seconds(); left > 0; left -= schedule.sliceSeconds()) {
      int seconds = Math.min(left, schedule.sliceSeconds());
      for (Player player : players) {
        Slice slice = player.slices().measure(SETTLE_SECONDS, seconds, schedule.sampleSeconds());
        player.measured().add(slice);
      }
      Collections.rotate(players, -1);
    }
  }

  // If this fails part-way, the other shops end with the runner, which holds their standard input.
  @Override
  public void close() throws IOException {
    for (ShopProcess shop : shops.values()) {
      try (shop) {
        shop.takeLog().forEach(System.err::println);
      }
    }
  }
}
