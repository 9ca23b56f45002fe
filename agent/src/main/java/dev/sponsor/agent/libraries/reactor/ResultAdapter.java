package dev.sponsor.agent.libraries.reactor;

import java.util.function.BiFunction;
import reactor.core.Disposable;
import reactor.core.publisher.ConnectableFlux;
import reactor.core.publisher.Flux;
import reactor.core.publisher.GroupedFlux;
import reactor.core.publisher.Mono;

/** Gives a priority to a {@link Mono} or a {@link Flux}. Any other result stays as it is. */
final class ResultAdapter implements BiFunction<Object, Integer, Object> {
  @Override
  public Object apply(Object result, Integer priority) {
    if (result instanceof ConnectableFlux
        || result instanceof GroupedFlux
        || result instanceof Disposable) {
      // The caller may need more of it than a wrapper has.
      return result;
    } else if (result instanceof Mono<?> mono) {
      return Mono.fromDirect(new PrioritizedPublisher<>(mono, priority));
    }
    return result instanceof Flux<?> flux
        ? Flux.from(new PrioritizedPublisher<>(flux, priority))
        : result;
  }
}
