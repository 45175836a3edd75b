/* What inject.c tells mock.c of the calls that both stand in for. */
#ifndef TESTS_FAULTS_MOCK_H
#define TESTS_FAULTS_MOCK_H

#include <stdbool.h>
#include <stdint.h>

/* Whether the file may reach that far. If not, it sets errno. */
bool mock_has_room(int descriptor, int64_t end);
void mock_truncated(int descriptor);

#endif
