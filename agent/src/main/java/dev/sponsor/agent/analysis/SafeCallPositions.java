package dev.sponsor.agent.analysis;

import dev.sponsor.agent.bytecode.MethodEditor;
import dev.sponsor.agent.bytecode.RawMethod;
import dev.sponsor.agent.bytecode.RawMethod.Range;
import java.util.Arrays;
import org.objectweb.asm.Opcodes;

/**
 * Knows where a call can be added to a method that C1 and C2 must still compile.
 *
 * <p>A call can throw. Both compilers refuse a method in which an exception could leave with a
 * monitor held, or could reach one handler with different numbers of monitors held. C1 also refuses
 * a call in a handler that covers itself. Next to an original call or a {@code monitorenter}, which
 * can throw as well, a new call changes nothing; anywhere else, ask here.
 */
public final class SafeCallPositions {
  private static final int UNREACHED = Integer.MIN_VALUE;

  private final RawMethod code;
  private final Range[] ranges;

  /** How many monitors the method's own instructions hold on arrival at each position. */
  private final int[] held;

  /** Counts the monitors held at each instruction of the method. */
  public SafeCallPositions(RawMethod code) {
    this.code = code;
    ranges = code.ranges;
    held = new int[code.length];
    if (code.monitors.length > 0) {
      countMonitors();
    }
  }

  /** Tells whether a call may go next to an instruction that neither takes nor frees a monitor. */
  public boolean allowsCallAt(int position) {
    return allowsCall(position, held[position], false);
  }

  /** Tells whether a call may follow this {@code monitorexit}, given {@link #endRangesAt}. */
  public boolean allowsCallAfterExit(int exit) {
    return held[exit] > 0 && allowsCall(exit, held[exit] - 1, true);
  }

  /** Ends at this {@code monitorexit} the ranges that protect the monitor up to it. */
  public void endRangesAt(int exit, MethodEditor edits) {
    for (int i = 0; i < ranges.length; i++) {
      if (protectsUpTo(ranges[i], exit)) {
        edits.endEarly(i);
      }
    }
  }

  private boolean allowsCall(int position, int monitors, boolean afterExit) {
    for (Range range : ranges) {
      if (!range.covers(position) || (afterExit && protectsUpTo(range, position))) {
        continue;
      }
      boolean insideOwnHandler = range.covers(range.handler()) && range.handler() <= position;
      if (insideOwnHandler || held[range.handler()] != monitors) {
        return false;
      }
      if (range.catchesAny()) {
        return true;
      }
    }
    return monitors == 0;
  }

  private boolean protectsUpTo(Range range, int exit) {
    return range.covers(exit) && range.end() == exit + 1 && held[range.handler()] >= held[exit];
  }

  /** The first path to arrive decides. Where paths disagree, nothing compiles the method anyway. */
  private void countMonitors() {
    Arrays.fill(held, UNREACHED);
    int[] work = new int[held.length];
    int waiting = reach(0, 0, work, 0);
    while (waiting > 0) {
      waiting--;
      int position = work[waiting];
      int opcode = code.opcode(position);
      int monitors = held[position];
      waiting = reachHandlers(position, work, waiting);
      if (opcode == Opcodes.MONITORENTER) {
        monitors++;
      } else if (opcode == Opcodes.MONITOREXIT) {
        monitors--;
      }
      for (int target : code.targets(position)) {
        waiting = reach(target, monitors, work, waiting);
      }
      if (code.fallsThrough(position) && position + 1 < held.length) {
        waiting = reach(position + 1, monitors, work, waiting);
      }
    }
  }

  private int reachHandlers(int position, int[] work, int waiting) {
    int count = waiting;
    for (Range range : ranges) {
      if (range.covers(position)) {
        count = reach(range.handler(), held[position], work, count);
        if (range.catchesAny()) {
          break;
        }
      }
    }
    return count;
  }

  /** Queues a position that is new, and returns how many are then waiting. */
  private int reach(int position, int monitors, int[] work, int waiting) {
    if (held[position] != UNREACHED) {
      return waiting;
    }
    held[position] = monitors;
    work[waiting] = position;
    return waiting + 1;
  }
}
