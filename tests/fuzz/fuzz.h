/* What the fuzzers share. Each takes its first byte or two as settings, and the rest as the input.
 * Beyond what the sanitizers see, each states properties that must hold for any input. */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include "base/memory.h"
#include "formats/input/bytes.h"
#include "jumble.h"

#define REQUIRE(condition) ((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition))

/* seeds.py lists them too. */
#define FUZZ_ALPHABETS 8

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

_Noreturn void fuzz_fail(const char *file, int line, const char *condition);
/* A message for users is not empty, and holds no control codes. */
void fuzz_check_message(const char *message);

/* For the readers of files. It checks each warning. */
extern const jumble_read_options fuzz_reading;

/* Any number picks one. */
const jumble_alphabet *fuzz_alphabet(unsigned choice);
/* The path of a file with this content. It is the same file each time. */
char *fuzz_file(const void *data, size_t size);
void fuzz_append(jumble_buffer *buffer, const void *data, size_t size);

#endif
