/* A container's limits, read from a folder that is laid out as /proc and /sys are. */
#include "base/cgroup.h"
#include "support/recorder.h"

#define NONE WH_UNLIMITED

typedef struct layout {
    const char *listing;
    const char *files; /* shell commands: `put FOLDER FILE TEXT`, below /sys/fs/cgroup */
    uint64_t cores, memory;
} layout;

static const layout layouts[] = {
    {"", "", NONE, NONE},
    {"0::/\n", "put . cpu.max 'max 100000'; put . memory.max max", NONE, NONE},
    {"0::/\n", "put . cpu.max '150000 100000'; put . memory.max 4096", 2, 4096},
    {"0::/\n", "put . cpu.max '1000 100000'; put . memory.max max; put . memory.high 512", 1, 512},
    /* The lowest of the nested groups counts, and a neighbour's does not. */
    {"0::/a/b:c/d\n",
     "put a cpu.max '300000 100000'; put a/b:c/d cpu.max '800000 100000'; put a memory.max 9000;"
     "put a/b:c memory.max 7000; put a/b:c/d memory.max max; put a/e memory.max 1",
     3, 7000},
    /* Version 1, beside an idle version 2. */
    {"5:cpuset:/x\n4:memory:/m/n\n3:cpuacct,cpu:/c\n0::/\n",
     "put cpu/c cpu.cfs_quota_us 200000; put cpu/c cpu.cfs_period_us 50000;"
     "put cpu cpu.cfs_quota_us -1; put memory/m memory.limit_in_bytes 8192;"
     "put memory/m/n memory.limit_in_bytes 9223372036854771712; put . cpu.max '1 1'",
     4, 8192},
    /* Only the container's part of the tree is mounted, and the process is in a group below it. */
    {"4:memory:/docker/abc/job\n3:cpu,cpuacct:/docker/abc\n",
     "put cpu cpu.cfs_quota_us 100000; put cpu cpu.cfs_period_us 100000;"
     "put memory memory.limit_in_bytes 8192; put memory/job memory.limit_in_bytes 2048",
     1, 2048},
    {"nonsense\n1:cpu\n0::/\n", "put . cpu.max '100 0'; put . memory.max ''", NONE, NONE}};

START_TEST(limits_are_the_lowest_on_the_way_up)
{
    const layout *const given = &layouts[_i];
    wh_buffer command = {0};
    ASSERT_OK(wh_buffer_printf(&command,
                               "mkdir -p proc/self sys/fs/cgroup; printf '%s' >proc/self/cgroup;"
                               "cd sys/fs/cgroup; put() { mkdir -p $1; echo \"$3\" >$1/$2; }; %s",
                               given->listing, given->files));
    run_shell((const char *)command.bytes);
    wh_buffer_free(&command);
    ck_assert_uint_eq(wh_cgroup_cores("."), given->cores);
    ck_assert_uint_eq(wh_cgroup_memory("."), given->memory);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, recorder_setup, recorder_teardown);
    tcase_add_loop_test(tests, limits_are_the_lowest_on_the_way_up, 0, WH_COUNT(layouts));
}
