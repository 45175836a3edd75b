/* Whole numbers: their divisors, and reading those that people typed. */
#ifndef JUMBLE_BASE_NUMBER_H
#define JUMBLE_BASE_NUMBER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* It is 0 only if both are. */
static inline uint64_t jumble_gcd(uint64_t left, uint64_t right)
{
    while (right > 0) {
        uint64_t rest = left % right;
        left = right;
        right = rest;
    }
    return left;
}

/* Whether the `size` characters are decimal digits, at least one, whose value fits 64 bits. */
static inline bool jumble_parse_whole(const char *text, size_t size, uint64_t *value)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < size; i++) {
        unsigned digit = (unsigned)text[i] - '0';
        if (digit > 9 || __builtin_mul_overflow(sum, 10, &sum) ||
            __builtin_add_overflow(sum, digit, &sum))
            return false;
    }
    *value = sum;
    return size > 0;
}

/* The same for a number of seconds, which may have decimals, such as 2.5. */
static inline bool jumble_parse_seconds(const char *text, double *seconds)
{
    size_t digits = strcspn(text, ".");
    uint64_t part;
    if (!jumble_parse_whole(text, digits, &part))
        return false;
    *seconds = (double)part;
    if (!text[digits])
        return true;
    const char *decimals = text + digits + 1;
    if (!jumble_parse_whole(decimals, strlen(decimals), &part))
        return false;
    double fraction = (double)part;
    while (*decimals++)
        fraction /= 10;
    *seconds += fraction;
    return true;
}

/* The byte that "%41" names at the start of these `size` characters, or -1. */
static inline int jumble_parse_percent(const char *text, size_t size)
{
    if (size < 3 || text[0] != '%')
        return -1;
    int value = 0;
    for (size_t i = 1; i < 3; i++) {
        int letter = text[i] | 0x20;
        if (text[i] >= '0' && text[i] <= '9')
            value = value * 16 + text[i] - '0';
        else if (letter >= 'a' && letter <= 'f')
            value = value * 16 + letter - 'a' + 10;
        else
            return -1;
    }
    return value;
}

#endif
