package dev.sponsor.agent.bytecode;

import dev.sponsor.backport.Lists;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The edits planned for a method.
 *
 * <p>They wait until {@link #commit}, so every analysis sees the code as it was compiled. New code
 * shares the line and the exception handlers of the instruction that it is anchored to. No edit
 * changes what the method's own frames say, so they only move.
 */
public final class MethodEditor {
  /** The most bytes of code that the JVM allows a method. */
  public static final int LONGEST = 0xffff;

  final ClassEditor owner;
  final RawMethod method;
  final @Nullable NewCode[] before;
  final @Nullable NewCode[] after;
  final boolean[] removed;

  /** For each entry of the exception table, whether it leaves out code after its last position. */
  final boolean[] endsEarly;

  /** The outermost is first. */
  final List<EntryExitCode> brackets = new ArrayList<>();

  @Nullable NewCode exit;
  int exitOpcode;
  int extraLocals;

  private boolean edited;

  /** Starts with no edit. */
  public MethodEditor(ClassEditor owner, RawMethod method) {
    this.owner = owner;
    this.method = method;
    before = new NewCode[method.length];
    after = new NewCode[method.length];
    removed = new boolean[method.length];
    endsEarly = new boolean[method.ranges.length];
  }

  /** The code before an instruction. A jump to that instruction runs it too. */
  public NewCode before(int position) {
    return in(before, position);
  }

  /** The code after an instruction. A jump to the next instruction does not run it. */
  public NewCode after(int position) {
    return in(after, position);
  }

  /** Removes an instruction that is no jump, and returns the code in its place. */
  public NewCode replace(int position) {
    removed[position] = true;
    return before(position);
  }

  /** Keeps an entry of the exception table from covering what is put after its last instruction. */
  public void endEarly(int range) {
    endsEarly[range] = true;
  }

  /** Brackets the method, inside the brackets planned so far. */
  public EntryExitCode around() {
    edited = true;
    brackets.add(new EntryExitCode(owner));
    return Lists.last(brackets);
  }

  /** Tells whether a bracket has code for when the method throws. */
  public boolean hasHandler() {
    for (EntryExitCode bracket : brackets) {
      if (bracket.handler != null) {
        return true;
      }
    }
    return false;
  }

  /**
   * Starts the one new way out of the method, which {@link NewCode#jumpToExit} leads to.
   *
   * @param returnOpcode the instruction that is put at its end
   * @param locals the types of the locals there, with null for those that it does not use
   * @param stack the types on the stack there
   */
  public NewCode exit(int returnOpcode, @Nullable String[] locals, String... stack) {
    NewCode code = new NewCode(owner).frame(locals, stack);
    exit = code;
    exitOpcode = returnOpcode;
    return code;
  }

  /**
   * The first of some new locals that no frame mentions, so their values must not cross a join.
   * Each call gives others: the old verifier loads classes to merge the types that one local has
   * held.
   */
  public int scratchLocals(int count) {
    edited = true;
    extraLocals += count;
    return method.owner.u2(method.owner.codes[method.number] + 2) + extraLocals - count;
  }

  /**
   * Puts the edited code, if any was, in the class.
   *
   * @param extraStack the most that the new code adds to the operand stack
   * @param longest the most bytes that the code may have
   * @throws org.objectweb.asm.MethodTooLargeException if it would have more
   * @throws FarJumpException if the new code puts a jump's target out of its reach
   */
  public void commit(int extraStack, int longest) {
    if (edited) {
      owner.replace(method.number, new CodeWriter(this).write(extraStack, longest));
    }
  }

  private NewCode in(@Nullable NewCode[] runs, int position) {
    NewCode code = runs[position];
    if (code == null) {
      code = new NewCode(owner);
      runs[position] = code;
      edited = true;
    }
    return code;
  }
}
