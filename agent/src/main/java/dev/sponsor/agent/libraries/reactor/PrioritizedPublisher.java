package dev.sponsor.agent.libraries.reactor;

import dev.sponsor.hooks.ContextHooks;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import reactor.core.publisher.Operators;

/**
 * What a method with a priority has returned. Its work has that priority, whoever subscribes; what
 * the subscriber then does with the items has the subscriber's.
 */
final class PrioritizedPublisher<T> implements Publisher<T> {
  private final Publisher<T> source;
  private final int priority;

  PrioritizedPublisher(Publisher<T> source, int priority) {
    this.source = source;
    this.priority = priority;
  }

  @Override
  public void subscribe(Subscriber<? super T> actual) {
    Object own = ContextHooks.contextAt(priority);
    Subscriber<T> wrapped =
        new ContextSubscriber<>(
            Operators.toCoreSubscriber(actual), ContextHooks.currentContext(), own);
    Object token = ContextHooks.enterContext(own);
    try {
      source.subscribe(wrapped);
    } finally {
      ContextHooks.leaveContext(token);
    }
  }
}
