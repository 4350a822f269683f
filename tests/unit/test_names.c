#include "base/names.h"
#include "support/harness.h"

START_TEST(a_name_is_its_path_less_what_could_leave_the_folder)
{
    static const char *const cases[][2] = {
        {"a/b.txt", "a/b.txt"}, {"/a/b", "a/b"},    {"././a", "a"}, {"../../a", "a"}, {".", ""},
        {"a/../b", "b"},        {"v1..2", "v1..2"}, {"..a", "..a"}, {".a", ".a"},     {"//a", "a"}};
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++)
        ck_assert_str_eq(wh_name_of_path(cases[i][0]), cases[i][1]);
}
END_TEST

START_TEST(an_exclude_beats_an_include)
{
    const char *const include[] = {"*.txt"}, *const exclude[] = {"draft*"};
    const wh_name_filter filter = {include, 1, exclude, 1};
    ck_assert(wh_name_filter_accepts(&filter, "book/one.txt"));
    ck_assert(!wh_name_filter_accepts(&filter, "book/draft.txt"));
    ck_assert(!wh_name_filter_accepts(&filter, "book/one.md"));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_name_is_its_path_less_what_could_leave_the_folder);
    tcase_add_test(tests, an_exclude_beats_an_include);
}
