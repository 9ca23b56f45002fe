package dev.sponsor.agent.rewrite;

import dev.sponsor.agent.bytecode.ClassEditor;
import dev.sponsor.agent.bytecode.FarJumps;
import dev.sponsor.agent.bytecode.RawClass;
import dev.sponsor.agent.bytecode.RawMethod;
import dev.sponsor.model.Settings;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.MethodTooLargeException;

/** Rewrites one class: scans it, edits the selected methods, and copies the rest. */
final class ClassRewriter {
  /** The most that a hook's arguments add to the operand stack: an object and two ints. */
  private static final int HOOK_STACK = 3;

  private final String binaryName;
  private final RawClass type;
  private final RuleHooks rules;
  private final ClassScan scan;
  private final Settings settings;
  private final Warnings warnings;
  private final boolean polls;

  ClassRewriter(String binaryName, byte[] bytes, Settings settings, Warnings warnings) {
    this.binaryName = binaryName;
    this.settings = settings;
    this.warnings = warnings;
    polls = settings.mode() != Settings.Mode.OBSERVE;
    type = new RawClass(bytes);
    rules = new RuleHooks(settings.rules(), binaryName, warnings);
    scan = new ClassScan(type, rules, polls);
  }

  /** Returns the class with its hooks, or null if it needs none. */
  byte @Nullable [] rewrite() {
    if (!scan.selectsAny()) {
      return null;
    }
    ClassEditor editor = new ClassEditor(type);
    for (int i = 0; i < type.methodCount(); i++) {
      try {
        byte[] widened = scan.selects(i) ? edit(editor, i) : null;
        if (widened != null) {
          return new ClassRewriter(binaryName, widened, settings, warnings).rewrite();
        }
      } catch (MethodTooLargeException tooLarge) {
        giveUp(i, "it would pass the JVM's limit of 64 KB");
      } catch (RuntimeException failure) {
        giveUp(i, failure.toString());
      }
    }
    return editor.toBytes();
  }

  /** Returns null, or a class file to start again from because the hooks need longer jumps. */
  private byte @Nullable [] edit(ClassEditor editor, int method) {
    MethodBody body = new MethodBody(scan, editor, new RawMethod(type, method));
    Handlers handlers = new Handlers(body.code);
    // Where hooks meet at the entry, they run in this order; at an exit, in the reverse.
    MonitorHooks.add(body, handlers, settings.lockOrder());
    rules.add(body);
    ConnectionHooks.add(body, scan.mayBeConnection());
    SignalForecast.add(body);
    if (polls) {
      Polls.add(body, handlers, scan.recursiveCallees(method));
    }
    CallHooks.add(body, rules.ordersConnections(), settings.lockOrder());
    SpinLoops.note(body);
    try {
      body.edits.commit(HOOK_STACK);
      return null;
    } catch (FarJumps far) {
      return far.widen();
    }
  }

  private void giveUp(int method, String cause) {
    warnings.notRewritten(binaryName + "." + type.text(type.nameAt(method)), cause);
  }
}
