package dev.sponsor.agent.libraries.reactor;

import dev.sponsor.hooks.ContextHooks;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.Fuseable;
import reactor.core.Scannable;
import reactor.util.context.Context;

/**
 * Passes signals on in one context, and requests for more in another. Fusion goes through it,
 * because how much a sink buffers depends on that.
 *
 * <p>Only a subscriber whose signals can come from another's thread is wrapped. A hook in every
 * operator, or a look at the subscriber's context for each signal, would cost for every item in
 * every stage.
 */
public final class ContextSubscriber<T>
    implements CoreSubscriber<T>, Fuseable.QueueSubscription<T>, Scannable {
  private final CoreSubscriber<? super T> actual;
  private final @Nullable Object downstream;
  private final @Nullable Object upstream;

  @SuppressWarnings("NullAway.Init") // The first signal sets it.
  private Subscription subscription;

  ContextSubscriber(
      CoreSubscriber<? super T> actual, @Nullable Object downstream, @Nullable Object upstream) {
    this.actual = actual;
    this.downstream = downstream;
    this.upstream = upstream;
  }

  /**
   * A subscriber that keeps the current thread's context; the same one, if there is none to keep.
   */
  public static <T> CoreSubscriber<T> inCurrentContext(CoreSubscriber<T> actual) {
    Object context = ContextHooks.currentContext();
    return context == null ? actual : new ContextSubscriber<>(actual, context, context);
  }

  @Override
  public Context currentContext() {
    return actual.currentContext();
  }

  @Override
  public void onSubscribe(Subscription source) {
    Object token = ContextHooks.enterContext(downstream);
    try {
      subscription = source;
      actual.onSubscribe(this);
    } finally {
      ContextHooks.leaveContext(token);
    }
  }

  @Override
  public void onNext(T item) {
    Object token = ContextHooks.enterContext(downstream);
    try {
      actual.onNext(item);
    } finally {
      ContextHooks.leaveContext(token);
    }
  }

  @Override
  public void onError(Throwable failure) {
    Object token = ContextHooks.enterContext(downstream);
    try {
      actual.onError(failure);
    } finally {
      ContextHooks.leaveContext(token);
    }
  }

  @Override
  public void onComplete() {
    Object token = ContextHooks.enterContext(downstream);
    try {
      actual.onComplete();
    } finally {
      ContextHooks.leaveContext(token);
    }
  }

  @Override
  public void request(long count) {
    Object token = ContextHooks.enterContext(upstream);
    try {
      subscription.request(count);
    } finally {
      ContextHooks.leaveContext(token);
    }
  }

  @Override
  public void cancel() {
    subscription.cancel();
  }

  @Override
  public int requestFusion(int mode) {
    return subscription instanceof Fuseable.QueueSubscription<?>
        ? queue().requestFusion(mode)
        : Fuseable.NONE;
  }

  @Override
  public @Nullable T poll() {
    Object token = ContextHooks.enterContext(upstream);
    try {
      return queue().poll();
    } finally {
      ContextHooks.leaveContext(token);
    }
  }

  @Override
  public int size() {
    return subscription instanceof Fuseable.QueueSubscription<?> ? queue().size() : 0;
  }

  @Override
  public boolean isEmpty() {
    return !(subscription instanceof Fuseable.QueueSubscription<?>) || queue().isEmpty();
  }

  @Override
  public void clear() {
    if (subscription instanceof Fuseable.QueueSubscription<?>) {
      queue().clear();
    }
  }

  @SuppressWarnings("unchecked") // It is that of a publisher of such items.
  private Fuseable.QueueSubscription<T> queue() {
    return (Fuseable.QueueSubscription<T>) subscription;
  }

  @Override
  @SuppressWarnings("rawtypes") // As Reactor declares it.
  public @Nullable Object scanUnsafe(Attr key) {
    return key == Attr.ACTUAL ? actual : key == Attr.PARENT ? subscription : null;
  }
}
