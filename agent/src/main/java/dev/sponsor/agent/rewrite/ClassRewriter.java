package dev.sponsor.agent.rewrite;

import dev.sponsor.model.Settings;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodTooLargeException;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.MethodNode;

/** Rewrites one class: scans it, parses and edits the selected methods, and copies the rest. */
final class ClassRewriter {
  private final ClassReader reader;
  private final ParsedClass parsed;
  private final ClassScan scan;
  private final RuleHooks rules;
  private final Settings settings;
  private final Warnings warnings;

  /** The methods that have hooks, by their position in the class file. */
  private final @Nullable MethodNode[] edited;

  private ClassRewriter(
      ClassReader reader, ClassScan scan, RuleHooks rules, Settings settings, Warnings warnings) {
    this.reader = reader;
    this.scan = scan;
    this.rules = rules;
    this.settings = settings;
    this.warnings = warnings;
    parsed = ParsedClass.read(reader, scan);
    edited = new MethodNode[parsed.methodCount()];
  }

  /** Returns the class with its hooks, or null if it needs none. */
  static byte @Nullable [] rewrite(
      String binaryName, byte[] bytes, Settings settings, Warnings warnings) {
    ClassReader reader = new ClassReader(bytes);
    RuleHooks rules = new RuleHooks(settings.rules(), binaryName, warnings);
    ClassScan scan = new ClassScan(bytes, reader, rules, polls(settings));
    if (!scan.selectsAny()) {
      return null;
    }
    ClassRewriter rewriter = new ClassRewriter(reader, scan, rules, settings, warnings);
    return rewriter.editMethods() ? rewriter.write() : null;
  }

  private static boolean polls(Settings settings) {
    return settings.mode() != Settings.Mode.OBSERVE;
  }

  private boolean editMethods() {
    boolean any = false;
    for (int i = 0; i < edited.length; i++) {
      MethodNode method = parsed.method(i);
      if (method == null) {
        continue;
      }
      try {
        if (edit(method, scan.recursiveCallees(i))) {
          edited[i] = method;
          any = true;
        }
      } catch (RuntimeException failure) {
        warnings.notRewritten(parsed.describe(method), failure.toString());
      }
    }
    return any;
  }

  private boolean edit(MethodNode method, Set<String> recursiveCallees) {
    MethodBody body = new MethodBody(parsed, method);
    Handlers handlers = new Handlers(body);
    // Where hooks meet at the entry, they run in this order; at an exit, in the reverse.
    MonitorHooks.add(body, handlers, settings.lockOrder());
    rules.add(body);
    ConnectionHooks.add(body, scan.mayBeConnection());
    SignalForecast.add(body);
    if (polls(settings)) {
      Polls.add(body, handlers, recursiveCallees);
    }
    CallHooks.add(body, rules.ordersConnections(), settings.lockOrder());
    SpinLoops.note(body);
    return body.apply();
  }

  private byte[] write() {
    while (true) {
      // Given the reader, the writer keeps the constant pool and copies methods without parsing.
      ClassWriter writer = new ClassWriter(reader, 0);
      reader.accept(new Splicer(writer), 0);
      try {
        return writer.toByteArray();
      } catch (MethodTooLargeException tooLarge) {
        giveUp(tooLarge);
      }
    }
  }

  private void giveUp(MethodTooLargeException tooLarge) {
    for (int i = 0; i < edited.length; i++) {
      MethodNode method = edited[i];
      if (method != null
          && method.name.equals(tooLarge.getMethodName())
          && method.desc.equals(tooLarge.getDescriptor())) {
        edited[i] = null;
        warnings.notRewritten(parsed.describe(method), "it would pass the JVM's limit of 64 KB");
        return;
      }
    }
    throw tooLarge;
  }

  /** Passes a class on with the edited methods in place of the originals. */
  private final class Splicer extends ClassVisitor {
    private int position;

    Splicer(ClassWriter writer) {
      super(Opcodes.ASM9, writer);
    }

    @Override
    public @Nullable MethodVisitor visitMethod(
        int access,
        String name,
        String descriptor,
        @Nullable String signature,
        String @Nullable [] exceptions) {
      MethodVisitor output = super.visitMethod(access, name, descriptor, signature, exceptions);
      MethodNode method = edited[position++];
      if (method == null) {
        return output;
      }
      method.accept(output);
      return null;
    }
  }
}
