package dev.sponsor.agent.analysis;

import java.util.Arrays;

/** The calls among one class's methods, which are numbered in the order of the class file. */
public final class CallGraph {
  private static final byte UNSEEN = 0;
  private static final byte ON_PATH = 1;
  private static final byte DONE = 2;

  // Each method's calls form a linked list. Calls are numbered from 1, so that 0 ends a list.
  private final int[] firstCall;
  private int[] nextCall = new int[16];
  private int[] callee = new int[16];
  private boolean[] closesCycle = new boolean[0];
  private int calls;

  /** A graph of that many methods, with no calls yet. */
  public CallGraph(int methods) {
    firstCall = new int[methods];
  }

  /** Notes that one method calls another. */
  public void add(int from, int to) {
    calls++;
    if (calls == callee.length) {
      callee = Arrays.copyOf(callee, 2 * calls);
      nextCall = Arrays.copyOf(nextCall, 2 * calls);
    }
    callee[calls] = to;
    nextCall[calls] = firstCall[from];
    firstCall[from] = calls;
  }

  /**
   * Picks calls so that every cycle has one: the back edges of a depth-first search. The search
   * keeps its own stack, since a class may be loaded with little of the thread's stack left.
   */
  public void findCycles() {
    closesCycle = new boolean[calls + 1];
    byte[] state = new byte[firstCall.length];
    int[] pending = firstCall.clone();
    int[] path = new int[firstCall.length];
    for (int root = 0; root < firstCall.length; root++) {
      int top = state[root] == UNSEEN && firstCall[root] != 0 ? 0 : -1;
      path[0] = root;
      while (top >= 0) {
        int method = path[top];
        int call = pending[method];
        if (call == 0) {
          state[method] = DONE;
          top--;
          continue;
        }
        state[method] = ON_PATH;
        pending[method] = nextCall[call];
        closesCycle[call] = state[callee[call]] == ON_PATH;
        if (state[callee[call]] == UNSEEN) {
          top++;
          path[top] = callee[call];
        }
      }
    }
  }

  /** The methods whose call from {@code method} was picked; one may be listed more than once. */
  public int[] recursiveCallees(int method) {
    int[] found = new int[0];
    for (int call = firstCall[method]; call != 0; call = nextCall[call]) {
      if (closesCycle[call]) {
        found = Arrays.copyOf(found, found.length + 1);
        found[found.length - 1] = callee[call];
      }
    }
    return found;
  }
}
