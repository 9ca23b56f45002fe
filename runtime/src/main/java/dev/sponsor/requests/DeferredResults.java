package dev.sponsor.requests;

import static java.util.Objects.requireNonNull;

import dev.sponsor.jdk.Classes;
import dev.sponsor.model.CodeFacts;
import java.util.function.BiFunction;

/**
 * Gives a method's priority to a result that only describes work, as a {@code Mono} does. The
 * library's advice brings an adapter for that: a {@link BiFunction} of the result and the priority.
 */
public final class DeferredResults {
  /** For the class of a result, its adapter, or else something that is none. */
  private static final ClassValue<Object> ADAPTERS =
      new ClassValue<>() {
        @Override
        protected Object computeValue(Class<?> type) {
          ClassLoader loader = type.getClassLoader();
          Class<?> adapter = loader == null ? null : CodeFacts.of(loader).resultAdapter();
          if (adapter != null) {
            return instantiate(adapter);
          }
          return loader == null ? "" : get(requireNonNull(type.getSuperclass()));
        }
      };

  private DeferredResults() {}

  /** The same result, but for the priority of its work; or itself, if its library has no advice. */
  @SuppressWarnings("unchecked") // That is what an adapter is.
  public static Object at(int priority, Object result) {
    return ADAPTERS.get(result.getClass()) instanceof BiFunction<?, ?, ?> adapter
        ? ((BiFunction<Object, Integer, Object>) adapter).apply(result, priority)
        : result;
  }

  private static Object instantiate(Class<?> adapter) {
    try {
      return Classes.allocate(adapter);
    } catch (InstantiationException e) {
      throw new IllegalStateException("cannot make a " + adapter.getName(), e);
    }
  }
}
