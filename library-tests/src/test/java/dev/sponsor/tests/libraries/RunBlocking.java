package dev.sponsor.tests.libraries;

import kotlin.Unit;
import kotlin.coroutines.Continuation;
import kotlin.coroutines.EmptyCoroutineContext;
import kotlin.jvm.functions.Function2;
import kotlinx.coroutines.BuildersKt;
import kotlinx.coroutines.CoroutineScope;

/**
 * Calls {@code runBlocking} by the name that every version has. Kotlin would choose a newer one.
 */
public final class RunBlocking {
  private RunBlocking() {}

  /** Runs a suspending function of a scope, and waits for it. */
  @SuppressWarnings("unchecked") // That is its type in Java.
  public static void run(Object work) throws InterruptedException {
    BuildersKt.runBlocking(
        EmptyCoroutineContext.INSTANCE,
        (Function2<CoroutineScope, Continuation<? super Unit>, Object>) work);
  }
}
