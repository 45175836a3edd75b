/* profile and distinct: the queries about a list of lengths. */
#include <stdlib.h>

#include "rpc/request.h"

/* A request whose `field` lists the ranges. */
static jumble_status ask_lengths(jumble_client *client, const char *method, const char *dataset,
                                 const ProtobufCMessage *request, Jumble__V1__LengthRange ***field,
                                 const jumble_length_range *lengths, size_t count,
                                 const jumble_receiver *receiver, jumble_error *error)
{
    Jumble__V1__LengthRange **list = *field =
        jumble_allocate(count, sizeof(Jumble__V1__LengthRange *));
    Jumble__V1__LengthRange *ranges = jumble_allocate(count, sizeof *ranges);
    for (size_t i = 0; list && ranges && i < count; i++) {
        jumble__v1__length_range__init(&ranges[i]);
        ranges[i].first = lengths[i].first;
        ranges[i].last = lengths[i].last;
        list[i] = &ranges[i];
    }
    jumble_status status = list && ranges
                               ? jumble_request(client, method, dataset, request, receiver, error)
                               : JUMBLE_NO_MEMORY(error);
    free(list);
    free(ranges);
    return status;
}

struct profiler {
    jumble_profile_callback *take;
    void *context;
    const jumble_profile_query *query;
};

static bool places_fit(const Jumble__V1__ProfileResponse *rows, const Jumble__V1__Places *places)
{
    bool fit =
        places && places->n_records == rows->n_lengths && places->n_starts == rows->n_lengths;
    for (size_t i = 0; fit && i < rows->n_lengths; i++)
        fit = places->records[i] < rows->n_records;
    return fit;
}

static void set_place(jumble_extreme *extreme, const Jumble__V1__ProfileResponse *rows,
                      const Jumble__V1__Places *places, size_t row)
{
    const Jumble__V1__Record *record = rows->records[places->records[row]];
    extreme->record = record->name;
    extreme->place = (jumble_place){record->number, places->starts[row]};
}

static jumble_status take_profile(void *context, const void *message, jumble_error *error)
{
    const struct profiler *profiler = context;
    const jumble_profile_query *query = profiler->query;
    const Jumble__V1__ProfileResponse *rows = message;
    if (rows->n_min != rows->n_lengths || rows->n_max != rows->n_lengths ||
        (query->where &&
         !(places_fit(rows, rows->min_places) && places_fit(rows, rows->max_places))))
        return JUMBLE_BAD_REPLY(error);
    for (size_t i = 0; i < rows->n_records; i++)
        if (jumble_check_record_name(rows->records[i]->name, NULL) != JUMBLE_OK)
            return JUMBLE_BAD_REPLY(error);
    if (query->explanation && rows->explanation)
        *query->explanation = jumble_explanation_from_wire(rows->explanation);
    jumble_profile_row row = {.mean_share = (double)rows->member_count /
                                            (double)JUMBLE_MAX(rows->symbol_count, 1)};
    for (size_t i = 0; i < rows->n_lengths; i++) {
        row.length = rows->lengths[i];
        row.min.count = rows->min[i];
        row.max.count = rows->max[i];
        if (query->where) {
            set_place(&row.min, rows, rows->min_places, i);
            set_place(&row.max, rows, rows->max_places, i);
        }
        if (!profiler->take(profiler->context, &row))
            return JUMBLE_STOPPED(error);
    }
    return JUMBLE_OK;
}

jumble_status jumble_client_profile(jumble_client *client, const jumble_profile_query *query,
                                    jumble_profile_callback *take, void *context,
                                    jumble_error *error)
{
    Jumble__V1__ProfileRequest request = JUMBLE__V1__PROFILE_REQUEST__INIT;
    request.dataset = (char *)query->dataset;
    request.dataset_id = query->dataset_id;
    if (query->symbol_class)
        request.symbol_class = (char *)query->symbol_class;
    request.n_lengths = query->length_count;
    request.where = query->where;
    if (query->explanation)
        *query->explanation = (jumble_explanation){.route = JUMBLE_ROUTE_IMPOSSIBLE};
    struct profiler profiler = {take, context, query};
    const jumble_receiver receiver = {&jumble__v1__profile_response__descriptor, take_profile,
                                      &profiler, true};
    return ask_lengths(client, "Profile", query->dataset, &request.base, &request.lengths,
                       query->lengths, query->length_count, &receiver, error);
}

struct census {
    const jumble_distinct_query *query;
    jumble_warnings warnings;
};

static jumble_status take_distinct(void *context, const void *message, jumble_error *error)
{
    struct census *census = context;
    const jumble_distinct_query *query = census->query;
    const Jumble__V1__DistinctResponse *rows = message;
    size_t dimension = rows->n_windows ? rows->n_counts / rows->n_windows : 0;
    if (rows->n_vectors != (query->take_vector ? 0 : rows->n_lengths) ||
        rows->n_explanations != (query->explain ? rows->n_lengths : 0) ||
        rows->n_counts != dimension * rows->n_windows || dimension > JUMBLE_MAX_SYMBOLS)
        return JUMBLE_BAD_REPLY(error);
    jumble_warnings_pass(&census->warnings, rows->warnings, rows->n_warnings);
    for (size_t i = 0; query->take_number && i < rows->n_vectors; i++)
        if (!query->take_number(query->context, rows->lengths[i], rows->vectors[i]))
            return JUMBLE_STOPPED(error);
    for (size_t i = 0; query->take_vector && i < rows->n_windows; i++)
        if (!query->take_vector(query->context, rows->counts + i * dimension, (uint32_t)dimension,
                                rows->windows[i]))
            return JUMBLE_STOPPED(error);
    for (size_t i = 0; query->explain && i < rows->n_explanations; i++) {
        jumble_explanation explanation = jumble_explanation_from_wire(rows->explanations[i]);
        query->explain(query->context, rows->lengths[i], &explanation);
    }
    return JUMBLE_OK;
}

jumble_status jumble_client_distinct(jumble_client *client, const jumble_distinct_query *query,
                                     jumble_error *error)
{
    if (!query->take_number == !query->take_vector)
        return JUMBLE_INVALID(error, "set either take_number or take_vector");
    Jumble__V1__DistinctRequest request = JUMBLE__V1__DISTINCT_REQUEST__INIT;
    request.dataset = (char *)query->dataset;
    request.dataset_id = query->dataset_id;
    request.n_lengths = query->length_count;
    request.list = query->take_vector != NULL;
    request.explain = query->explain != NULL;
    struct census census = {query, jumble_warnings_of(client)};
    request.warn = census.warnings.warn != NULL;
    const jumble_receiver receiver = {&jumble__v1__distinct_response__descriptor, take_distinct,
                                      &census, true};
    return ask_lengths(client, "Distinct", query->dataset, &request.base, &request.lengths,
                       query->lengths, query->length_count, &receiver, error);
}
