package dev.sponsor.agent.analysis;

import dev.sponsor.model.MethodSummary;
import dev.sponsor.model.MethodSummary.Member;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.Handle;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** Sums up methods when the runtime looks for a producer. Loading a class pays nothing for it. */
public final class MethodSummaryReader implements MethodSummary.Reader {
  /** Creates the reader, which has no state. */
  public MethodSummaryReader() {}

  @Override
  public Map<String, MethodSummary> read(byte[] classFile) {
    Methods methods = new Methods();
    new ClassReader(classFile).accept(methods, ClassReader.SKIP_DEBUG | ClassReader.SKIP_FRAMES);
    Map<String, MethodSummary> summaries = new HashMap<>();
    for (Map.Entry<String, Uses> method : methods.byName.entrySet()) {
      summaries.put(method.getKey(), method.getValue().summary());
    }
    return summaries;
  }

  @Override
  public MethodSummary ofCall(String owner, String name, String descriptor) {
    Uses uses = new Uses();
    uses.call(owner, name, descriptor);
    return uses.summary();
  }

  private static final class Methods extends ClassVisitor {
    final Map<String, Uses> byName = new HashMap<>();

    Methods() {
      super(Opcodes.ASM9);
    }

    @Override
    public @Nullable MethodVisitor visitMethod(
        int access,
        String name,
        String descriptor,
        @Nullable String signature,
        String @Nullable [] exceptions) {
      if ((access & Opcodes.ACC_ABSTRACT) == 0) {
        byName.putIfAbsent(name, new Uses());
        return byName.get(name);
      }
      return null;
    }
  }

  private static final class Uses extends MethodVisitor {
    private final Map<String, Member> statics = new HashMap<>();
    private final Map<String, Member> calls = new HashMap<>();
    private int signals;

    Uses() {
      super(Opcodes.ASM9);
    }

    @Override
    public void visitFieldInsn(int opcode, String owner, String name, String descriptor) {
      if (opcode == Opcodes.GETSTATIC && descriptor.endsWith(";")) {
        add(statics, owner, name);
      }
    }

    @Override
    public void visitMethodInsn(
        int opcode, String owner, String name, String descriptor, boolean isInterface) {
      call(owner, name, descriptor);
    }

    @Override
    public void visitInvokeDynamicInsn(
        String name, String descriptor, Handle bootstrap, Object... arguments) {
      for (Object argument : arguments) {
        if (argument instanceof Handle target && target.getTag() >= Opcodes.H_INVOKEVIRTUAL) {
          call(target.getOwner(), target.getName(), target.getDesc());
        }
      }
    }

    void call(String owner, String name, String descriptor) {
      CallKind kind = CallTable.classify(owner, name, descriptor);
      signals |= kind.isLikelyOn(owner) ? kind.signal : 0;
      if (!name.equals("<init>")) {
        add(calls, owner, name);
      }
    }

    MethodSummary summary() {
      List<Member> fields = new ArrayList<>(statics.values());
      return new MethodSummary(signals, fields, new ArrayList<>(calls.values()));
    }

    private static void add(Map<String, Member> members, String owner, String name) {
      if (!owner.startsWith("java/") && !owner.startsWith("[")) {
        members.put(owner + '.' + name, new Member(owner.replace('/', '.'), name));
      }
    }
  }
}
