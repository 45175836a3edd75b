/* Who gets a thread. Steps wait at gates, so nothing here depends on time or on the processors. */
#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/parallel.h"
#include "sample.h"
#include "work/scheduler.h"

struct trial {
    struct step step;
    sem_t *gate;      /* or NULL */
    atomic_int place; /* in the order of starts, from 1 */
    int niceness;
};

static struct scheduler *scheduler;
static atomic_int started;

static void run(struct step *step)
{
    struct trial *trial = CONTAINER_OF(step, struct trial, step);
    trial->niceness = getpriority(PRIO_PROCESS, 0);
    atomic_store(&trial->place, atomic_fetch_add(&started, 1) + 1);
    if (trial->gate)
        sem_wait(trial->gate);
}

static void submit(struct trial *trial, struct step step, sem_t *gate)
{
    *trial = (struct trial){.step = step, .gate = gate};
    trial->step.run = run;
    scheduler_submit(scheduler, &trial->step);
}

static void wait_for(struct trial *trial)
{
    while (atomic_load(&trial->place) == 0) {
        scheduler_review(scheduler, true);
        usleep(200);
    }
}

static void begin(sem_t *gate)
{
    sem_init(gate, 0, 0);
    atomic_store(&started, 0);
    assert_non_null(scheduler = scheduler_new());
}

static void end(sem_t *gate, size_t waiting)
{
    while (waiting-- > 0)
        sem_post(gate);
    scheduler_free(scheduler);
}

static void steps_that_never_yield_keep_no_other_client_waiting(void **state)
{
    (void)state;
    sem_t gate;
    begin(&gate);
    size_t most = 4 * (size_t)jumble_processors() + 32;
    struct trial *stuck = calloc(2 * most, sizeof *stuck);
    assert_non_null(stuck);
    for (size_t i = 0; i < 2 * most; i++)
        submit(&stuck[i], (struct step){.client = 1}, &gate);
    for (size_t i = 0; i < most; i++)
        wait_for(&stuck[i]);
    struct trial small;
    submit(&small, (struct step){.client = 2}, NULL);
    wait_for(&small);
    assert_int_equal(small.place, most + 1);
    assert_int_equal(small.niceness, getpriority(PRIO_PROCESS, 0));
    assert_int_equal(scheduler_spare(scheduler, 1), 0);
    end(&gate, 2 * most);
    assert_int_equal(started, 2 * most + 1);
    free(stuck);
}

static void serial_steps_run_one_at_a_time_and_clients_take_turns(void **state)
{
    (void)state;
    sem_t gate;
    begin(&gate);
    const unsigned clients[] = {1, 1, 1, 1, 2, 2, 3};
    const int places[] = {1, 3, 6, 8, 4, 7, 5};
    struct trial writes[JUMBLE_COUNT_OF(clients)];
    for (size_t i = 0; i < JUMBLE_COUNT_OF(clients); i++)
        submit(&writes[i], (struct step){.client = clients[i], .is_serial = true}, &gate);
    wait_for(&writes[0]);
    struct trial query;
    submit(&query, (struct step){.client = 1}, NULL);
    wait_for(&query);
    end(&gate, JUMBLE_COUNT_OF(clients));
    for (size_t i = 0; i < JUMBLE_COUNT_OF(clients); i++)
        assert_int_equal(writes[i].place, places[i]);
}

static void long_work_is_nicer_only_in_company(void **state)
{
    (void)state;
    int base = getpriority(PRIO_PROCESS, 0);
    size_t count = 3 * (size_t)jumble_processors();
    struct trial *trials = calloc(count, sizeof *trials);
    assert_non_null(trials);
    for (int has_company = 0; has_company < 2; has_company++) {
        sem_t gate;
        begin(&gate);
        scheduler_review(scheduler, has_company);
        for (size_t i = 0; i < count; i++)
            submit(&trials[i], (struct step){.is_long = true}, &gate);
        struct trial write = {0};
        submit(&write, (struct step){.is_long = true, .is_serial = true}, &gate);
        end(&gate, count + 1);
        assert_int_equal(trials[count - 1].niceness, JUMBLE_MIN(base + 13 * has_company, 19));
        assert_int_equal(write.niceness, base);
    }
    free(trials);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(steps_that_never_yield_keep_no_other_client_waiting),
        cmocka_unit_test(serial_steps_run_one_at_a_time_and_clients_take_turns),
        cmocka_unit_test(long_work_is_nicer_only_in_company),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
