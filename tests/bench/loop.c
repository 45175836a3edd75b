/* The baseline of `jumble find --file`: what a C programmer would write for one rule. It costs a
 * table look-up and a ring-buffer update per byte, and shares no code with Jumble.
 *
 *   loop LENGTH LEAST MOST MEMBERS OTHERS LABEL < FASTA
 *
 * It prints as BED the merged windows of LENGTH letters that hold fewer than LEAST or more than
 * MOST of MEMBERS. A letter that is in neither MEMBERS nor OTHERS is a break. */
#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define RING 256
/* A break outweighs a whole window of members, so one sum tells both. */
#define BREAK RING

struct scan {
    uint16_t weights[256];
    uint16_t ring[RING]; /* the weights of the last letters, by position */
    size_t length;
    uint32_t least;
    uint32_t most;
    uint32_t sum;    /* of the window that ends at `position` */
    size_t position; /* in the record */
    size_t start;    /* of the region that may still grow */
    size_t end;      /* 0 if there is none */
    const char *label;
    char name[1024];
    size_t name_size;
};

static void print_region(struct scan *scan)
{
    if (scan->end > 0)
        printf("%.*s\t%zu\t%zu\t%s\t0\t.\n", (int)scan->name_size, scan->name, scan->start,
               scan->end, scan->label);
    scan->end = 0;
}

/* A record begins as if breaks came before it. */
static void begin_record(struct scan *scan)
{
    print_region(scan);
    for (size_t i = 0; i < scan->length; i++)
        scan->ring[RING - 1 - i] = BREAK;
    scan->sum = BREAK * (uint32_t)scan->length;
    scan->position = scan->name_size = 0;
}

static void take_letters(struct scan *scan, const uint8_t *at, const uint8_t *end)
{
    const size_t length = scan->length;
    const uint32_t least = scan->least;
    const uint32_t span = scan->most - least;
    size_t position = scan->position;
    uint32_t sum = scan->sum;
    for (; at < end; at++) {
        uint16_t weight = scan->weights[*at];
        sum += (uint32_t)weight - scan->ring[(position - length) % RING];
        scan->ring[position++ % RING] = weight;
        if (__builtin_expect(sum - least > span, 0) && sum < BREAK) {
            if (scan->end == 0 || position - length > scan->end) {
                print_region(scan);
                scan->start = position - length;
            }
            scan->end = position;
        }
    }
    scan->position = position;
    scan->sum = sum;
}

/* Returns whether the name has ended. */
static bool take_name(struct scan *scan, const uint8_t *at, const uint8_t *end)
{
    for (; at < end && !isspace(*at) && scan->name_size < sizeof scan->name; at++)
        scan->name[scan->name_size++] = (char)*at;
    return at < end;
}

static bool scan_input(struct scan *scan)
{
    static uint8_t buffer[1 << 17];
    enum {
        LINE_START,
        LETTERS,
        NAME,
        DESCRIPTION
    } state = LINE_START;
    ssize_t size;
    while ((size = read(STDIN_FILENO, buffer, sizeof buffer)) > 0) {
        for (const uint8_t *at = buffer, *end = buffer + size; at < end;) {
            const uint8_t *newline = memchr(at, '\n', (size_t)(end - at));
            const uint8_t *stop = newline ? newline : end;
            if (state == LINE_START && *at == '>') {
                begin_record(scan);
                state = NAME;
                at++;
            } else if (state == LINE_START) {
                state = LETTERS;
            }
            if (state == LETTERS)
                take_letters(scan, at, stop);
            else if (state == NAME && take_name(scan, at, stop))
                state = DESCRIPTION;
            state = newline ? LINE_START : state;
            at = newline ? newline + 1 : end;
        }
    }
    print_region(scan);
    return size == 0;
}

static void weigh(struct scan *scan, const char *letters, uint16_t weight)
{
    for (const uint8_t *letter = (const uint8_t *)letters; *letter; letter++)
        scan->weights[toupper(*letter)] = scan->weights[tolower(*letter)] = weight;
}

int main(int argc, char **argv)
{
    struct scan scan = {.length = argc == 7 ? strtoul(argv[1], NULL, 10) : 0};
    if (scan.length == 0 || scan.length >= RING) {
        fputs("loop: see the top of tests/bench/loop.c\n", stderr);
        return 2;
    }
    scan.least = (uint32_t)strtoul(argv[2], NULL, 10);
    scan.most = (uint32_t)strtoul(argv[3], NULL, 10);
    scan.label = argv[6];
    for (size_t byte = 0; byte < 256; byte++)
        scan.weights[byte] = BREAK;
    weigh(&scan, argv[4], 1);
    weigh(&scan, argv[5], 0);
    begin_record(&scan);
    return !scan_input(&scan) || fflush(stdout) != 0;
}
