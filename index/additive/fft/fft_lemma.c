/* For each function h, a count gives h(A) + h(B). A key that h isolates within T lies in A + B
 * exactly if its bucket has a pair. */
#include "additive/fft/fft_lemma.h"

#include "additive/fft/hashed.h"

jumble_status jumble_fft_lemma(jumble_engine *engine, jumble_keys a, jumble_keys b,
                               jumble_keys wanted, const jumble_family *family, bool *found)
{
    jumble_status status = JUMBLE_OK;
    for (size_t function = 0; function < family->count && status == JUMBLE_OK; function++) {
        jumble_hashed hashed = {.engine = engine,
                                .modulus = family->moduli[function],
                                .words = 1,
                                .keys = {a.items, b.items},
                                .count = {a.count, b.count}};
        status = jumble_hashed_count(&hashed);
        for (size_t i = 0; status == JUMBLE_OK && i < wanted.count; i++)
            if (family->function_of[i] == function)
                found[i] = hashed.pairs[wanted.items[i] % hashed.modulus] > 0;
        jumble_hashed_free(&hashed);
    }
    return status;
}
