/* star and cover: the commands whose subject is a graph. */
#include <stdlib.h>

#include "program/output.h"
#include "sums/prepared.h"

jumble_status run_star(struct job *job)
{
    int64_t weight = 0;
    if (!job->option[SUMS_WEIGHT])
        return JUMBLE_INVALID(&job->error, "star needs --weight W, the total of its four vertices");
    JUMBLE_TRY(job_integer(job, SUMS_WEIGHT, INT64_MIN, INT64_MAX, &weight));
    jumble_set files[2];
    for (size_t i = 0; i < 2; i++)
        JUMBLE_TRY(job_read_set(job, job->operands[i], 2, &files[i]));
    return job_print(job, jumble_sums_stars(files[0], files[1], weight, !job->option[SUMS_ALL],
                                            &job->options, &job->result, &job->stats, &job->error));
}

static jumble_status read_alpha(struct job *job, double *alpha)
{
    const char *text = job->option[SUMS_ALPHA];
    char *end = NULL;
    *alpha = text ? strtod(text, &end) : -1;
    if (text && (*end || !(*alpha >= 0 && *alpha <= 1)))
        return JUMBLE_INVALID(&job->error, "--alpha takes a number from 0 to 1, not '%s'", text);
    return JUMBLE_OK;
}

static void print_point(const jumble_set *set, int64_t place, char after)
{
    const int64_t *point = set->coordinates + (size_t)place * set->dimension;
    for (unsigned axis = 0; axis + 1 < set->dimension; axis++)
        print_integer(point[axis], '\t');
    print_integer(point[set->dimension - 1], after);
}

static void print_members(const jumble_set sets[2], const jumble_bsg_cover *cover)
{
    for (size_t side = 0; side < 2; side++) {
        const jumble_result *members = side ? &cover->b_members : &cover->a_members;
        for (size_t i = 0; i < members->count && !output_failure(); i++) {
            output_text(side ? "b\t" : "a\t");
            print_integer(members->values[2 * i] + 1, '\t');
            print_point(&sets[side], members->values[2 * i + 1], '\n');
        }
    }
    for (size_t i = 0; i < cover->remainder.count && !output_failure(); i++) {
        output_text("pair\t");
        print_point(&sets[0], cover->remainder.values[2 * i], '\t');
        print_point(&sets[1], cover->remainder.values[2 * i + 1], '\n');
    }
}

jumble_status run_cover(struct job *job)
{
    double alpha;
    jumble_set sets[3];
    JUMBLE_TRY(read_alpha(job, &alpha));
    for (size_t i = 0; i < 3; i++)
        JUMBLE_TRY(job_read_set(job, job->operands[i], 0, &sets[i]));
    jumble_bsg_cover cover;
    JUMBLE_TRY(job_blame(job, jumble_sums_cover(sets[0], sets[1], sets[2], alpha, &job->options,
                                                &cover, &job->stats, &job->error)));
    output_text("#biclique\tnumber\ta_points\tb_points\tsums\tnew_pairs\n");
    for (size_t i = 0; i < cover.bicliques.count; i++) {
        output_text("biclique\t");
        output_number(i + 1, '\t');
        print_row(cover.bicliques.values + i * cover.bicliques.width, cover.bicliques.width);
    }
    output_format("#remainder\tpairs\talpha\nremainder\t%zu\t%.6g\n", cover.remainder.count,
                  cover.alpha);
    if (job->option[SUMS_LIST])
        print_members(sets, &cover);
    jumble_bsg_cover_free(&cover);
    return JUMBLE_OK;
}
