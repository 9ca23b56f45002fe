package dev.sponsor.agent.rewrite;

import static java.util.Objects.requireNonNull;

import dev.sponsor.agent.analysis.SafeCallPositions;
import dev.sponsor.agent.bytecode.ClassEditor;
import dev.sponsor.agent.bytecode.FarJumpException;
import dev.sponsor.agent.bytecode.RawClass;
import dev.sponsor.agent.bytecode.RawMethod;
import dev.sponsor.hooks.HogSampler;
import dev.sponsor.jdk.Classes;
import dev.sponsor.jdk.OwnClasses;
import dev.sponsor.jdk.StandardError;
import dev.sponsor.model.CodeFacts;
import dev.sponsor.model.Glob;
import dev.sponsor.model.Rules;
import dev.sponsor.model.Settings;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.security.ProtectionDomain;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.MethodTooLargeException;
import org.objectweb.asm.Opcodes;

/**
 * Gives polls, and no other hook, to the JDK's methods in which a thread has been found computing.
 */
public final class JdkPollTransformer
    implements ClassFileTransformer, HogSampler.Rewriter, Predicate<StackTraceElement> {
  /**
   * The code that only computes. No hook and no scheduler runs any of it, so a thread that is
   * stopped there keeps nothing from them. {@code Arrays}, the collections and the streams are not
   * among it.
   */
  private static final String[] COMPUTING = {
    "com.sun.crypto.provider.*",
    "com.sun.imageio.*",
    "com.sun.org.apache.*",
    "java.awt.image.*",
    "java.math.*",
    "java.text.*",
    "java.util.*Sort",
    "java.util.Base64$*",
    "java.util.DualPivotQuicksort",
    "java.util.regex.*",
    "java.util.zip.Deflater*",
    "java.util.zip.GZIP*",
    "java.util.zip.Inflater*",
    "javax.crypto.*",
    "javax.imageio.*",
    "sun.awt.image.*",
    "sun.java2d.*",
    "sun.security.ec.*",
    "sun.security.provider.*",
    "sun.security.rsa.*",
    "sun.security.util.math.*"
  };

  /** HotSpot's {@code MaxInlineSize}: it inlines a method of up to this many bytes anywhere. */
  private static final int LONGEST_TRIVIAL = 35;

  private final Instrumentation tools;
  private final Glob[] exclude;

  /** The names of the methods that get polls, by the internal name of their class. */
  private final Map<String, Set<String>> chosen = new ConcurrentHashMap<>();

  private final Map<Class<?>, Integer> ownRedefinitions = new HashMap<>();

  /**
   * Leaves alone what the option {@code exclude} names. It is registered when it first has work.
   */
  public JdkPollTransformer(Settings settings, Instrumentation tools) {
    this.tools = tools;
    this.exclude = settings.exclude().toArray(new Glob[0]);
  }

  @Override
  public void addPolls(List<StackTraceElement[]> stacks) {
    Set<Class<?>> types = new HashSet<>();
    boolean first = chosen.isEmpty();
    for (StackTraceElement frame : PollSiteChooser.choose(stacks, this)) {
      choose(frame);
      types.add(requireNonNull(find(frame.getClassName())));
    }
    if (types.isEmpty()) {
      return;
    } else if (first) {
      tools.addTransformer(this, true);
    }
    try {
      tools.retransformClasses(types.toArray(new Class<?>[0]));
      for (Class<?> type : types) {
        ownRedefinitions.put(type, Classes.redefinitions(type));
      }
    } catch (UnmodifiableClassException
        | LinkageError
        | InternalError
        | UnsupportedOperationException e) {
      StandardError.print(
          "warning: cannot add polls to " + types + ", which run as they were: " + e);
    }
  }

  @Override
  public byte @Nullable [] transform(
      @Nullable ClassLoader loader,
      @Nullable String name,
      @Nullable Class<?> redefined,
      @Nullable ProtectionDomain domain,
      byte[] bytes) {
    boolean ofJdk = loader == null || loader == ClassLoader.getPlatformClassLoader();
    Set<String> methods = name == null ? null : chosen.get(name);
    if (redefined == null || name == null || !ofJdk || methods == null) {
      return null;
    }
    RawClass type = new RawClass(bytes);
    ClassScan scan =
        new ClassScan(
            type, new RuleHookInserter(new Rules(List.of()), name, new RewriteWarnings()), true);
    if (scan.isRewritten()) {
      return null;
    }
    ClassEditor editor = new ClassEditor(type);
    for (int i = 0; i < type.methodCount(); i++) {
      if (type.codeStart(i) != 0) {
        addPolls(
            new MethodBody(
                scan,
                editor,
                new RawMethod(type, i),
                CodeFacts.of(ClassLoader.getPlatformClassLoader())),
            scan.recursiveCallees(i),
            methods.contains(type.text(type.nameAt(i))));
      }
    }
    return editor.toBytes();
  }

  /** Each change pauses the JVM and discards compiled code, so all methods get the cheap polls. */
  private static void addPolls(MethodBody body, int[] recursiveCallees, boolean sampled) {
    try {
      // A caller that is already running keeps its code, and can be stopped only in what it calls.
      if (body.code.size() > LONGEST_TRIVIAL
          && !body.code.isInitialiser()
          && !body.code.is(Opcodes.ACC_SYNCHRONIZED)) {
        Hook.POLL.call(body.atEntry());
      }
      if (sampled) {
        PollInserter.add(body, new SafeCallPositions(body.code), recursiveCallees);
      }
      body.edits.commit(0, ClassRewriter.LONGEST_COMPILED);
    } catch (MethodTooLargeException | FarJumpException ignored) {
      // It keeps its code, and the system shares the cores out as before.
    }
  }

  /** Retransforming would undo the patch of an agent that has since removed its transformer. */
  private boolean isPatchedByAnother(Class<?> type) {
    return Classes.redefinitions(type) > ownRedefinitions.getOrDefault(type, 0);
  }

  /** Tells whether the frame's method may get polls, and has none yet. */
  @Override
  public boolean test(StackTraceElement frame) {
    Set<String> methods = chosen.get(frame.getClassName().replace('.', '/'));
    Class<?> type = mayHavePolls(frame) ? find(frame.getClassName()) : null;
    return type != null
        && !isPatchedByAnother(type)
        && (methods == null || !methods.contains(frame.getMethodName()));
  }

  private void choose(StackTraceElement frame) {
    String name = frame.getClassName().replace('.', '/');
    if (!chosen.containsKey(name)) {
      chosen.put(name, ConcurrentHashMap.newKeySet());
    }
    requireNonNull(chosen.get(name)).add(frame.getMethodName());
  }

  private boolean mayHavePolls(StackTraceElement frame) {
    String name = frame.getClassName();
    if (OwnClasses.isProgram(frame)
        || frame.isNativeMethod()
        || frame.getMethodName().equals("<clinit>")
        || ClassFilter.anyMatches(exclude, name)) {
      return false;
    }
    for (String computing : COMPUTING) {
      if (new Glob(computing).matches(name)) {
        return true;
      }
    }
    return false;
  }

  private static @Nullable Class<?> find(String name) {
    try {
      return Class.forName(name, false, ClassLoader.getPlatformClassLoader());
    } catch (ClassNotFoundException hidden) {
      return null;
    }
  }
}
