#include "net/tally.h"

const double tally_bucket_ends[TALLY_BUCKETS - 1] = {0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03,
                                                     0.1,    0.3,    1,     10,    100};

void tally_call(struct tally *tally, size_t method, jumble_status status, double seconds)
{
    struct method_tally *calls = &tally->methods[method];
    size_t bucket = 0;
    while (bucket < TALLY_BUCKETS - 1 && seconds > tally_bucket_ends[bucket])
        bucket++;
    calls->by_status[status <= JUMBLE_UNAUTHENTICATED ? status : JUMBLE_UNKNOWN]++;
    calls->by_duration[bucket]++;
    calls->seconds += seconds;
}
