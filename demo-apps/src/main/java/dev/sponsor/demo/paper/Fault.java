package dev.sponsor.demo.paper;

/** The two ways in which priorities without sponsorship fail an urgent task. */
public enum Fault {
  /** The tasks that it waits for are stayed, so it waits for ever. */
  SPECULATIVE_DEADLOCK("speculative deadlock"),
  /** The tasks that it waits for are preempted by work that is less urgent than its own. */
  PREEMPTIVE_DELAY("preemptive delay");

  private final String title;

  Fault(String title) {
    this.title = title;
  }

  /** Returns the fault's name in running text. */
  public String title() {
    return title;
  }
}
