package dev.sponsor.agent.patch;

import dev.sponsor.agent.rewrite.MethodEdits;
import dev.sponsor.jdk.StandardError;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.security.ProtectionDomain;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.MethodNode;

/** Applies {@link Patches} to the JDK, and connects the public API to the runtime. */
public final class JdkTransformer implements ClassFileTransformer {
  /** The API's only way to the agent. Any loader may have a copy of it. */
  private static final String API_FACADE = "dev/sponsor/Agent";

  private final Bridge bridge;
  private final Map<String, List<Patch>> table = Patches.table();
  private volatile @Nullable String failure;
  private volatile boolean installed;

  private JdkTransformer(Bridge bridge) {
    this.bridge = bridge;
  }

  /** Patches the JDK. If any patch does not fit, it takes them all out again and throws. */
  public static void install(Bridge bridge, Instrumentation tools)
      throws UnmodifiableClassException {
    JdkTransformer transformer = new JdkTransformer(bridge);
    List<Class<?>> loaded = new ArrayList<>();
    tools.addTransformer(transformer, true);
    for (Class<?> type : tools.getAllLoadedClasses()) {
      String name = type.getName();
      if ((type.getClassLoader() == null && transformer.table.containsKey(name.replace('.', '/')))
          || name.equals("dev.sponsor.Agent")) {
        loaded.add(type);
      }
    }
    Class<?>[] types = loaded.toArray(new Class<?>[0]);
    try {
      tools.retransformClasses(types);
    } catch (LinkageError | InternalError e) {
      transformer.failure = e.toString();
    }
    if (transformer.failure != null) {
      tools.removeTransformer(transformer);
      tools.retransformClasses(types);
      throw new IllegalStateException(transformer.failure);
    }
    transformer.installed = true;
  }

  @Override
  public byte @Nullable [] transform(
      @Nullable Module module,
      @Nullable ClassLoader loader,
      @Nullable String name,
      @Nullable Class<?> redefined,
      @Nullable ProtectionDomain domain,
      byte[] code) {
    List<Patch> patches = name == null || loader != null ? null : table.get(name);
    if (name == null || (patches == null && !name.equals(API_FACADE))) {
      return null;
    }
    try {
      ClassReader reader = new ClassReader(code);
      ClassWriter writer = new ClassWriter(reader, 0);
      reader.accept(
          patches == null ? new Connector(writer) : new Patcher(writer, name, patches), 0);
      return writer.toByteArray();
    } catch (RuntimeException e) {
      failure = "cannot patch " + name.replace('/', '.') + ": " + e;
      if (installed) {
        StandardError.print("warning: " + failure);
      }
      return null;
    }
  }

  /** Passes the methods that have no patch through without parsing them. */
  private final class Patcher extends ClassVisitor {
    private final String owner;
    private final List<Patch> patches;
    private final boolean[] applied;
    private final List<MethodNode> edited = new ArrayList<>();
    private final List<MethodVisitor> outputs = new ArrayList<>();

    Patcher(ClassWriter writer, String owner, List<Patch> patches) {
      super(Opcodes.ASM9, writer);
      this.owner = owner;
      this.patches = patches;
      this.applied = new boolean[patches.size()];
    }

    @Override
    public MethodVisitor visitMethod(
        int access, String name, String descriptor, String signature, String[] exceptions) {
      MethodVisitor output = super.visitMethod(access, name, descriptor, signature, exceptions);
      for (int i = 0; i < patches.size(); i++) {
        if (patches.get(i).appliesTo(name, descriptor)) {
          edited.add(new MethodNode(access, name, descriptor, signature, exceptions));
          outputs.add(output);
          return edited.getLast();
        }
      }
      return output;
    }

    @Override
    public void visitEnd() {
      for (int m = 0; m < edited.size(); m++) {
        MethodNode method = edited.get(m);
        for (int i = 0; i < applied.length; i++) {
          Patch patch = patches.get(i);
          applied[i] |=
              patch.appliesTo(method.name, method.desc) && patch.apply(owner, method, bridge);
        }
        method.accept(outputs.get(m));
      }
      for (int i = 0; i < applied.length; i++) {
        if (!applied[i]) {
          throw new IllegalStateException(patches.get(i).method() + " is not as expected");
        }
      }
    }
  }

  /** Replaces each do-nothing method of the API's facade with a call to the hook of that name. */
  private static final class Connector extends ClassVisitor {
    Connector(ClassWriter writer) {
      super(Opcodes.ASM9, writer);
    }

    @Override
    public @Nullable MethodVisitor visitMethod(
        int access, String name, String descriptor, String signature, String[] exceptions) {
      MethodVisitor code = super.visitMethod(access, name, descriptor, signature, exceptions);
      if ((access & (Opcodes.ACC_STATIC | Opcodes.ACC_SYNTHETIC)) != Opcodes.ACC_STATIC
          || name.equals("<clinit>")) {
        return code;
      }
      code.visitCode();
      int slots = Bridge.loadParameters(code, descriptor);
      code.visitMethodInsn(Opcodes.INVOKESTATIC, MethodEdits.BRIDGE, name, descriptor, false);
      code.visitInsn(Type.getReturnType(descriptor).getOpcode(Opcodes.IRETURN));
      code.visitMaxs(slots + 1, slots);
      code.visitEnd();
      return null;
    }
  }
}
