package dev.sponsor.agent.rewrite;

import dev.sponsor.agent.analysis.SafeCallPositions;
import dev.sponsor.agent.bytecode.ClassEditor;
import dev.sponsor.agent.bytecode.FarJumpException;
import dev.sponsor.agent.bytecode.RawClass;
import dev.sponsor.agent.bytecode.RawMethod;
import dev.sponsor.hooks.HogSampler;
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
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.MethodTooLargeException;

/**
 * Gives polls, and no other hook, to the JDK's classes in which a thread has been found computing.
 */
public final class JdkPollTransformer implements ClassFileTransformer, HogSampler.Rewriter {
  /**
   * The code that only computes. No hook and no scheduler runs any of it, so a thread that is
   * stopped there keeps nothing from them. {@code Arrays} and the collections are not among it.
   */
  private static final String[] COMPUTING = {
    "com.sun.crypto.provider.*",
    "com.sun.imageio.*",
    "com.sun.org.apache.*",
    "java.awt.image.*",
    "java.math.*",
    "java.text.*",
    "java.util.*Sort",
    "java.util.*Spliterator",
    "java.util.Base64$*",
    "java.util.DualPivotQuicksort",
    "java.util.regex.*",
    "java.util.stream.*",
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

  private final Instrumentation tools;
  private final Glob[] exclude;

  /** The internal names of the classes that get polls. */
  private final Set<String> chosen = ConcurrentHashMap.newKeySet();

  /**
   * Leaves alone what the option {@code exclude} names. It is registered when it first has work.
   */
  public JdkPollTransformer(Settings settings, Instrumentation tools) {
    this.tools = tools;
    this.exclude = settings.exclude().toArray(new Glob[0]);
  }

  @Override
  public void addPolls(List<StackTraceElement> frames) {
    List<Class<?>> types = new ArrayList<>();
    boolean first = chosen.isEmpty();
    for (StackTraceElement frame : frames) {
      Class<?> type = mayHavePolls(frame) ? find(frame.getClassName()) : null;
      if (type != null && chosen.add(type.getName().replace('.', '/'))) {
        types.add(type);
      }
    }
    if (types.isEmpty()) {
      return;
    } else if (first) {
      tools.addTransformer(this, true);
    }
    try {
      tools.retransformClasses(types.toArray(new Class<?>[0]));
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
    if (redefined == null || name == null || !ofJdk || !chosen.contains(name)) {
      return null;
    }
    RawClass type = new RawClass(bytes);
    ClassScan scan =
        new ClassScan(
            type, new RuleHookInserter(new Rules(List.of()), name, new RewriteWarnings()), true);
    if (!scan.selectsAny()) {
      return null;
    }
    ClassEditor editor = new ClassEditor(type);
    for (int i = 0; i < type.methodCount(); i++) {
      if (scan.selects(i)) {
        addPolls(
            new MethodBody(
                scan,
                editor,
                new RawMethod(type, i),
                CodeFacts.of(ClassLoader.getPlatformClassLoader())),
            scan.recursiveCallees(i));
      }
    }
    return editor.toBytes();
  }

  private static void addPolls(MethodBody body, int[] recursiveCallees) {
    // Whoever needed the class would wait for a stopped initialiser, and could not sponsor it.
    if (body.code.isNamed("<clinit>")) {
      return;
    }
    try {
      PollInserter.add(body, new SafeCallPositions(body.code), recursiveCallees);
      body.edits.commit(0, ClassRewriter.LONGEST_COMPILED);
    } catch (MethodTooLargeException | FarJumpException ignored) {
      // It keeps its code, and the system shares the cores out as before.
    }
  }

  private boolean mayHavePolls(StackTraceElement frame) {
    String name = frame.getClassName();
    if (OwnClasses.isProgram(frame)
        || name.startsWith("java.util.concurrent.")
        || chosen.contains(name.replace('.', '/'))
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
