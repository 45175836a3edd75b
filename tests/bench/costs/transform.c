#include "cost/transform.h"
#include "costs.h"

void measure_transform_costs(void)
{
}
