/* Buffered stdout. After a write fails, the rest is dropped. */
#ifndef CLIENT_PROGRAM_OUTPUT_H
#define CLIENT_PROGRAM_OUTPUT_H

#include <stddef.h>
#include <stdint.h>

void output_bytes(const char *bytes, size_t size);
void output_text(const char *text);
/* A number, and the tab or newline after it. */
void output_number(uint64_t number, char after);
void output_format(const char *format, ...) __attribute__((format(printf, 1, 2)));
void output_flush(void);

/* 0, or the errno value of the write that failed. */
int output_failure(void);

#endif
