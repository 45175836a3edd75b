#include "cost/query.h"
#include "costs.h"

void measure_query_costs(void)
{
}
