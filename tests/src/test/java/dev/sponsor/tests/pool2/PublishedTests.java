package dev.sponsor.tests.pool2;

import static org.junit.platform.engine.discovery.DiscoverySelectors.selectClass;

import java.util.List;
import java.util.regex.Pattern;
import org.junit.platform.engine.FilterResult;
import org.junit.platform.engine.TestDescriptor;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.launcher.PostDiscoveryFilter;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestIdentifier;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;

/** Runs those of commons-pool2's tests whose id matches a pattern, and prints each result. */
final class PublishedTests implements TestExecutionListener {
  static final String RESULT = "result ";

  private static final String PACKAGE = "org.apache.commons.pool2.impl.Test";

  /** All of the package, less TestSoftRefOutOfMemory, which fills the heap. */
  private static final List<String> CLASSES =
      List.of(
          "AbandonedKeyedObjectPool",
          "AbandonedObjectPool",
          "BaseGenericObjectPool",
          "DefaultPooledObject",
          "DefaultPooledObjectInfo",
          "EvictionConfig",
          "EvictionTimer",
          "GenericKeyedObjectPool",
          "GenericObjectPool",
          "GenericObjectPoolClassLoaders",
          "GenericObjectPoolFactoryCreateFailure",
          "LinkedBlockingDeque",
          "PoolImplUtils",
          "PooledSoftReference",
          "SoftReferenceObjectPool",
          "SynchronizedPooledObjectFactory");

  public static void main(String[] args) {
    Pattern chosen = Pattern.compile(args[0]);
    PostDiscoveryFilter filter = test -> FilterResult.includedIf(matches(chosen, test));
    LauncherFactory.create()
        .execute(
            LauncherDiscoveryRequestBuilder.request()
                .selectors(CLASSES.stream().map(name -> selectClass(PACKAGE + name)).toList())
                .filters(filter)
                .build(),
            new PublishedTests());
    // Some tests leave threads behind.
    System.exit(0);
  }

  private static boolean matches(Pattern chosen, TestDescriptor test) {
    return chosen.matcher(test.getUniqueId().toString()).find();
  }

  @Override
  public void executionFinished(TestIdentifier test, TestExecutionResult result) {
    if (test.isTest() || result.getThrowable().isPresent()) {
      System.out.printf("%n%s%s %s%n", RESULT, result.getStatus(), test.getUniqueId());
      result.getThrowable().ifPresent(failure -> failure.printStackTrace(System.out));
    }
  }
}
