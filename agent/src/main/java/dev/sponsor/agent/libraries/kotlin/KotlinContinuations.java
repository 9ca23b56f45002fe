package dev.sponsor.agent.libraries.kotlin;

import dev.sponsor.agent.libraries.CommonAdvice;
import dev.sponsor.agent.libraries.Library;
import dev.sponsor.hooks.ContextHooks;
import kotlin.coroutines.jvm.internal.ContinuationImpl;
import net.bytebuddy.asm.Advice;
import org.jspecify.annotations.Nullable;

/**
 * The frame of a suspending function is an object, which is made when the function is called, or
 * when a coroutine is created. It keeps the context of that moment, and gets it back each time that
 * it is resumed.
 *
 * <p>An element in the coroutine's own context would break {@code Flow}'s check that this does not
 * change, and could not end when a function returns.
 */
public final class KotlinContinuations extends Library {

  /** Lists the changes. */
  public KotlinContinuations() {
    super("Kotlin's standard library");

    onlyWith("kotlinx/coroutines/Job");
    in("kotlin/coroutines/jvm/internal/BaseContinuationImpl");
    advise(Resume.class, "resumeWith(");
    in("kotlin/coroutines/jvm/internal/ContinuationImpl");
    tagged();
    advise(
        CommonAdvice.TagWithContext.class,
        "<init>(Lkotlin/coroutines/Continuation;Lkotlin/coroutines/CoroutineContext;)");
    advise(Return.class, "releaseIntercepted(");
  }

  /**
   * Brackets the run of a frame, and of the callers that it returns to. A sequence's frames have no
   * context.
   */
  static final class Resume {
    private Resume() {}

    @Advice.OnMethodEnter
    static @Nullable Object enter(@Advice.This Object self) {
      if (!(self instanceof ContinuationImpl)) {
        return null;
      }
      Object token = ContextHooks.enterSwitching();
      ContextHooks.switchToContextOf(self);
      return token;
    }

    @Advice.OnMethodExit(onThrowable = Throwable.class)
    static void exit(@Advice.Enter @Nullable Object token) {
      ContextHooks.leaveContext(token);
    }
  }

  /** Comes between the end of one frame and the resumption of its caller's. */
  static final class Return {
    private Return() {}

    @Advice.OnMethodExit
    static void exit(@Advice.This ContinuationImpl self) {
      if (self.getCompletion() instanceof ContinuationImpl caller) {
        ContextHooks.switchToContextOf(caller);
      }
    }
  }
}
