/* For each function h, a transform gives h(A) + h(B). A key that h isolates within T lies in A + B
 * exactly if its hash lies there. */
#include "sumset/fft_lemma.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

/* `seen` has room for `modulus` bytes. */
static jumble_marks hash_keys(jumble_keys keys, uint32_t modulus, uint8_t *seen, jumble_mark *room)
{
    jumble_marks marks = {room, 0};
    memset(seen, 0, modulus);
    for (size_t i = 0; i < keys.count; i++)
        seen[keys.items[i] % modulus] = 1;
    for (uint32_t position = 0; position < modulus; position++)
        if (seen[position])
            marks.items[marks.count++] = (jumble_mark){position, 0};
    return marks;
}

jumble_status jumble_fft_lemma(jumble_engine *engine, jumble_keys a, jumble_keys b,
                               jumble_keys wanted, const jumble_family *family, bool *found)
{
    jumble_status status = JUMBLE_OK;
    for (size_t function = 0; function < family->count && status == JUMBLE_OK; function++) {
        uint32_t modulus = family->moduli[function];
        jumble_transform transform = {.modulus = 2, .depth = 1, .count = 2 * (size_t)modulus};
        jumble_mark *marks = jumble_allocate(a.count + b.count, sizeof *marks);
        uint8_t *drop = transform.drop = jumble_allocate(transform.count, 1);
        status = JUMBLE_RESOURCE_EXHAUSTED;
        if (marks && drop) {
            transform.a = hash_keys(a, modulus, drop, marks);
            transform.b = hash_keys(b, modulus, drop, marks + a.count);
            memset(drop, JUMBLE_NO_SUM, transform.count);
            status = jumble_transform_run(engine, &transform);
        }
        for (size_t i = 0; status == JUMBLE_OK && i < wanted.count; i++) {
            size_t hash = wanted.items[i] % modulus;
            if (family->function_of[i] == function)
                found[i] = drop[hash] == 0 || drop[hash + modulus] == 0;
        }
        free(marks);
        free(drop);
    }
    return status;
}
