#include "report.h"
#include "failure.h"
#include "ranks.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Returns a figure as text, which the caller frees. */
static char *figure_text(const struct job *job, const void *handle, const char *name) {
    static const char interrupted[] = "interrupted";
    int64_t length;
    check(cantle_get_figure_text(handle, name, NULL, 0, &length));
    char *text = malloc((size_t)length + sizeof interrupted);
    if (!text)
        fail("out of memory");
    if (job->interrupted_reading && strcmp(name, "status") == 0)
        return strcpy(text, interrupted);
    check(cantle_get_figure_text(handle, name, text, length + 1, NULL));
    return text;
}

static double figure(const void *handle, const char *name) {
    double value;
    check(cantle_get_figure(handle, name, &value));
    return value;
}

static void print_escaped(const char *text) {
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        if (*c < ' ')
            printf("\\u%04x", *c);
        else
            printf(*c == '"' || *c == '\\' ? "\\%c" : "%c", *c);
    }
}

/* Prints a text figure. Of one that the problem has as well as the solver, its lines come first. */
static void print_json_string(const struct job *job, const cantle_description *entry, const char *text) {
    putchar('"');
    if (entry->scope & CANTLE_FOR_PROBLEM && entry->scope & CANTLE_FOR_SOLVER) {
        char *earlier = figure_text(job, job->problem, entry->name);
        print_escaped(earlier);
        print_escaped(*earlier && *text ? "\n" : "");
        free(earlier);
    }
    print_escaped(text);
    putchar('"');
}

static bool is_study(const struct job *job) { return job->verb == EVALUATE || job->verb == METRICS || job->verb == CONFIDENCE; }

/* Over several ranks, or if streamed, a problem's sizes are those of what it holds, and the solver has the totals. */
static const char *total_of(const struct job *job, const char *name) {
    static const char *const totals[] = {"total_columns", "total_rows", "total_scenarios"};
    for (size_t k = 0; k < sizeof totals / sizeof *totals; k++)
        if (strcmp(totals[k] + strlen("total_"), name) == 0 &&
            (figure(job->solver, "ranks") > 1 || (is_study(job) && strcmp(name, "scenarios") == 0)))
            return totals[k];
    return NULL;
}

static const struct list {
    const char *name;
    int members;
} lists[] = {{"rows", CANTLE_MEMBER_ROWS},       {"lower", CANTLE_MEMBER_LOWER},        {"upper", CANTLE_MEMBER_UPPER},
             {"columns", CANTLE_MEMBER_COLUMNS}, {"scenarios", CANTLE_MEMBER_SCENARIOS}};
enum { LISTS = sizeof lists / sizeof *lists };

static bool names_a_list(const char *name) {
    for (int k = 0; k < LISTS; k++)
        if (strcmp(lists[k].name, name) == 0)
            return true;
    return false;
}

static void print_json_list(const struct job *job, const struct list *list) {
    int64_t length = 0;
    if (!job->interrupted_reading)
        check(cantle_solver_get_members(job->solver, list->members, NULL, 0, &length));
    int64_t *indices = malloc(((size_t)length + 1) * sizeof *indices);
    if (!indices)
        fail("out of memory");
    if (length > 0)
        check(cantle_solver_get_members(job->solver, list->members, indices, length, NULL));
    printf(", \"%s\": [", list->name);
    for (int64_t k = 0; k < length; k++)
        printf("%s%" PRId64, k ? ", " : "", indices[k]);
    putchar(']');
    free(indices);
}

/* Returns a cantle_series, or for CANTLE_X a study's first stage, which the caller frees. */
static double *fetch_numbers(const struct job *job, int series, int64_t *length) {
    *length = 0;
    if (series == CANTLE_X)
        *length = (int64_t)figure(job->solver, "total_columns");
    else if (!job->interrupted_reading)
        check(cantle_solver_get_series(job->solver, series, NULL, 0, length));
    double *values = malloc(((size_t)*length + 1) * sizeof *values);
    if (!values)
        fail("out of memory");
    if (series == CANTLE_X && cantle_solver_get_vector(job->solver, CANTLE_FIRST_STAGE, series, values, *length) != CANTLE_OK)
        *length = 0; /* the study has ended without one */
    else if (series != CANTLE_X && *length > 0)
        check(cantle_solver_get_series(job->solver, series, values, *length, NULL));
    return values;
}

static void print_json_numbers(const struct job *job, const char *name, int series) {
    int64_t length;
    double *values = fetch_numbers(job, series, &length);
    printf(", \"%s\": [", name);
    for (int64_t k = 0; k < length; k++) {
        fputs(k ? ", " : "", stdout);
        if (isfinite(values[k]))
            printf("%.17g", values[k]);
        else
            fputs("null", stdout);
    }
    putchar(']');
    free(values);
}

/* Prints every figure of the solver and the problem. JSON has no NaN or infinity: they become null.
 * An explanation's lists take the place of the problem's sizes, which the solver has as totals. */
static void print_json(const struct job *job) {
    const char *separator = "{";
    cantle_description entry = {.size = sizeof entry};
    for (int64_t k = 0; check(cantle_describe_figure(k, &entry)), entry.name; k++) {
        if (!(entry.scope & (CANTLE_FOR_SOLVER | CANTLE_FOR_PROBLEM)) || (job->verb == EXPLAIN && names_a_list(entry.name)))
            continue;
        const char *total = total_of(job, entry.name), *name = total ? total : entry.name;
        const void *handle = total || entry.scope & CANTLE_FOR_SOLVER ? (void *)job->solver : (void *)job->problem;
        char *text = figure_text(job, handle, name);
        printf("%s\"%s\": ", separator, entry.name);
        if (entry.type == CANTLE_TEXT)
            print_json_string(job, &entry, text);
        else
            fputs(isfinite(figure(handle, name)) ? text : "null", stdout);
        free(text);
        separator = ", ";
    }
    for (int k = 0; job->verb == EXPLAIN && k < LISTS; k++)
        print_json_list(job, &lists[k]);
    if (is_study(job))
        print_json_numbers(job, "first_stage", CANTLE_X);
    if (job->verb == EVALUATE) {
        print_json_numbers(job, "percentiles", CANTLE_PERCENTILES);
        print_json_numbers(job, "subgradient", CANTLE_SUBGRADIENT);
    } else if (job->verb == CONFIDENCE) {
        print_json_numbers(job, "optima", CANTLE_OPTIMA);
    }
    puts("}");
}

/* The figures that a summary has for each verb, where they have a value, with those of their half-widths. */
static const struct line {
    enum verb verb;
    const char *name, *half_width;
} lines[] = {{SOLVE, "expected_cost", NULL},  {SOLVE, "value_at_risk", NULL},    {SOLVE, "cvar", NULL},
             {EVALUATE, "mean", "half_width"}, {EVALUATE, "feasible_mean", NULL}, {EVALUATE, "value_at_risk", NULL},
             {EVALUATE, "cvar", NULL},         {METRICS, "recourse", NULL},       {METRICS, "wait_and_see", NULL},
             {METRICS, "expected_value", NULL}, {METRICS, "eev", NULL},           {METRICS, "evpi", NULL},
             {METRICS, "vss", NULL},           {CONFIDENCE, "lower", "lower_half_width"},
             {CONFIDENCE, "upper", "upper_half_width"}, {CONFIDENCE, "gap_estimate", NULL}, {CONFIDENCE, "gap_bound", NULL}};

static void print_study(const struct job *job, int width) {
    for (const struct line *line = lines; line < lines + sizeof lines / sizeof *lines; line++) {
        const double value = figure(job->solver, line->name);
        const bool repeats = strcmp(line->name, "feasible_mean") == 0 && value == figure(job->solver, "mean");
        if (line->verb != job->verb || isnan(value) || repeats)
            continue;
        printf("%-*s%.10g", width, line->name, value);
        if (line->half_width && figure(job->solver, line->half_width) > 0)
            printf(" +- %.4g (95%%)", figure(job->solver, line->half_width));
        putchar('\n');
    }
    int64_t length;
    double *p = fetch_numbers(job, CANTLE_PERCENTILES, &length);
    if (job->verb == EVALUATE && length > 0)
        printf("%-*s%.7g (0%%), %.7g (5%%), %.7g (50%%), %.7g (95%%), %.7g (100%%)\n", width, "percentiles", p[0], p[5],
               p[50], p[95], p[100]);
    free(p);
}

static void print_summary(const struct job *job) {
    double risk_weight;
    check(cantle_get_option(job->solver, "risk_weight", &risk_weight));
    const bool has_more = is_study(job) || risk_weight > 0;
    const int width = (int)(has_more ? sizeof "expected_value " : sizeof "iterations ");
    char *status = figure_text(job, job->solver, "status");
    char *reason = figure_text(job, job->solver, "reason");
    printf("%-*s%s%s%s\n", width, "status", status, *reason ? ": " : "", reason);
    double objective = figure(job->solver, "objective");
    if (!isnan(objective) && strcmp(status, "unbounded") != 0 && /* that of an arbitrary feasible point */
        (!is_study(job) || risk_weight > 0))
        printf("%-*s%.10g\n", width, "objective", objective);
    if (!isnan(figure(job->solver, "bound")))
        printf("%-*s%.10g, a gap of %.3g%% after %.0f nodes\n", width, "bound", figure(job->solver, "bound"),
               100 * figure(job->solver, "mip_gap"), figure(job->solver, "nodes"));
    if (has_more)
        print_study(job, width);
    free(status);
    free(reason);
    printf("%-*s%.0f\n", width, "iterations", figure(job->solver, "iterations"));
    printf("%-*s%.3f to read, %.3f to solve\n", width, "seconds", figure(job->problem, "read_seconds"),
           figure(job->solver, "solve_seconds"));
    char *explanation = figure_text(job, job->solver, "explanation");
    printf("%s%s", *explanation ? "\n" : "", explanation);
    free(explanation);
}

void print_warnings(const struct job *job, const void *handle) {
    double verbose;
    check(cantle_get_option(handle, "verbose", &verbose));
    if (verbose || job->json || !leads())
        return;
    char *warnings = figure_text(job, handle, "warnings");
    for (const char *line = strtok(warnings, "\n"); line; line = strtok(NULL, "\n"))
        fprintf(stderr, "warning: %s\n", line);
    free(warnings);
}

void print_report(const struct job *job) {
    if (!leads())
        return;
    if (job->json)
        print_json(job);
    else
        print_summary(job);
}
