@file:OptIn(DelicateCoroutinesApi::class)

package dev.sponsor.tests.libraries

import dev.sponsor.CeilingLock
import dev.sponsor.Sponsor
import dev.sponsor.tests.Kit
import java.util.concurrent.CopyOnWriteArrayList
import java.util.concurrent.Executors
import kotlin.concurrent.withLock
import kotlin.coroutines.resume
import kotlinx.coroutines.CompletableDeferred
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.CoroutineStart
import kotlinx.coroutines.DelicateCoroutinesApi
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.GlobalScope
import kotlinx.coroutines.asCoroutineDispatcher
import kotlinx.coroutines.async
import kotlinx.coroutines.coroutineScope
import kotlinx.coroutines.delay
import kotlinx.coroutines.flow.flow
import kotlinx.coroutines.flow.flowOn
import kotlinx.coroutines.flow.toList
import kotlinx.coroutines.launch
import kotlinx.coroutines.suspendCancellableCoroutine
import kotlinx.coroutines.withContext
import kotlinx.coroutines.yield
import org.assertj.core.api.Assertions.assertThat

suspend fun <T> urgent(work: suspend () -> T): T = work()

suspend fun <T> low(work: suspend () -> T): T = work()

fun aRuleHoldsAcrossSuspensionsDispatchersAndChildren() = blocking {
  assertThat(urgent { everywhere() }).containsOnly(9)
  assertThat(low { everywhere() }).containsOnly(2)
  assertThat(everywhere()).containsOnly(5)
}

fun itEndsWhenTheFunctionReturns() = blocking {
  withContext(Dispatchers.Default) {
    val inside = urgent {
      low { delay(1) }
      Probe.priority()
    }
    assertThat(listOf(inside, Probe.priority())).containsExactly(9, 5)
  }
}

fun aCoroutineKeepsItsPriorityWhoeverResumesIt() = blocking {
  val signal = CompletableDeferred<Unit>()
  val waiters =
      listOf(
          async(Dispatchers.Unconfined) { afterwards(signal) },
          async(Dispatchers.Default, CoroutineStart.UNDISPATCHED) { urgent { afterwards(signal) } },
      )
  val resumer = low {
    signal.complete(Unit)
    Probe.priority()
  }
  assertThat(waiters.map { it.await() } + resumer).containsExactly(5, 9, 2)
}

fun aSequenceHasThePriorityOfItsReader() = blocking {
  val numbers = sequence { while (true) yield(Probe.priority()) }.iterator()
  assertThat(listOf(urgent { numbers.next() }, low { numbers.next() })).containsExactly(9, 2)
}

fun anUrgentCoroutineLendsToTheWorkersAheadOfIt() {
  assertThat(orderOnBusyDispatcher()).containsExactlyInAnyOrder(2, 2, 9)
}

fun theThreadThatEndsDelaysIsNotHeld() = blocking {
  withContext(Dispatchers.Default) { low { delay(1) } }
  val timer = Thread.getAllStackTraces().keys.single { it.name.endsWith("DefaultExecutor") }
  assertThat(Sponsor.effectivePriority(timer)).isGreaterThanOrEqualTo(9)
}

fun runBlockingSponsorsItsChildren() {
  val section = Probe.Section()
  section.assertSponsoredWhileStartedBy {
    blocking { launch(Dispatchers.Default) { low { section.run() } } }
  }
}

fun runBlockingSponsorsACoroutineThatItAwaits() {
  val section = Probe.Section()
  val earlier = GlobalScope.async { low { section.run() } }
  section.assertEndsUnderLoad { blocking { earlier.await() } }
}

/** The order in which two low coroutines and then an urgent one start, when one worker comes free. */
internal fun orderOnBusyDispatcher(): List<Int> {
  val ahead = List(maxOf(Runtime.getRuntime().availableProcessors(), 2)) { Probe.Section() }
  val order = CopyOnWriteArrayList<Int>()
  Thread.currentThread().priority = 10
  try {
    ahead.forEach { section -> launchAt(2) { section.run() } }
    val workers = ahead.map { it.awaitThread() }
    repeat(2) { launchAt(2) { order.add(Probe.priority()) } }
    assertThat(workers.map(Sponsor::effectivePriority)).containsOnly(2)

    launchAt(9) { order.add(Probe.priority()) }
    workers.forEach { Probe.awaitEffective(it, 9) }
    ahead.first().end()
    Kit.await("all have run") { order.size == 3 }
    Probe.awaitEffective(workers.last(), 2)
  } finally {
    ahead.forEach { it.end() }
  }
  return order
}

// The ceiling keeps the caller from being held behind the coroutines that it has launched.
private fun launchAt(priority: Int, work: () -> Unit) {
  val ceiling = CeilingLock(10)
  ceiling.withLock { Probe.at(priority) { GlobalScope.launch { work() } } }
}

private suspend fun afterwards(signal: CompletableDeferred<Unit>): Int {
  signal.await()
  return Probe.priority()
}

private suspend fun everywhere(): List<Int> = coroutineScope {
  val seen = CopyOnWriteArrayList<Int>()
  val note = { seen.add(Probe.priority()) }
  Executors.newSingleThreadExecutor().asCoroutineDispatcher().use { own ->
    for (dispatcher in listOf(Dispatchers.Default, Dispatchers.IO, own)) {
      withContext(dispatcher) {
        note()
        delay(1)
        note()
        yield()
        note()
        suspendCancellableCoroutine { paused -> Kit.platform("other", 3) { paused.resume(Unit) } }
        note()
      }
      launch(dispatcher) { launch { note() } }.join()
      seen += flow { emit(Probe.priority()) }.flowOn(dispatcher).toList()
    }
  }
  note()
  seen
}

private fun blocking(work: suspend CoroutineScope.() -> Unit) = RunBlocking.run(work)
