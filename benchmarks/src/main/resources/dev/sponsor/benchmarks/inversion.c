// The scenario of Inversion.java on the kernel's priority inheritance. Takes the number of rounds
// and of burners. Real-time threads can freeze a machine, so every burner has a deadline.
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { LOW = 1, MEDIUM = 5, URGENT = 10, EARLIER_WAITERS = 4, NOT_PERMITTED = 77 };
enum { SECTION_MS = 5, SETTLE_MS = 10, BURN_LIMIT_MS = 300, RUN_LIMIT_SECONDS = 30 };

static pthread_mutex_t lock;
static sem_t held, wanted;
static atomic_bool stopped;
static double burn_until, waited;

static void check(int error, const char *what) {
  if (error != 0) {
    fprintf(stderr, "%s: %s\n", what, strerror(error));
    exit(error == EPERM || error == ENOTSUP ? NOT_PERMITTED : EXIT_FAILURE);
  }
}

static double millis(clockid_t clock) {
  struct timespec now;
  clock_gettime(clock, &now);
  return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

static pthread_t start(int priority, void *(*body)(void *)) {
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setinheritsched(&attributes, PTHREAD_EXPLICIT_SCHED);
  pthread_attr_setschedpolicy(&attributes, SCHED_FIFO);
  pthread_attr_setschedparam(&attributes, &(struct sched_param){.sched_priority = priority});
  pthread_t thread;
  check(pthread_create(&thread, &attributes, body, NULL), "pthread_create");
  pthread_attr_destroy(&attributes);
  return thread;
}

static void *use_lock(void *unused) {
  pthread_mutex_lock(&lock);
  sem_post(&held);
  sem_wait(&wanted);
  sem_post(&wanted);
  double end = millis(CLOCK_THREAD_CPUTIME_ID) + SECTION_MS;
  while (millis(CLOCK_THREAD_CPUTIME_ID) < end) {
  }
  pthread_mutex_unlock(&lock);
  return unused;
}

static void *burn(void *unused) {
  while (!stopped && millis(CLOCK_MONOTONIC) < burn_until) {
  }
  return unused;
}

static void *need_lock(void *unused) {
  double begin = millis(CLOCK_MONOTONIC);
  sem_post(&wanted);
  pthread_mutex_lock(&lock);
  waited = millis(CLOCK_MONOTONIC) - begin;
  pthread_mutex_unlock(&lock);
  return unused;
}

static double run(int earlier_waiters, int burners) {
  pthread_t threads[1 + earlier_waiters + burners];
  int count = 0;
  sem_init(&held, 0, 0);
  sem_init(&wanted, 0, 0);
  stopped = 0;

  threads[count++] = start(LOW, use_lock);
  sem_wait(&held);
  for (int i = 0; i < earlier_waiters; i++) {
    threads[count++] = start(LOW, use_lock);
  }
  usleep(SETTLE_MS * 1000);
  burn_until = millis(CLOCK_MONOTONIC) + BURN_LIMIT_MS;
  for (int i = 0; i < burners; i++) {
    threads[count++] = start(MEDIUM, burn);
  }
  usleep(SETTLE_MS * 1000);
  pthread_join(start(URGENT, need_lock), NULL);

  stopped = 1;
  while (count > 0) {
    pthread_join(threads[--count], NULL);
  }
  sem_destroy(&held);
  sem_destroy(&wanted);
  return waited;
}

int main(int argc, char **argv) {
  if (argc != 3) {
    fprintf(stderr, "usage: inversion ROUNDS BURNERS\n");
    return EXIT_FAILURE;
  }
  alarm(RUN_LIMIT_SECONDS);
  struct sched_param urgent = {.sched_priority = URGENT};
  check(pthread_setschedparam(pthread_self(), SCHED_FIFO, &urgent), "SCHED_FIFO");
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes);
  check(pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT), "PTHREAD_PRIO_INHERIT");
  check(pthread_mutex_init(&lock, &attributes), "pthread_mutex_init");

  int burners = atoi(argv[2]);
  for (int round = atoi(argv[1]); round > 0; round--) {
    printf("alone %f\n", run(0, burners));
    printf("queued %f\n", run(EARLIER_WAITERS, burners));
  }
  return EXIT_SUCCESS;
}
