#include "cost/stored.h"
#include "costs.h"

void measure_stored_costs(void)
{
}
