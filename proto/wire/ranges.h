/* Ranges to messages and back. Both borrow the names of their classes. */
#ifndef JUMBLE_WIRE_RANGES_H
#define JUMBLE_WIRE_RANGES_H

#include "jumble/v1/jumble.pb-c.h"
#include "jumble_types.h"

/* Each gives one block of `count` items, for the caller to free. NULL if memory is short. */
Jumble__V1__Range **jumble_ranges_to_wire(const jumble_range *ranges, size_t count);
jumble_range *jumble_ranges_from_wire(Jumble__V1__Range *const *messages, size_t count);

#endif
