package dev.sponsor.agent.libraries;

import dev.sponsor.agent.rewrite.ClassFilter;
import dev.sponsor.agent.rewrite.HookAccess;
import dev.sponsor.agent.rewrite.RewriteWarnings;
import dev.sponsor.jdk.Classes;
import dev.sponsor.model.Settings;
import dev.sponsor.requests.ObjectTags;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.security.ProtectionDomain;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Changes the classes of supported libraries as they are loaded. It comes after the transformer for
 * all classes, which would take a class that calls a hook for one that it has rewritten.
 */
public final class LibraryTransformer implements ClassFileTransformer {
  private final Libraries libraries = new Libraries();
  private final ClassFilter filter;
  private final Instrumentation tools;
  private final RewriteWarnings warnings = new RewriteWarnings();

  /** Leaves alone a library of which the settings leave out a class. */
  public LibraryTransformer(Settings settings, Instrumentation tools) {
    this.tools = tools;
    filter = new ClassFilter(settings.include(), settings.exclude());
  }

  /** Tells whether a class that was loaded before the agent should be retransformed. */
  public boolean wants(Class<?> type) {
    return type.getClassLoader() != null
        && libraries.changing(type.getName().replace('.', '/')) != null;
  }

  @Override
  public byte @Nullable [] transform(
      Module module,
      @Nullable ClassLoader loader,
      @Nullable String name,
      @Nullable Class<?> redefined,
      @Nullable ProtectionDomain domain,
      byte[] bytes) {
    // This comes first: the code below may itself be what is loading a class of the JDK.
    if (loader == null || name == null) {
      return null;
    }
    int start = Math.max(name.indexOf(Libraries.RELOCATABLE), 0);
    String original = name.substring(start);
    try {
      Library library = libraries.changing(original);
      if (library == null) {
        UnknownLibraries.noteClass(name);
        return null;
      }
      LibraryCopy copy = new LibraryCopy(library, loader, name.substring(0, start));
      if (!isSupported(copy, domain)) {
        return null;
      }
      for (String type : module.isNamed() ? library.used : List.<String>of()) {
        letUse(module, copy.relocated(type), loader);
      }
      return AdviceWeaver.weave(
          copy, original, bytes, redefined == null || ObjectTags.hasField(redefined));
    } catch (RuntimeException | LinkageError | VirtualMachineError failure) {
      warnings.warn(
          name.replace('/', '.')
              + " gets no advice, so priorities may not follow work through it: "
              + failure);
      return null;
    }
  }

  /** Decides once for all the library's classes in a loader. Two threads may both work it out. */
  private boolean isSupported(LibraryCopy copy, @Nullable ProtectionDomain domain) {
    Map<Object, Object> verdicts = Classes.valuesOf(copy.loader());
    List<Object> key = List.of(copy.library(), copy.prefix());
    if (verdicts.get(key) instanceof Boolean known) {
      return known;
    }
    boolean wanted = isWanted(copy);
    String mismatch = wanted ? new VersionCheck(copy).firstMismatch() : null;
    if (mismatch != null) {
      UnknownLibraries.note("this version of " + copy.library().name);
      warnings.warn(
          "this version of "
              + copy.library().name
              + " is not supported, and is left alone: "
              + mismatch);
    } else if (wanted) {
      copy.defineHelpers(domain);
    }
    verdicts.put(key, wanted && mismatch == null);
    return wanted && mismatch == null;
  }

  /**
   * The advice in one of a library's modules may use a class of another that it does not require.
   */
  private void letUse(Module user, String type, ClassLoader loader) {
    String name = type.substring(0, type.lastIndexOf('/')).replace('/', '.');
    Module owner = loader.getUnnamedModule();
    for (Module each : user.getLayer() == null ? Set.<Module>of() : user.getLayer().modules()) {
      owner = each.getPackages().contains(name) ? each : owner;
    }
    tools.redefineModule(user, Set.of(owner), Map.of(), Map.of(), Set.of(), Map.of());
    tools.redefineModule(owner, Set.of(), Map.of(name, Set.of(user)), Map.of(), Set.of(), Map.of());
  }

  private boolean isWanted(LibraryCopy copy) {
    for (String type : copy.library().targets.keySet()) {
      if (!filter.accepts(copy.relocated(type).replace('/', '.'))) {
        return false;
      }
    }
    for (String type : copy.library().prerequisites) {
      if (copy.classFile(copy.relocated(type)) == null) {
        return false;
      }
    }
    return HookAccess.isGrantedBy(copy.loader());
  }
}
