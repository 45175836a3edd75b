#include "cost/threesum.h"
#include "costs.h"

void measure_threesum_costs(void)
{
}
