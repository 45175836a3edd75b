#include "cost/cover.h"
#include "costs.h"

void measure_cover_costs(void)
{
}
