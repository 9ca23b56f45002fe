package dev.sponsor.model;

import java.util.ArrayList;
import java.util.List;

/** The user's rules, and which of them have matched. Where several match, the first one wins. */
public final class Rules {
  private final List<Rule> all;

  // A harmless race: flags only go from false to true, and are read at exit.
  private final boolean[] matched;

  /** Takes the rules in order of precedence. */
  public Rules(List<Rule> all) {
    this.all = List.copyOf(all);
    this.matched = new boolean[all.size()];
  }

  /** Every rule. Rewritten code names a rule by its index here. */
  public List<Rule> all() {
    return all;
  }

  /** Tells whether some data source is to serve its waiters by priority. */
  public boolean orderConnections() {
    for (Rule rule : all) {
      if (rule instanceof Rule.ConnectionOrder) {
        return true;
      }
    }
    return false;
  }

  /** Tells whether some rule gives a priority. */
  public boolean givePriorities() {
    for (Rule rule : all) {
      if (rule instanceof Rule.ThreadPriority
          || rule instanceof Rule.MethodPriority
          || rule instanceof Rule.RequestPriority) {
        return true;
      }
    }
    return false;
  }

  /** Tells whether some rule goes by the path of a request. */
  public boolean nameRequests() {
    for (Rule rule : all) {
      if (rule instanceof Rule.RequestPriority) {
        return true;
      }
    }
    return false;
  }

  /** Tells whether a rule orders the pool that has a worker of that name, and notes the match. */
  public boolean orderPoolOf(String workerName) {
    boolean found = false;
    for (int i = 0; i < all.size(); i++) {
      if (all.get(i) instanceof Rule.PoolOrder rule && rule.workerName().matches(workerName)) {
        markMatched(i);
        found = true;
      }
    }
    return found;
  }

  /** Notes that the rule at {@code index} applied to something. */
  public void markMatched(int index) {
    matched[index] = true;
  }

  /** The rules that have applied to nothing so far. */
  public List<Rule> unmatched() {
    List<Rule> unmatched = new ArrayList<>();
    for (int i = 0; i < matched.length; i++) {
      if (!matched[i]) {
        unmatched.add(all.get(i));
      }
    }
    return unmatched;
  }
}
