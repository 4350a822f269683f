#include "support/harness.h"

uint64_t random_next(test_random *random)
{
    uint64_t mixed = random->state += 0x9e3779b97f4a7c15U;
    mixed = (mixed ^ (mixed >> 30)) * 0xbf58476d1ce4e5b9U;
    mixed = (mixed ^ (mixed >> 27)) * 0x94d049bb133111ebU;
    return mixed ^ (mixed >> 31);
}

uint32_t random_below(test_random *random, uint32_t bound)
{
    return (uint32_t)(random_next(random) % bound);
}
