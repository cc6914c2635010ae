/* Threads that share numbered tasks. Each has a stretch of its own, so that it meets the same sites
   again in its cache, and then helps with the others'. What a task computes never depends on who
   takes it, so a result is the same on any number. Python starts the helpers. */
#ifdef _WIN32
__declspec(dllimport) void __stdcall Sleep(unsigned long);
#define DOZE(is_long) Sleep(is_long)
#else
#include <sched.h>
#include <unistd.h>
#define DOZE(is_long) ((is_long) ? usleep(100) : sched_yield())
#endif

typedef void (*Task)(void *context, Py_ssize_t number, int worker);
typedef struct { int64_t next, end, shift, gap[13]; } Queue;  /* its counters only ever grow */
typedef struct {
    int64_t dismissed, workers, given;
    Task task;
    void *context;
    int64_t gap[11], done, other_gap[15];
    Queue queues[];
} Team;
#define SEEN(x) __atomic_load_n(&(x), __ATOMIC_ACQUIRE)

#ifdef __SSE2__
#define PAUSE() __builtin_ia32_pause()
#else
#define PAUSE()
#endif

static int take_task(Team *team, int worker) {
    for (int n = 0; n < team->workers; n++) {
        Queue *queue = &team->queues[(worker + n) % team->workers];
        int64_t end = SEEN(queue->end), next = SEEN(queue->next);
        if (next >= end) continue;
        if (__atomic_compare_exchange_n(&queue->next, &next, next + 1, 0, __ATOMIC_ACQ_REL, __ATOMIC_ACQUIRE)) {
            team->task(team->context, next + queue->shift, worker);
            __atomic_add_fetch(&team->done, 1, __ATOMIC_RELEASE);
        }
        return 1;
    }
    return 0;
}

INLINE void wait_a_little(int64_t tries) {
    if (tries < 200) PAUSE();
    else DOZE(tries > 2000);
}

static void share_out(Team *team, Task task, void *context, Py_ssize_t count) {
    if (team == NULL || count < 2) {
        for (Py_ssize_t number = 0; number < count; number++) task(context, number, 0);
        return;
    }
    team->task = task, team->context = context, team->given += count;
    for (int n = team->workers - 1; n >= 0; n--) {
        Queue *queue = &team->queues[n];
        int64_t first = count * n / team->workers, last = count * (n + 1) / team->workers;
        queue->shift = first - queue->end;
        __atomic_store_n(&queue->end, queue->end + last - first, __ATOMIC_RELEASE);
    }
    while (take_task(team, 0)) {}
    for (int64_t tries = 0; SEEN(team->done) < team->given; tries++) wait_a_little(tries);
}

static void help_out(Team *team, int worker) {
    unsigned before = flush_denormals();
    for (int64_t tries = 0; !SEEN(team->dismissed); tries++) {
        if (take_task(team, worker)) tries = 0;
        else wait_a_little(tries);
    }
    restore_denormals(before);
}
