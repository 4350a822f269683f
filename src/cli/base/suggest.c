#include "cli/base/suggest.h"

#include <stdbool.h>
#include <string.h>

#define MAX_LEN 32

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static bool same_letter(char a, char b)
{
    return (a | 0x20) == (b | 0x20);
}

/* Swapping two neighbours counts as one edit: it is the commonest slip. */
static size_t edit_distance(const char *a, size_t a_len, const char *b, size_t b_len)
{
    size_t cost[MAX_LEN + 1][MAX_LEN + 1] = {{0}};
    for (size_t i = 0; i <= a_len; i++) cost[i][0] = i;
    for (size_t j = 0; j <= b_len; j++) cost[0][j] = j;
    for (size_t i = 1; i <= a_len; i++) {
        for (size_t j = 1; j <= b_len; j++) {
            size_t least = smaller(cost[i - 1][j], cost[i][j - 1]) + 1;
            least = smaller(least, cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                least = smaller(least, cost[i - 2][j - 2] + 1);
            cost[i][j] = least;
        }
    }
    return cost[a_len][b_len];
}

void suggest_consider(suggestion *best, const char *word)
{
    const size_t len = strlen(word);
    if (len > MAX_LEN || best->typed_len > MAX_LEN) return;
    const size_t distance = edit_distance(best->typed, best->typed_len, word, len);
    const size_t shorter = smaller(len, best->typed_len);
    const bool is_part = shorter >= 3 && (memmem(word, len, best->typed, best->typed_len) ||
                                          memmem(best->typed, best->typed_len, word, len));
    if (!is_part && distance > 1 + shorter / 4) return;
    if (best->word && distance >= best->distance) return;
    best->word = word;
    best->distance = distance;
}
