#include "support/harness.h"

#include <stdio.h>
#include <sys/mman.h>

enum {
    EXIT_SKIPPED = 77 /* tests/CMakeLists.txt tells ctest */
};

/* In shared memory, since each test runs in a process of its own. */
static bool *has_skipped;

void note_skip(const char *test, const char *reason)
{
    printf("SKIPPED %s: %s\n", test, reason);
    fflush(stdout);
    *has_skipped = true;
}

int main(int argc, char **argv)
{
    (void)argc;
    has_skipped =
        mmap(NULL, sizeof *has_skipped, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (has_skipped == MAP_FAILED) {
        perror("mmap");
        return EXIT_FAILURE;
    }
    TCase *tests = tcase_create("all");
    tcase_set_timeout(tests, 240);
    add_tests(tests);
    Suite *suite = suite_create(basename(argv[0]));
    suite_add_tcase(suite, tests);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    const int run = srunner_ntests_run(runner), failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    if (failed) return EXIT_FAILURE;
    if (*has_skipped) return EXIT_SKIPPED;
    return run > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
