package dev.sponsor.agent.bytecode;

import org.jspecify.annotations.Nullable;

/** Code that runs when a method starts, and when it ends. */
public final class EntryExitCode {
  static final String THROWABLE = "java/lang/Throwable";

  /** Runs first. A jump to the method's first instruction does not run it again. */
  public final NewCode entry;

  /** Runs before each return, with the result on the stack. It has no jump. */
  public final NewCode onReturn;

  @Nullable NewCode handler;

  private final ClassEditor pool;

  EntryExitCode(ClassEditor pool) {
    this.pool = pool;
    entry = new NewCode(pool);
    onReturn = new NewCode(pool);
  }

  /**
   * Starts the code that runs, with the exception on the stack, when anything after the entry
   * throws. The exception then goes on. Not for constructors.
   *
   * @param locals the types of the first locals, which are all that the code can read
   */
  public NewCode onThrow(String... locals) {
    NewCode code = new NewCode(pool).frame(locals, THROWABLE);
    handler = code;
    return code;
  }
}
