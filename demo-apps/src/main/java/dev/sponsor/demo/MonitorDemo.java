package dev.sponsor.demo;

/** An urgent thread calls a synchronized method while a low one is inside another. */
public final class MonitorDemo {

  private MonitorDemo() {}

  /** Plays the demo and prints the waits. */
  public static void main(String[] args) {
    Rounds.play(MonitorDemo::arrange);
  }

  private static Round.Step arrange(Round round) {
    Ledger ledger = new Ledger();
    round.low("auditor", () -> ledger.audit(round));
    return ledger::post;
  }

  private static final class Ledger {
    private long balance;

    synchronized void audit(Round round) {
      balance = round.slowWork();
    }

    synchronized long post() {
      return ++balance;
    }
  }
}
