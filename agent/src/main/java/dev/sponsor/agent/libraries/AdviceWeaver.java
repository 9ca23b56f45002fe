package dev.sponsor.agent.libraries;

import static java.util.Objects.requireNonNull;

import dev.sponsor.requests.ObjectTags;
import java.util.HashMap;
import java.util.Map;
import net.bytebuddy.ClassFileVersion;
import net.bytebuddy.asm.Advice;
import net.bytebuddy.asm.AsmVisitorWrapper;
import net.bytebuddy.description.field.FieldDescription;
import net.bytebuddy.description.field.FieldList;
import net.bytebuddy.description.method.MethodDescription;
import net.bytebuddy.description.type.TypeDescription;
import net.bytebuddy.dynamic.ClassFileLocator;
import net.bytebuddy.dynamic.scaffold.TypeInitializer;
import net.bytebuddy.implementation.Implementation;
import net.bytebuddy.implementation.auxiliary.AuxiliaryType;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.ClassVisitor;
import net.bytebuddy.jar.asm.ClassWriter;
import net.bytebuddy.jar.asm.Opcodes;
import net.bytebuddy.matcher.ElementMatcher;
import net.bytebuddy.pool.TypePool;
import org.jspecify.annotations.Nullable;

/**
 * Copies advice into one class. It is the only class that runs Byte Buddy, and uses no more of that
 * than its visitor for advice: its builders would take longer to load than all the rest.
 */
final class AdviceWeaver implements ClassFileLocator {
  private final LibraryCopy copy;

  /** The class files that the loader does not have, or not as they now are, by binary name. */
  private final Map<String, byte[]> inHand = new HashMap<>();

  private AdviceWeaver(LibraryCopy copy) {
    this.copy = copy;
  }

  private record Advised(Library.Weave weave, String prefix)
      implements ElementMatcher<MethodDescription> {
    @Override
    public boolean matches(@Nullable MethodDescription method) {
      return method != null
          && !method.isBridge()
          && weave.appliesTo(method.getInternalName() + method.getDescriptor(), prefix);
    }
  }

  /**
   * Returns the changed class file.
   *
   * @param type the name of the class, before any relocation
   * @param mayHaveTag false if the class has been loaded without the field, and so cannot get it
   */
  static byte[] weave(LibraryCopy copy, String type, byte[] bytes, boolean mayHaveTag) {
    Library.Target target = requireNonNull(copy.library().targets.get(type));
    return new AdviceWeaver(copy)
        .weave(copy.relocated(type).replace('/', '.'), target, bytes, mayHaveTag);
  }

  private byte[] weave(String name, Library.Target target, byte[] bytes, boolean mayHaveTag) {
    inHand.put(name, bytes);
    TypePool pool =
        new TypePool.Default.WithLazyResolution(
            new TypePool.CacheProvider.Simple(), this, TypePool.Default.ReaderMode.FAST);
    TypeDescription type = pool.describe(name).resolve();
    ClassReader reader = new ClassReader(bytes);
    ClassWriter writer = new ClassWriter(reader, 0);
    if (target.tagged && mayHaveTag && !hasTag(type.getDeclaredFields())) {
      int access = Opcodes.ACC_PRIVATE | Opcodes.ACC_TRANSIENT | Opcodes.ACC_SYNTHETIC;
      writer.visitField(access, ObjectTags.FIELD, "Ljava/lang/Object;", null, null).visitEnd();
    }
    ClassVisitor visitor = writer;
    for (Library.Weave weave : target.weaves) {
      String advice = weave.advice().replace('/', '.');
      inHand.put(advice, copy.adapted(weave.advice()));
      AsmVisitorWrapper wrapper =
          Advice.to(pool.describe(advice).resolve(), this).on(new Advised(weave, copy.prefix()));
      visitor =
          wrapper.wrap(
              type,
              visitor,
              contextOf(type, bytes),
              pool,
              type.getDeclaredFields(),
              type.getDeclaredMethods(),
              0,
              0);
    }
    reader.accept(visitor, 0);
    return writer.toByteArray();
  }

  private static Implementation.Context contextOf(TypeDescription type, byte[] bytes) {
    ClassFileVersion version = ClassFileVersion.ofClassFile(bytes);
    return Implementation.Context.Disabled.Factory.INSTANCE.make(
        type,
        new AuxiliaryType.NamingStrategy.Suffixing("sponsor"),
        TypeInitializer.None.INSTANCE,
        version,
        version,
        version.isAtLeast(ClassFileVersion.JAVA_V6)
            ? Implementation.Context.FrameGeneration.GENERATE
            : Implementation.Context.FrameGeneration.DISABLED);
  }

  // Another agent may redefine a class with the bytes that this one has given it.
  private static boolean hasTag(FieldList<?> fields) {
    for (FieldDescription field : fields) {
      if (field.getName().equals(ObjectTags.FIELD)) {
        return true;
      }
    }
    return false;
  }

  @Override
  public Resolution locate(String name) {
    byte[] code =
        inHand.containsKey(name) ? inHand.get(name) : copy.classFile(name.replace('.', '/'));
    if (code == null && name.startsWith("dev.sponsor.")) {
      // The annotations of the advice.
      code = copy.adapted(name.replace('.', '/'));
    }
    return code == null ? new Resolution.Illegal(name) : new Resolution.Explicit(code);
  }

  @Override
  public void close() {}
}
