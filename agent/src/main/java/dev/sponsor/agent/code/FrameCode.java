package dev.sponsor.agent.code;

import dev.sponsor.agent.analysis.CallKind;
import dev.sponsor.agent.analysis.CallTable;
import dev.sponsor.backport.Lists;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.Opcodes;

/**
 * The code of a stack frame, around the call that it is making. Unknown code has no instruction.
 */
public final class FrameCode {
  static final FrameCode UNKNOWN = new FrameCode(List.of(), 0, "");

  private static final Pattern WAIT = Pattern.compile("wait|await\\w*|park\\w*");
  private static final Pattern CHATTER =
      Pattern.compile(
          "<init>|interrupt|print\\w*|trace|debug|info|warn\\w*|error|log|unlock|check\\w*");
  private static final Pattern WINDING_UP =
      Pattern.compile("(?i).*(close|stop|shutdown|exit|dispose).*");
  private static final Set<String> RECEIVING = Set.of("take", "accept", "readLine");

  private final List<Instruction> code;
  private final int call;
  private final int line;
  private final String callee;

  private FrameCode(List<Instruction> code, int call, String callee) {
    this.code = code;
    this.call = call;
    this.line = code.isEmpty() ? 0 : code.get(call).line();
    this.callee = callee;
  }

  /** Finds the place among the overloads of a method, by its line and the name of what it calls. */
  static FrameCode of(List<List<Instruction>> overloads, int line, String callee) {
    FrameCode onLine = UNKNOWN;
    for (List<Instruction> code : overloads) {
      for (int i = 0; i < code.size(); i++) {
        Instruction each = code.get(i);
        if (each.line() == line && each.isCall() && each.name().equals(callee)) {
          return new FrameCode(code, i, callee);
        } else if (each.line() == line && onLine == UNKNOWN) {
          onLine = new FrameCode(code, i, callee);
        }
      }
    }
    return onLine;
  }

  /** Tells whether the class file could be read. */
  public boolean isKnown() {
    return this != UNKNOWN;
  }

  /** Tells whether it is in a loop that goes on until it is told to stop. */
  public boolean repeatsForEver() {
    return loops().stream().anyMatch(Loop::isEndless);
  }

  /**
   * Tells whether the call gets the input of a loop that has no set end.
   *
   * @param pacedElsewhere whether a loop that sleeps, or takes from a queue, gets its turns so
   * @param surely whether only a loop that {@linkplain #repeatsForEver repeats for ever} counts
   */
  public boolean feedsLoop(boolean pacedElsewhere, boolean surely) {
    if (loops().isEmpty() && RECEIVING.contains(callee)) {
      // The first input may be read before the loop.
      return IntStream.range(call + 1, code.size())
          .filter(index -> code.get(index).isCall() && code.get(index).name().equals(callee))
          .limit(1)
          .anyMatch(index -> new FrameCode(code, index, callee).feedsLoop(pacedElsewhere, surely));
    }
    return loops().stream()
        .filter(loop -> surely ? loop.isEndless() : !loop.isCounted(line))
        .anyMatch(loop -> !(pacedElsewhere && isPaced(loop)));
  }

  /** Tells whether the call's time-out is written as the largest number, or in hours or days. */
  public boolean hasEndlessTimeOut() {
    return onLine()
        .anyMatch(
            each ->
                (each.opcode() == Opcodes.LDC
                        && (each.operand() == Long.MAX_VALUE
                            || each.operand() == Integer.MAX_VALUE))
                    || each.name().matches("DAYS|HOURS|ofDays|ofHours|FOREVER"));
  }

  /**
   * Tells whether it only waits again when the time-out comes, and neither counts nor reads a
   * clock.
   */
  public boolean ignoresTimeOut() {
    List<Loop> all = isKnown() ? Loop.around(code, call) : List.of();
    return all.size() > loops().size()
        && all.get(0).body().stream()
            .noneMatch(
                each ->
                    each.opcode() == Opcodes.IINC
                        || each.opcode() == Opcodes.LSUB
                        || each.opcode() == Opcodes.LCMP
                        || (each.isCall()
                            && each.name()
                                .matches("(?i).*(time|now|millis|nano|expire|deadline|remain).*")));
  }

  /** Tells whether the call may be made again in the same frame. */
  public boolean isInLoop() {
    return !isKnown() || !Loop.around(code, call).isEmpty();
  }

  /** The names of the variables, fields and methods on its line. */
  public List<String> namesOnLine() {
    return onLine().map(Instruction::name).toList();
  }

  /**
   * Tells whether it waits for an object that it has made on the same line, and given to nobody.
   */
  public boolean awaitsNewObject() {
    return call > 0
        && code.get(call - 1).name().equals("<init>")
        && code.get(call - 1).owner().startsWith("java/util/concurrent/");
  }

  /** Tells whether the method does nothing after the call but close and stop things. */
  public boolean onlyWindsUp() {
    return isKnown()
        && code.subList(call + 1, code.size()).stream()
            .filter(each -> each.isCall() && !each.owner().contains("Log"))
            .allMatch(
                each ->
                    WINDING_UP.matcher(each.name()).matches()
                        || each.name()
                            .matches(
                                "<init>|addSuppressed|currentThread|interrupt|printStackTrace"));
  }

  /** The kinds of wait that the method itself can end, anywhere in its code. */
  public int ownSignals() {
    return code.stream().mapToInt(Instruction::signal).reduce(0, (one, other) -> one | other);
  }

  /** The field that holds the queue which is being called, as its name and type. */
  public @Nullable String queueField() {
    return queueFieldAt(call);
  }

  /** The same for each call in the method that takes from a queue. One that is unknown is empty. */
  public List<String> queuesTakenFrom() {
    return IntStream.range(0, code.size())
        .filter(index -> code.get(index).signal() == CallKind.QUEUE_TAKE.signal)
        .mapToObj(index -> Objects.requireNonNullElse(queueFieldAt(index), ""))
        .toList();
  }

  /**
   * The instructions that may yet run in this frame, and the lambdas that it has given to the call.
   */
  List<Instruction> ahead() {
    List<Loop> all = code.isEmpty() ? List.of() : Loop.around(code, call);
    int from = all.isEmpty() ? Math.min(call + 1, code.size()) : Lists.last(all).start();
    return Stream.concat(
            onLine().filter(each -> each.opcode() == Opcodes.INVOKEDYNAMIC),
            code.stream().skip(from))
        .toList();
  }

  /** The loops around the call, less one that only repeats a wait until its condition holds. */
  private List<Loop> loops() {
    List<Loop> loops = code.isEmpty() ? List.of() : Loop.around(code, call);
    boolean guarded =
        !loops.isEmpty()
            && WAIT.matcher(callee).matches()
            && loops.get(0).hasExit()
            && loops.get(0).body().stream().noneMatch(FrameCode::doesWork);
    return guarded ? loops.subList(1, loops.size()) : loops;
  }

  private static boolean doesWork(Instruction each) {
    return each.isCall()
        && each.descriptor().endsWith(")V")
        && !WAIT.matcher(each.name()).matches()
        && !CHATTER.matcher(each.name()).matches();
  }

  private boolean isPaced(Loop loop) {
    return loop.body().stream()
        .filter(each -> each.isCall() && each.line() != line)
        .anyMatch(
            each ->
                each.name().equals("sleep")
                    || (RECEIVING.contains(each.name()) && !each.name().equals(callee)));
  }

  private @Nullable String queueFieldAt(int index) {
    for (int i = index - 1; i >= 0 && code.get(i).line() == code.get(index).line(); i--) {
      Instruction each = code.get(i);
      if (each.readsField() && CallTable.isBlockingQueue(each.descriptor())) {
        return each.name() + each.descriptor();
      }
    }
    return null;
  }

  private Stream<Instruction> onLine() {
    return code.stream().filter(each -> each.line() == line);
  }
}
