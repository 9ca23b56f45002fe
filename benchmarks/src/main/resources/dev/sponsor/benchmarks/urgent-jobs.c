// The scenario of UrgentJobs.java, with the urgent thread on SCHED_FIFO. Takes the number of jobs
// that warm up, of those that are measured, and of low threads.
//
// The low threads are ordinary ones. If real-time threads filled the cores, they would starve the
// machine, and the kernel's throttle would stop the urgent thread along with them.
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum { URGENT = 10, NOT_PERMITTED = 77, RUN_LIMIT_SECONDS = 20 };
enum { JOB_NANOS = 2000000, INTERVAL_NANOS = 10000000, SECOND_NANOS = 1000000000 };
enum { CALIBRATION_STEPS = 1000000, UNIT_STEPS = 15000000 };

// Written so that the compiler must do the work.
static _Atomic uint64_t seed = 1;

static void check(int error, const char *what) {
  if (error != 0) {
    fprintf(stderr, "%s: %s\n", what, strerror(error));
    exit(error == EPERM || error == ENOTSUP ? NOT_PERMITTED : EXIT_FAILURE);
  }
}

static int64_t nanos(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (int64_t)now.tv_sec * SECOND_NANOS + now.tv_nsec;
}

// The loop of Cpu.java.
static void work(int64_t steps) {
  uint64_t value = seed;
  for (int64_t i = 0; i < steps; i++) {
    value ^= value << 13;
    value ^= value >> 7;
    value ^= value << 17;
  }
  seed = value;
}

static int64_t steps_in_job(void) {
  int64_t best = INT64_MAX;
  for (int i = 0; i < 50; i++) {
    int64_t start = nanos();
    work(CALIBRATION_STEPS);
    int64_t taken = nanos() - start;
    best = taken < best ? taken : best;
  }
  return (int64_t)JOB_NANOS * CALIBRATION_STEPS / best;
}

static void *repeat(void *unused) {
  for (;;) {
    work(UNIT_STEPS);
  }
  return unused;
}

// Each latency is in job lengths, and is counted from when its job was due.
static void serve(int jobs, int64_t steps, double *latencies) {
  int64_t due = nanos();
  for (int job = 0; job < jobs; job++) {
    due += INTERVAL_NANOS;
    struct timespec until = {.tv_sec = due / SECOND_NANOS, .tv_nsec = due % SECOND_NANOS};
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) == EINTR) {
    }
    work(steps);
    latencies[job] = (double)(nanos() - due) / JOB_NANOS;
  }
}

static int ascending(const void *left, const void *right) {
  double a = *(const double *)left, b = *(const double *)right;
  return (a > b) - (a < b);
}

int main(int argc, char **argv) {
  if (argc != 4 || atoi(argv[1]) < 0 || atoi(argv[2]) < 1) {
    fprintf(stderr, "usage: urgent-jobs WARM_UP_JOBS JOBS LOW_THREADS\n");
    return EXIT_FAILURE;
  }
  alarm(RUN_LIMIT_SECONDS);
  int warm_up = atoi(argv[1]), jobs = atoi(argv[2]);
  int64_t steps = steps_in_job();
  // They start first, because a thread inherits its creator's policy.
  for (int low = atoi(argv[3]); low > 0; low--) {
    pthread_t thread;
    check(pthread_create(&thread, NULL, repeat, NULL), "pthread_create");
  }
  struct sched_param urgent = {.sched_priority = URGENT};
  check(pthread_setschedparam(pthread_self(), SCHED_FIFO, &urgent), "SCHED_FIFO");

  double latencies[warm_up + jobs];
  serve(warm_up + jobs, steps, latencies);
  double *measured = latencies + warm_up;
  qsort(measured, jobs, sizeof *measured, ascending);
  printf("median %f\n", measured[jobs / 2]);
  printf("p99 %f\n", measured[(jobs * 99 + 99) / 100 - 1]);
  return EXIT_SUCCESS;
}
