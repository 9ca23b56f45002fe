package dev.sponsor.agent.patch;

import dev.sponsor.agent.bytecode.ClassEditor;
import dev.sponsor.agent.bytecode.MethodEditor;
import dev.sponsor.agent.bytecode.RawClass;
import dev.sponsor.agent.bytecode.RawMethod;
import dev.sponsor.agent.rewrite.Hook;
import dev.sponsor.agent.rewrite.HookAccess;
import dev.sponsor.jdk.JdkRelease;
import dev.sponsor.jdk.Pinning;
import dev.sponsor.jdk.StandardError;
import dev.sponsor.jdk.patches.Patch;
import dev.sponsor.model.Rules;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.security.ProtectionDomain;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Applies the running release's patches to the JDK, and connects the public API to the runtime. */
public final class JdkTransformer implements ClassFileTransformer {
  /** The API's only way to the agent. Any loader may have a copy of it. */
  private static final String API_FACADE = "dev/sponsor/Agent";

  private final Bridge bridge;
  private final Map<String, List<Patch>> table;
  private final boolean connectsApi;
  private volatile @Nullable String failure;
  private volatile boolean installed;

  private JdkTransformer(Bridge bridge, Map<String, List<Patch>> table, boolean connectsApi) {
    this.bridge = bridge;
    this.table = table;
    this.connectsApi = connectsApi;
  }

  /** Patches the JDK. If any patch does not fit, it takes them all out again and throws. */
  public static void install(Bridge bridge, Rules rules, Instrumentation tools)
      throws UnmodifiableClassException {
    Map<String, List<Patch>> table = JdkRelease.RUNNING.patches(rules.orderConnections());
    table.put(
        Pinning.class.getName().replace('.', '/'),
        List.of(new Patch("requireStack(", Patch.Where.HUGE_FRAME, "", "", List.of())));
    new JdkTransformer(bridge, table, true).install(tools);
  }

  /**
   * The same for a JVM that has no agent, with only the patches that reading its threads needs.
   * Returns what to {@link #remove} afterwards, or null if the release needs none.
   */
  public static @Nullable JdkTransformer installForReading(byte[] bridgeFile, Instrumentation tools)
      throws UnmodifiableClassException {
    Map<String, List<Patch>> table = JdkRelease.RUNNING.patchesForReading();
    if (table.isEmpty()) {
      return null;
    }
    JdkTransformer transformer = new JdkTransformer(Bridge.define(bridgeFile), table, false);
    transformer.install(tools);
    return transformer;
  }

  /** Takes the patches out. */
  public void remove(Instrumentation tools) throws UnmodifiableClassException {
    tools.removeTransformer(this);
    retransform(tools);
  }

  private void install(Instrumentation tools) throws UnmodifiableClassException {
    tools.addTransformer(this, true);
    try {
      retransform(tools);
    } catch (LinkageError | InternalError e) {
      failure = e.toString();
    }
    if (failure != null) {
      remove(tools);
      throw new IllegalStateException(failure);
    }
    installed = true;
  }

  private void retransform(Instrumentation tools) throws UnmodifiableClassException {
    List<Class<?>> loaded = new ArrayList<>();
    for (Class<?> type : tools.getAllLoadedClasses()) {
      String name = type.getName();
      if ((type.getClassLoader() == null && table.containsKey(name.replace('.', '/')))
          || (connectsApi && name.equals("dev.sponsor.Agent"))) {
        loaded.add(type);
      }
    }
    tools.retransformClasses(loaded.toArray(new Class<?>[0]));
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
    if (name == null || (patches == null && !(connectsApi && name.equals(API_FACADE)))) {
      return null;
    }
    try {
      if (patches == null) {
        return HookAccess.isGrantedBy(loader) ? ApiConnector.connect(code) : null;
      }
      return patch(new RawClass(code), patches);
    } catch (RuntimeException e) {
      failure = "cannot patch " + name.replace('/', '.') + ": " + e;
      if (installed) {
        StandardError.print("warning: " + failure);
      }
      return null;
    }
  }

  private byte @Nullable [] patch(RawClass type, List<Patch> patches) {
    String[] names = new String[patches.size()];
    for (int i = 0; i < names.length; i++) {
      names[i] = patches.get(i).methodName();
    }
    Set<String> patched = new HashSet<>(List.of(names));
    boolean[] applied = new boolean[names.length];
    ClassEditor editor = new ClassEditor(type);
    for (int number = 0; number < type.methodCount(); number++) {
      String name = type.text(type.nameAt(number));
      if (patched.contains(name) && type.codeStart(number) != 0) {
        RawMethod method = new RawMethod(type, number);
        MethodEditor edits = new MethodEditor(editor, method);
        // Another agent may redefine a class with the bytes that this one has given it.
        boolean done = isPatched(method);
        for (int i = names.length - 1; i >= 0; i--) {
          Patch patch = patches.get(i);
          applied[i] |=
              names[i].equals(name)
                  && patch.appliesTo(method.descriptor())
                  && (done || new PatchApplier(patch, method, edits, bridge).apply());
        }
        edits.commit(PatchApplier.STACK, MethodEditor.LONGEST);
      }
    }
    for (int i = 0; i < applied.length; i++) {
      if (!applied[i]) {
        throw new IllegalStateException(patches.get(i).method() + " is not as expected");
      }
    }
    return editor.toBytes();
  }

  private static boolean isPatched(RawMethod method) {
    for (int call : method.calls) {
      if (method.member(call).owner().equals(Hook.BRIDGE)) {
        return true;
      }
    }
    return false;
  }
}
