/* Every SIMD kernel that this processor can run, against its portable twin. */
#include <string.h>

#include "base/memory.h"
#include "kernel/shared.h"
#include "sample.h"

#define ROUNDS 2000
#define BLOCKS 256

static const jumble_kernels *const twin = &jumble_kernels_portable;

/* Sparse, even and dense words by turns. */
static uint64_t word_of_density(int round)
{
    uint64_t word = random_word();
    for (int i = 0; i < round % 5; i++)
        word &= random_word();
    return round % 2 ? ~word : word;
}

static void witness_and_sift_agree(void **state)
{
    const jumble_kernels *kernels = *state;
    static int32_t heights[3][2 * BLOCKS + 1];
    const jumble_level level = {heights[0], heights[1], heights[2]};
    for (int round = 0; round < ROUNDS; round++) {
        int32_t spread = round % 2 ? 4 : 1 << 29;
        for (size_t array = 0; array < 3; array++)
            for (size_t i = 0; i <= (size_t)2 * BLOCKS; i++)
                heights[array][i] = (int32_t)random_below(2 * (uint64_t)spread) - spread;
        uint32_t parents[BLOCKS / JUMBLE_FANOUT];
        jumble_cells cells = {&level, parents, 0, random_below(BLOCKS)};
        for (uint32_t parent = 0; parent < BLOCKS / JUMBLE_FANOUT; parent++)
            if (random_below(3) == 0)
                parents[cells.parent_count++] = parent;

        uint32_t blocks[2][BLOCKS];
        assert_int_equal(kernels->witness(&cells, blocks[0]), twin->witness(&cells, blocks[1]));
        assert_int_equal(blocks[0][0], blocks[1][0]);
        int32_t threshold = (int32_t)random_below(2 * (uint64_t)spread) - spread;
        size_t count = twin->sift(&cells, threshold, blocks[1]);
        assert_int_equal(kernels->sift(&cells, threshold, blocks[0]), count);
        assert_memory_equal(blocks[0], blocks[1], count * sizeof(uint32_t));
    }
}

static void leaves_agree(void **state)
{
    const jumble_kernels *kernels = *state;
    static uint8_t prefix[33 * 64];
    uint64_t block_prefix[33];
    uint64_t starts[33];
    const jumble_leaf_string string = {prefix, block_prefix, starts};
    for (int round = 0; round < ROUNDS; round++) {
        uint64_t ones = random_word() >> 30;
        for (size_t block = 0; block < 33; block++) {
            uint64_t word = word_of_density(round + (int)block / 8);
            block_prefix[block] = ones;
            starts[block] = random_word() | 1;
            for (size_t i = 0; i < 64; i++, ones += word & 1, word >>= 1)
                prefix[block * 64 + i] = (uint8_t)ones;
        }
        const uint32_t blocks[] = {(uint32_t)random_below(16), 0, (uint32_t)random_below(16)};
        size_t band = random_below(16);
        jumble_best best[2] = {{.origin = random_below(band * 64 + 1)}};
        for (size_t i = 0; i < 64; i++)
            best[0].over[i] = (uint8_t)random_below(i + 1);
        best[1] = best[0];
        assert_int_equal(kernels->leaves(&string, band, blocks, 3, &best[0]),
                         twin->leaves(&string, band, blocks, 3, &best[1]));
        assert_memory_equal(&best[0], &best[1], sizeof *best);
    }
}

static void probes_agree(void **state)
{
    const jumble_kernels *kernels = *state;
    static uint16_t low[JUMBLE_MAX_AXES][BLOCKS];
    static uint16_t width[JUMBLE_MAX_AXES][BLOCKS];
    uint64_t passed = 0;
    for (int round = 0; round < ROUNDS; round++) {
        jumble_probe probe = {.axes = round % 2 ? 1 : 3, .distance = random_below(90)};
        for (unsigned axis = 0; axis < probe.axes; axis++) {
            for (size_t i = 0; i < BLOCKS; i++) {
                low[axis][i] = (uint16_t)random_word();
                width[axis][i] = random_word() & 0x3f3f;
            }
            probe.low[axis] = low[axis];
            probe.width[axis] = width[axis];
            probe.target[axis] = (uint16_t)random_word();
        }
        size_t first = random_below(90);
        assert_int_equal(kernels->probe_fine(&probe, first), twin->probe_fine(&probe, first));
        assert_int_equal(kernels->probe_coarse(&probe, first), twin->probe_coarse(&probe, first));
        passed += jumble_popcount(twin->probe_coarse(&probe, first));
    }
    assert_in_range(passed, ROUNDS, ROUNDS * 63);
}

static void draw_groups(jumble_group groups[2])
{
    groups[0] = (jumble_group){.blocks = random_word(), .length = 1 + random_below(4000)};
    for (size_t i = 0; i < 64; i++)
        groups[0].starts[i] = word_of_density(1);
    groups[1] = groups[0];
}

static void fingerprint_matches_agree(void **state)
{
    const jumble_kernels *kernels = *state;
    static uint16_t prefix[8192];
    for (size_t i = 0; i < 8192; i++)
        prefix[i] = random_word() & 0x8383;
    for (int round = 0; round < ROUNDS; round++) {
        jumble_group groups[2];
        draw_groups(groups);
        uint16_t target = (uint16_t)(prefix[round] - prefix[round + 1]);
        kernels->match_fingerprint(prefix, target, &groups[0]);
        twin->match_fingerprint(prefix, target, &groups[1]);
        assert_memory_equal(&groups[0], &groups[1], sizeof *groups);
    }
}

static void plane_matches_agree(void **state)
{
    const jumble_kernels *kernels = *state;
    int matched = 0;
    for (int round = 0; round < ROUNDS; round++) {
        jumble_bits plane = {0};
        for (int i = 0; i < 128; i++)
            assert_true(jumble_bits_append(&plane, word_of_density(round + i / 16), 64));
        assert_true(jumble_bits_seal(&plane));
        jumble_group groups[2];
        draw_groups(groups);
        uint64_t start = random_below(4096);
        uint64_t ones =
            jumble_bits_rank(&plane, start + groups[0].length) - jumble_bits_rank(&plane, start);
        kernels->match_plane(&plane, ones, &groups[0]);
        twin->match_plane(&plane, ones, &groups[1]);
        assert_memory_equal(&groups[0], &groups[1], sizeof *groups);
        matched += groups[0].blocks != 0;

        const jumble_class_reader reader = {&plane,          0,           {2},
                                            {0, UINT64_MAX}, plane.words, plane.words};
        uint64_t least = ones - random_below(JUMBLE_MIN(ones, 90) + 1);
        uint64_t most = ones + random_below(round % 2 ? 3 : 90);
        uint64_t length = groups[0].length;
        draw_groups(groups);
        groups[0].length = groups[1].length = length;
        kernels->match_range(&reader, least, most, &groups[0]);
        twin->match_range(&reader, least, most, &groups[1]);
        assert_memory_equal(&groups[0], &groups[1], sizeof *groups);
        jumble_bits_free(&plane);
    }
    assert_true(matched > ROUNDS / 3);
}

static void sieves_agree(void **state)
{
    enum {
        STRIDE = 4096 + 256
    };
    const jumble_kernels *kernels = *state;
    static _Alignas(64) uint8_t prints[2][JUMBLE_SIEVE_LANES * STRIDE];
    for (size_t i = 0; i < sizeof prints; i++)
        prints[i % 2][i / 2] = (uint8_t)random_word();
    for (size_t round = 0; round < 70; round++) {
        jumble_sieve sieves[3] = {0};
        unsigned digits = kernels->sieve_shape.digits;
        for (size_t i = 0; i < 3 * kernels->sieve_shape.vectors * 2 * (size_t)digits; i++)
            ((uint8_t *)&sieves[i % 3])[jumble_sieve_entry(digits, (unsigned)random_below(digits),
                                                           (uint32_t)random_word())] |=
                (uint8_t)(1 << random_below(8));
        jumble_group groups[2] = {0};
        kernels->sieve(sieves, 1 + round % 3, prints[0], prints[1] + round, STRIDE, &groups[0]);
        jumble_sieve_plainly(digits, sieves, 1 + round % 3, prints[0], prints[1] + round, STRIDE,
                             &groups[1]);
        assert_memory_equal(&groups[0], &groups[1], sizeof *groups);
        assert_in_range(jumble_popcount(groups[0].blocks), 10, 64);
    }
}

static void joins_agree(void **state)
{
    enum {
        VECTORS = JUMBLE_SLICE + 100
    };
    const jumble_kernels *kernels = *state;
    static uint16_t storage[(VECTORS + 64) * JUMBLE_COLUMN_BYTES / 2];
    uint16_t prefix[64 + 127];
    jumble_columns columns;
    jumble_columns_init(&columns, storage, VECTORS);
    for (size_t i = 0; i < JUMBLE_COUNT_OF(prefix); i++)
        prefix[i] = random_word() & 0x8787;
    for (size_t i = 0; i < VECTORS; i++) {
        columns.height[0][i] = (uint8_t)random_word();
        columns.height[1][i] = (uint8_t)random_word();
        columns.beyond[i] = (uint8_t)random_below(64);
        uint16_t at_start = prefix[random_below(64)];
        columns.fingerprint[i] = (uint16_t)(prefix[random_below(64)] - at_start);
    }
    size_t matched = 0;
    for (int round = 0; round < ROUNDS; round++) {
        const jumble_slice slice = {random_below(100),
                                    round % 8 ? 1 + random_below(300) : JUMBLE_SLICE,
                                    {(uint8_t)random_word(), (uint8_t)random_word()},
                                    {(uint8_t)random_word(), (uint8_t)random_word()},
                                    prefix,
                                    prefix + 64};
        jumble_slice_hits hits[2] = {0};
        kernels->join(&columns, &slice, &hits[0]);
        twin->join(&columns, &slice, &hits[1]);
        assert_memory_equal(&hits[0], &hits[1], sizeof *hits);
        matched += hits[0].count > 0 && hits[0].count < hits[0].inside;
    }
    assert_true(matched > ROUNDS / 3);
}

static void encodings_agree(void **state)
{
    const jumble_kernels *kernels = *state;
    jumble_code_table table = {0};
    for (size_t i = 0; i < 256; i++) { /* few have a flag, so that a union lacks some */
        table.code[i] = (uint16_t)(random_below(256) | (random_below(8) ? 0 : 256U << i % 8));
        table.symbols[i % 64] = i / 64 == 1 ? (uint8_t)table.code[i] : table.symbols[i % 64];
        table.flags[i % 64] = i / 64 == 1 ? (uint8_t)(table.code[i] >> 8) : table.flags[i % 64];
    }
    for (size_t round = 0; round < 2000; round++) {
        uint8_t characters[64];
        for (size_t i = 0; i < 64; i++)
            characters[i] = (uint8_t)(64 + (round + random_below(1 + round % 9 * 7)) % 64);
        characters[random_below(64)] = (uint8_t)random_below(256);
        jumble_coded coded[2];
        assert_int_equal(kernels->encode(&table, characters, &coded[0]),
                         twin->encode(&table, characters, &coded[1]));
        assert_memory_equal(&coded[0], &coded[1], sizeof *coded);
    }
}

static void convolutions_agree(void **state)
{
    const jumble_kernels *kernels = *state;
    jumble_chunk chunks[8];
    for (size_t i = 0; i < (size_t)8 * JUMBLE_CHUNK; i++) {
        chunks[i % 8].re[i / 8] = (double)random_word() / 3e15 - 3000;
        chunks[i % 8].im[i / 8] = (double)random_word() / 7e15 - 1000;
    }
    for (size_t count = 0; count <= 4; count++) {
        jumble_chunk sums[2];
        kernels->convolve(chunks, chunks + 7, count, &sums[0]);
        twin->convolve(chunks, chunks + 7, count, &sums[1]);
        assert_memory_equal(&sums[0], &sums[1], sizeof *sums);
    }
}

static void the_next_top_is_the_first(void **state)
{
    const jumble_kernels *kernels = *state;
    uint16_t tops[2][4 * BLOCKS + JUMBLE_TOPS];
    for (int round = 0; round < ROUNDS; round++) {
        for (size_t i = 0; i < JUMBLE_COUNT_OF(tops[0]); i++) {
            tops[0][i] = (uint16_t)random_word();
            tops[1][i] = (uint16_t)(random_below(1000) - tops[0][i]);
        }
        uint16_t top = (uint16_t)random_below(1000);
        size_t count = random_below((size_t)4 * BLOCKS);
        size_t from = random_below(count + 1);
        size_t first = from;
        while (first < count && (uint16_t)(top - tops[0][first] - tops[1][first]) > 1)
            first++;
        size_t found = kernels->sums->next_tops(tops[0], tops[1], top, from, count);
        assert_int_equal(JUMBLE_MIN(found, count), first);
    }
}

int main(void)
{
    int failed = 0;
    for (size_t i = 1; jumble_kernels_runnable(i); i++) {
        jumble_kernels kernels = *jumble_kernels_runnable(i);
        const struct CMUnitTest tests[] = {
            cmocka_unit_test_prestate(witness_and_sift_agree, &kernels),
            cmocka_unit_test_prestate(leaves_agree, &kernels),
            cmocka_unit_test_prestate(probes_agree, &kernels),
            cmocka_unit_test_prestate(sieves_agree, &kernels),
            cmocka_unit_test_prestate(joins_agree, &kernels),
            cmocka_unit_test_prestate(fingerprint_matches_agree, &kernels),
            cmocka_unit_test_prestate(plane_matches_agree, &kernels),
            cmocka_unit_test_prestate(encodings_agree, &kernels),
            cmocka_unit_test_prestate(convolutions_agree, &kernels),
            cmocka_unit_test_prestate(the_next_top_is_the_first, &kernels),
        };
        print_message("kernels: %s\n", kernels.name);
        failed += cmocka_run_group_tests_name(kernels.name, tests, NULL, NULL);
    }
    return failed;
}
