/* Every function of cantle.h with each bad argument, out of order, inside a callback and after a fork. */
#include "abuse_calls.h"

#include <sys/wait.h>
#include <unistd.h>

static int failures;

static void expect(int holds, const struct call *call, const char *situation, int code) {
    if (!holds) {
        fprintf(stderr, "%s, %s: code %d: %.300s\n", call->name, situation, code, code ? cantle_last_error() : "");
        failures++;
    }
}

static void create(void **handles) {
    const cantle_comm_table alone = {.size = sizeof alone, .ranks = 1, .allreduce = add_nothing};
    cantle_problem *problem;
    cantle_saddle *saddle;
    cantle_ldl *ldl;
    cantle_comm *comm;
    OK(cantle_problem_create(&problem));
    OK(cantle_saddle_create(&saddle));
    OK(cantle_ldl_create(&ldl));
    OK(cantle_comm_create(&comm, &alone));
    memcpy(handles, (void *[]){problem, new_solver(), saddle, ldl, comm}, KINDS * sizeof *handles);
}

/* Takes any handle, also one that a call has destroyed. */
static void destroy(void *h) {
    (void)(cantle_problem_destroy(h) && cantle_solver_destroy(h) && cantle_saddle_destroy(h) && cantle_ldl_destroy(h) &&
           cantle_comm_destroy(h));
}

static void set_up_empty(void) {
    create(attempt.live);
    OK(cantle_problem_create(&flat));
    OK(cantle_problem_create(&tree));
    explainer = new_solver();
    begin_attempt(GOOD);
}

static void check_newsvendor(void) {
    CHECK(solve(attempt.live[SOLVER], attempt.live[PROBLEM]) == CANTLE_OPTIMAL);
    double cost = figure(attempt.live[SOLVER], "objective");
    CHECK(near(&cost, &newsvendor_cost, 1, 1e-7));
}

static void set_up(void) {
    set_up_empty();
    destroy(attempt.live[PROBLEM]);
    attempt.live[PROBLEM] = newsvendor(10);
    const cantle_block crossed = {.size = sizeof crossed, .rows = 1, .row_lower = (double[]){1}, .row_upper = (double[]){0}};
    OK(cantle_problem_define(flat, &crossed, CANTLE_MINIMIZE, 0));
    OK(cantle_solver_explain(explainer, flat, NULL));
    const cantle_matrix sum = {sizeof sum, 1, 2, (int64_t[]){0, 1, 2}, (int64_t[]){0, 0}, (double[]){1, 1}};
    const cantle_block two = {.size = sizeof two, .columns = 2, .rows = 1, .A = &sum};
    OK(cantle_problem_define(flat, &two, CANTLE_MINIMIZE, 0));
    OK(cantle_problem_define_tree(tree, 1, (int64_t[]){-1}, (double[]){1}, (const cantle_block *[]){&two}, CANTLE_MINIMIZE, 0));
    OK(cantle_set_option(attempt.live[SOLVER], "threads", 1));
    OK(cantle_set_option(attempt.live[SOLVER], "replications", 2));
    OK(cantle_set_option(attempt.live[SOLVER], "evaluation_scenarios", 2));
    OK(cantle_set_option(attempt.live[PROBLEM], "scenarios", 2));
    check_newsvendor();
    OK(call_saddle_arrange(NULL));
    OK(call_saddle_factor(NULL));
    OK(call_ldl_factor(NULL));
    free_arrays();
}

static void tear_down(void) {
    for (int kind = 0; kind < KINDS; kind++)
        destroy(attempt.live[kind]);
    destroy(flat);
    destroy(tree);
    destroy(explainer);
    destroy(made);
    free_arrays();
}

/* The refusal has the right code and a new message, and leaves each handle usable and the problem as it was. */
static void test_bad_arguments(const struct call *call) {
    for (int number = 0, more = 1; more; number++) {
        char situation[80];
        set_up();
        FAILS(cantle_describe_option(-77, ARRAY(cantle_description, {.size = sizeof(cantle_description)})), INVALID, "-77");
        begin_attempt(number);
        int code = call->make(attempt.live[SOLVER]);
        more = attempt.given != NULL;
        snprintf(situation, sizeof situation, "attempt %d (%s)", number, more ? attempt.given : "good");
        if (more) {
            expect((attempt.expected >> code & 1) && !strstr(cantle_last_error(), "-77"), call, situation, code);
            expect(code == CANTLE_ERROR_INTERNAL || outputs_are_untouched(), call, situation, code);
            if (code != CANTLE_OK)
                check_newsvendor();
            OK(call_saddle_factor(NULL));
            OK(call_ldl_factor(NULL));
        } else {
            expect(code == CANTLE_OK && number > 0, call, situation, code);
        }
        tear_down();
    }
}

static void test_out_of_order(const struct call *call) {
    set_up_empty();
    int code = call->make(attempt.live[SOLVER]);
    expect(code == call->when_empty, call, "on empty handles", code);
    tear_down();
}

static enum kind occupied;
static int meddled;

static int meddle(void) {
    for (const struct call *call = calls; call < calls + COUNT(calls); call++)
        if (call->needs == occupied || call->needs == ANY) {
            int code = call->make(attempt.live[occupied]);
            expect(code == CANTLE_ERROR_BUSY, call, "inside a callback", code);
            free_arrays();
        }
    return meddled = 1;
}

static void meddle_in_log(void *context, const char *line) { (void)context, (void)line, meddle(); }
static int meddle_in_progress(void *context, const cantle_iteration *latest) { return (void)context, (void)latest, meddle(); }
static int meddle_in_allreduce(void *context, double *values, int count, int op) {
    return add_nothing(context, values, count, op) + meddle();
}
static int meddle_in_panel(void *context, int64_t first, int64_t count, double *panel, int64_t ld) {
    return contribute_nothing(context, first, count, panel, ld) + meddle();
}

/* A factorization calls back only once it has taken a while, so this one grows until it does. */
static void occupy_ldl(cantle_ldl *ldl) {
    OK(cantle_set_progress(ldl, meddle_in_progress, NULL));
    for (int64_t n = 1 << 12; !meddled; n *= 2) {
        int64_t *start = malloc((size_t)(n + 1) * sizeof *start), *index = malloc((size_t)(2 * n) * sizeof *index);
        CHECK(start && index && n < 1 << 26);
        for (int64_t j = 0; j <= n; j++)
            start[j] = 2 * j;
        for (int64_t k = 0; k < 2 * n; k++)
            index[k] = rand() % (k / 2 + 1);
        int code = cantle_ldl_analyze(ldl, &(cantle_matrix){sizeof(cantle_matrix), n, n, start, index, NULL}, NULL, NULL);
        CHECK(code == CANTLE_OK || (meddled && code == CANTLE_ERROR_INTERRUPTED));
        free(start);
        free(index);
    }
}

static void occupy(enum kind kind) {
    void *h = attempt.live[kind];
    const cantle_comm_table pair = {.size = sizeof pair, .ranks = 2, .allreduce = meddle_in_allreduce};
    double K[9] = {0};
    cantle_comm *comm;
    switch (kind) {
    case PROBLEM: /* sampling an MPS file logs a warning */
        OK(cantle_problem_write(h, "abuse.mps"));
        destroy(flat);
        flat = h;
        OK(cantle_set_option(h, "scenarios", 2));
        OK(cantle_set_log(h, meddle_in_log, NULL));
        OK(cantle_problem_read(h, "abuse.mps"));
        break;
    case SOLVER:
        destroy(explainer);
        explainer = h;
        OK(cantle_set_progress(h, meddle_in_progress, NULL));
        CHECK(solve(h, attempt.live[PROBLEM]) == CANTLE_INTERRUPTED);
        break;
    case SADDLE:
        FAILS(cantle_saddle_add_lower(h, 2, meddle_in_panel, NULL, K, 3), INTERRUPTED, "panel callback");
        break;
    case LDL:
        occupy_ldl(h);
        break;
    default:
        destroy(h);
        OK(cantle_comm_create(&comm, &pair));
        attempt.live[COMM] = comm;
        FAILS(cantle_comm_test(comm), COMM, "allreduce");
    }
}

static void test_inside_callbacks(void) {
    for (occupied = 0; occupied < KINDS; occupied++) {
        set_up();
        meddled = 0;
        occupy(occupied);
        CHECK(meddled);
        tear_down();
    }
}

static void test_after_fork(void) {
    int status;
    set_up();
    pid_t child = fork();
    if (child == 0) {
        alarm(10);
        failures = 0;
        for (const struct call *call = calls; call < calls + COUNT(calls); call++) {
            int code = call->make(attempt.live[SOLVER]);
            expect(code == CANTLE_ERROR_FORKED && strstr(cantle_last_error(), "forked"), call, "after a fork", code);
            attempt.used = 0;
        }
        _exit(failures > 0);
    }
    CHECK(waitpid(child, &status, 0) == child && WIFEXITED(status) && WEXITSTATUS(status) == 0);
    tear_down();
}

/* The two functions that return no code take no argument either. */
static void test_every_function_is_listed(void) {
    char line[256], name[64];
    int64_t declared = 0;
    FILE *header = fopen(HEADER, "r");
    CHECK(header);
    while (fgets(line, sizeof line, header)) {
        const char *start = strstr(line, "cantle_");
        char next = 0;
        if (strchr(" /#}", line[0]) || !start || sscanf(start, "%63[a-z0-9_]%c", name, &next) != 2 || next != '(' ||
            strcmp(name, "cantle_version") == 0 || strcmp(name, "cantle_last_error") == 0)
            continue;
        const struct call *call = calls;
        while (call < calls + COUNT(calls) && strcmp(call->name, name) != 0)
            call++;
        if (call == calls + COUNT(calls))
            fprintf(stderr, "%s is not in abuse_calls.h\n", name);
        declared++;
    }
    fclose(header);
    CHECK(declared == COUNT(calls));
}

int main(void) {
    FILE *decision = fopen("decision.json", "w");
    CHECK(decision && fputs("[1]", decision) >= 0 && fclose(decision) == 0);
    test_every_function_is_listed();
    create(attempt.stale);
    for (int kind = 0; kind < KINDS; kind++)
        destroy(attempt.stale[kind]);
    for (const struct call *call = calls; call < calls + COUNT(calls); call++) {
        test_bad_arguments(call);
        test_out_of_order(call);
    }
    test_inside_callbacks();
    test_after_fork();
    remove("abuse.mps");
    remove("abuse.json");
    return failures > 0;
}
