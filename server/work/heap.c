/* glibc keeps a freed block for the arena that it came from. Datasets come and go on many threads
 * and in many sizes, so such blocks would add a third to --memory. malloc_trim gives back those
 * inside an arena, but its top goes back only during a free, by the threshold of that moment. That
 * is low only while a dataset is freed, or every large reply would pay for fresh pages. */
#include "work/heap.h"

#include <malloc.h>
#include <pthread.h>
#include <stdbool.h>

#include "base/parallel.h"

#define MAPPED_BYTES (4 << 20) /* fixed, so that a build's large arrays go back when it ends */
#define KEPT_AT_TOP (8 << 20)
#define KEPT_AT_TOP_IN_UNLOAD (128 << 10)
#define FREED_PER_TRIM (1 << 20)

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER; /* guards the next two */
static unsigned unloads;
static uint64_t freed;

void heap_set_up(void)
{
    /* Many threads take turns on few processors, and each arena keeps a top of its own. */
    mallopt(M_ARENA_MAX, (int)jumble_processors() + 2);
    mallopt(M_MMAP_THRESHOLD, MAPPED_BYTES);
    mallopt(M_TRIM_THRESHOLD, KEPT_AT_TOP);
}

void heap_begin_unload(void)
{
    pthread_mutex_lock(&mutex);
    if (unloads++ == 0)
        mallopt(M_TRIM_THRESHOLD, KEPT_AT_TOP_IN_UNLOAD);
    pthread_mutex_unlock(&mutex);
}

void heap_end_unload(uint64_t bytes)
{
    pthread_mutex_lock(&mutex);
    if (--unloads == 0)
        mallopt(M_TRIM_THRESHOLD, KEPT_AT_TOP);
    freed += bytes;
    bool trims = freed >= FREED_PER_TRIM;
    if (trims)
        freed = 0;
    pthread_mutex_unlock(&mutex);
    if (trims)
        malloc_trim(0);
}
