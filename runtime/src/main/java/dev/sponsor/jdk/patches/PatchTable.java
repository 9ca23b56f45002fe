package dev.sponsor.jdk.patches;

import static dev.sponsor.jdk.patches.Patch.Argument.THIS;
import static dev.sponsor.jdk.patches.Patch.Argument.parameter;

import dev.sponsor.jdk.patches.Patch.Argument;
import dev.sponsor.jdk.patches.Patch.Where;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** The words in which patches are listed. In one method, a later patch goes outside. */
public abstract class PatchTable {
  protected static final String CONCURRENT = "java/util/concurrent/";
  protected static final String LOCKS = CONCURRENT + "locks/";
  protected static final Argument FIRST = parameter(0);

  private final Map<String, List<Patch>> byClass;
  private List<Patch> current = new ArrayList<>();

  /** A table that adds to those patches, which are kept by their class's internal name. */
  protected PatchTable(Map<String, List<Patch>> byClass) {
    this.byClass = byClass;
  }

  /** The method parks the current thread, which it first tells that hook. */
  protected final void parks(String method, String hook, Argument... arguments) {
    always(method, "unparked");
    onEntry(method, hook, arguments);
  }

  /** The method waits for its receiver, a thread or a group of tasks, to end. */
  protected final void awaitsItself(String method) {
    always(method, "awaitedGroup");
    onEntry(method, "awaitingGroup", THIS);
  }

  /** The method submits jobs, and waits for one of them. */
  protected final void awaitsBatch(String method) {
    always(method, "awaitedGroup");
    onEntry(method, "awaitingBatch");
  }

  protected final void handsOver(String method) {
    add(method, Where.INSTEAD_OF_CALL, "execute", "handOver");
  }

  protected final void produces(String method) {
    always(method, "produced");
    onEntry(method, "producing", THIS);
  }

  /** Has the patches that follow go into that class. */
  protected final void in(String type) {
    List<Patch> earlier = byClass.get(type);
    current = earlier != null ? earlier : new ArrayList<>();
    byClass.put(type, current);
  }

  protected final void onEntry(String method, String hook, Argument... arguments) {
    add(method, Where.ENTRY, "", hook, arguments);
  }

  protected final void onReturn(String method, String hook, Argument... arguments) {
    add(method, Where.RETURN, "", hook, arguments);
  }

  protected final void onThrow(String method, String hook, Argument... arguments) {
    add(method, Where.THROW, "", hook, arguments);
  }

  protected final void submits(String method, String hook) {
    onEntry(method, hook, THIS, FIRST);
    onReturn(method, "submitted", THIS, FIRST);
    onThrow(method, "submissionFailed");
  }

  /** Calls the hook when the method returns or throws. */
  protected final void always(String method, String hook, Argument... arguments) {
    add(method, Where.FINALLY, "", hook, arguments);
  }

  protected final void add(
      String method, Where where, String callee, String hook, Argument... arguments) {
    current.add(new Patch(method, where, callee, hook, List.of(arguments)));
  }
}
