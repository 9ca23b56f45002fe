package dev.sponsor.agent.rewrite;

import dev.sponsor.jdk.OwnClasses;
import dev.sponsor.model.Glob;
import java.net.URL;
import java.security.CodeSource;
import java.security.ProtectionDomain;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Decides which classes are the application's. */
public final class ClassFilter {
  private static final String OWN_ROOT = "dev.sponsor.";
  private static final String[] OWN_PACKAGES = {
    "agent.", "dump.", "hazard.", "kinds.", "report.", "shaded."
  };
  private static final String JACOCO_RUNTIME = "org.jacoco.agent.rt.";

  private final ClassLoader platformLoader = ClassLoader.getPlatformClassLoader();
  private final Glob[] include;
  private final Glob[] exclude;
  private volatile boolean anyIncluded;

  /** One for the options {@code include} and {@code exclude}. */
  public ClassFilter(List<Glob> include, List<Glob> exclude) {
    this.include = include.toArray(new Glob[0]);
    this.exclude = exclude.toArray(new Glob[0]);
  }

  /** Tells whether a class so defined belongs to the JDK. */
  @SuppressWarnings("ReferenceEquality") // A loader's equals is the application's code.
  boolean isJdk(Module module, @Nullable ClassLoader loader, @Nullable ProtectionDomain domain) {
    if (loader == null || loader == platformLoader) {
      return true;
    }
    // The application's loader defines tools such as jdk.compiler. The name alone does not tell:
    // java.xml.bind is a library, and jdk.proxy1 holds the application's proxies.
    String name = module.getName();
    if (name == null || !(name.startsWith("jdk.") || name.startsWith("java."))) {
      return false;
    }
    CodeSource source = domain == null ? null : domain.getCodeSource();
    URL location = source == null ? null : source.getLocation();
    return location != null && location.getProtocol().equals("jrt");
  }

  /** Tells whether the class with this binary name, which is not the JDK's, is rewritten. */
  public boolean accepts(String name) {
    boolean included =
        !isOwn(name)
            && !name.startsWith(JACOCO_RUNTIME)
            && (include.length == 0 || anyMatches(include, name));
    if (included && !anyIncluded) {
      anyIncluded = true;
    }
    return included && !anyMatches(exclude, name);
  }

  /** Tells whether classes were named for inclusion, and none of them has been seen. */
  boolean includesNothing() {
    return include.length > 0 && !anyIncluded;
  }

  private static boolean isOwn(String name) {
    if (!name.startsWith(OWN_ROOT)) {
      return false;
    }
    for (String own : OWN_PACKAGES) {
      if (name.startsWith(own, OWN_ROOT.length())) {
        return true;
      }
    }
    return OwnClasses.isRuntime(name) || OwnClasses.isApi(name);
  }

  static boolean anyMatches(Glob[] globs, String name) {
    for (Glob glob : globs) {
      if (glob.matches(name)) {
        return true;
      }
    }
    return false;
  }
}
