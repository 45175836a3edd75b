/* The limits of control groups, on mocks of their folders and of the files in /proc. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include <cmocka.h>

#include "base/cgroup.h"

#define NONE UINT64_MAX

static void put(const char *path, const char *text)
{
    char folder[256];
    for (const char *slash = strchr(path, '/'); slash; slash = strchr(slash + 1, '/')) {
        snprintf(folder, sizeof folder, "%.*s", (int)(slash - path), path);
        mkdir(folder, 0700);
    }
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs(text, file);
    assert_int_equal(fclose(file), 0);
}

static void assert_limits(const char *groups, uint64_t memory, uint64_t processors)
{
    put("proc/cgroup", groups);
    jumble_cgroup limits = jumble_cgroup_of("proc");
    assert_int_equal(limits.memory, memory);
    assert_int_equal(limits.processors, processors);
}

static void version_2_takes_the_least_of_a_group_and_those_above(void **state)
{
    (void)state;
    put("proc/mountinfo", "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
                          "30 22 0:26 / two\\040 rw shared:4 master:1 - cgroup2 cgroup2 rw\n");
    put("two /slice/memory.max", "3000\n");
    put("two /slice/cpu.max", "800000 100000\n");
    put("two /slice/job/memory.max", "max\n");
    put("two /slice/job/cpu.max", "125000 50000\n");
    put("two /slice/job/a:b/memory.max", "2000\n");
    put("two /slice/job/a:b/cpu.max", "max 100000\n");
    put("two /thin/cpu.max", "1000 100000\n");
    assert_limits("0::/\n", NONE, NONE);
    assert_limits("0::/slice\n", 3000, 8);
    assert_limits("0::/slice/job\n", 3000, 3);
    assert_limits("0::/slice/job/a:b\n", 2000, 3);
    assert_limits("0::/thin\n", NONE, 1);
}

static void version_1_has_a_group_for_each_controller(void **state)
{
    (void)state;
    put("proc/mountinfo", "31 22 0:27 / one/set rw - cgroup cgroup rw,cpuset\n"
                          "32 22 0:28 / one/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n"
                          "33 22 0:29 / one/memory rw - cgroup cgroup rw,memory\n"
                          "34 22 0:30 / one/unified rw - cgroup2 cgroup2 rw\n");
    put("one/memory/memory.limit_in_bytes", "9223372036854771712\n");
    put("one/memory/slurm/job/memory.limit_in_bytes", "5000\n");
    put("one/memory/slurm/job/step/memory.limit_in_bytes", "9223372036854771712\n");
    put("one/memory/user/memory.limit_in_bytes", "10\n");
    put("one/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
    put("one/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
    put("one/cpu,cpuacct/user/cpu.cfs_quota_us", "200000\n");
    put("one/cpu,cpuacct/user/cpu.cfs_period_us", "100000\n");
    assert_limits("4:memory:/slurm/job/step\n3:cpuset:/\n2:cpu,cpuacct:/user/login\n0::/\n", 5000,
                  2);
    assert_limits("3:cpuset:/user\n2:cpu,cpuacct:/\n0::/user\n", NONE, NONE);
}

static void a_container_sees_its_group_as_the_top(void **state)
{
    (void)state;
    put("proc/mountinfo", "33 22 0:29 /docker/abc box ro - cgroup cgroup rw,memory\n");
    put("box/memory.limit_in_bytes", "7000\n");
    put("box/inner/memory.limit_in_bytes", "6000\n");
    assert_limits("4:memory:/docker/abc\n", 7000, NONE);
    assert_limits("4:memory:/docker/abc/inner\n", 6000, NONE);
    assert_limits("4:memory:/docker/abcd\n", NONE, NONE);
    assert_limits("4:memory:/\n", NONE, NONE);
}

static void what_cannot_be_read_sets_no_limit(void **state)
{
    (void)state;
    assert_int_equal(jumble_cgroup_of("nowhere").memory, NONE);
    put("proc/mountinfo", "\n1 2\n1 2 3 / odd rw\n1 2 0:3 / odd rw - cgroup2 none rw");
    put("odd/memory.max", "");
    put("odd/cpu.max", "100000");
    assert_limits("\n0\n0:\n0::/\n0::/gone", NONE, NONE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(version_2_takes_the_least_of_a_group_and_those_above),
        cmocka_unit_test(version_1_has_a_group_for_each_controller),
        cmocka_unit_test(a_container_sees_its_group_as_the_top),
        cmocka_unit_test(what_cannot_be_read_sets_no_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
