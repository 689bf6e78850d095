/* The cantle command: a client of cantle.h like any other. */
#define _XOPEN_SOURCE 700

#include "arguments.h"
#include "failure.h"
#include "help.h"
#include "ranks.h"
#include "report.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static volatile sig_atomic_t interrupted;

/* The first Ctrl-C asks the library to stop, and a later one ends the process. Launchers deliver
 * one keystroke twice, so a repeat counts only after a second. */
static void on_interrupt(int number) {
    static struct timespec first;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    if (!interrupted) {
        first = now;
        interrupted = 1;
    } else if ((double)(now.tv_sec - first.tv_sec) + 1e-9 * (double)(now.tv_nsec - first.tv_nsec) > 1) {
        signal(number, SIG_DFL);
        raise(number);
    }
}

static int should_stop(void *context, const cantle_iteration *latest) {
    (void)context;
    (void)latest;
    return interrupted;
}

static void catch_interrupt(void) {
    /* The signal may arrive on one of Go's threads, which need SA_ONSTACK. */
    struct sigaction action = {.sa_flags = SA_ONSTACK | SA_RESTART};
    action.sa_handler = on_interrupt;
    sigemptyset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
}

static void prepare(void *handle) {
    check(cantle_set_option(handle, "verbose", 1));
    check(cantle_set_progress(handle, should_stop, NULL));
}

/* Reads the problem, and reduces it if that is asked. What is only evaluated need not be held. */
static int read_problem(struct job *job) {
    if ((job->verb == EVALUATE || job->verb == CONFIDENCE) && !job->reduce_to)
        check(cantle_set_option(job->problem, "stream", 1));
    const int code = cantle_problem_read(job->problem, job->input);
    return code == CANTLE_OK && job->reduce_to ? cantle_problem_reduce(job->problem, job->reduce_to) : code;
}

/* Gives the handles their communicator, and reads this rank's share, if it has one. */
static int read_share(struct job *job) {
    double scatter;
    cantle_comm *comm;
    check(create_comm(&comm));
    check(cantle_get_option(job->solver, "scatter", &scatter));
    check(cantle_set_comm(job->solver, comm));
    check(cantle_set_comm(job->problem, scatter ? NULL : comm));
    if (comm)
        check(cantle_comm_destroy(comm));
    checkpoint();
    return scatter && !leads() ? CANTLE_OK : read_problem(job);
}

/* An optimum is an answer. So is, to explain, an irreducible conflict or ray, and to evaluate, an infinite cost. */
static bool is_answer(const struct job *job, int status) {
    double irreducible;
    check(cantle_get_figure(job->solver, "irreducible", &irreducible));
    const bool infinite = status == CANTLE_INFEASIBLE || status == CANTLE_UNBOUNDED;
    return status == CANTLE_OPTIMAL || irreducible || (job->verb == EVALUATE && infinite);
}

static int evaluate(struct job *job, int *status) {
    cantle_shape first = {.size = sizeof first};
    check(cantle_problem_get_shape(job->problem, CANTLE_FIRST_STAGE, &first));
    double *x = malloc(((size_t)first.columns + 1) * sizeof *x);
    if (!x)
        fail("out of memory");
    check(cantle_problem_read_first_stage(job->problem, job->first_stage, x, first.columns));
    checkpoint();
    const int code = cantle_solver_evaluate(job->solver, job->problem, x, first.columns, status);
    free(x);
    return code;
}

static int work(struct job *job, int *status) {
    static int (*const calls[VERBS])(cantle_solver *, const cantle_problem *, int *) = {
        [SOLVE] = cantle_solver_solve,
        [EXPLAIN] = cantle_solver_explain,
        [METRICS] = cantle_solver_metrics,
        [CONFIDENCE] = cantle_solver_confidence};
    if (job->verb == EVALUATE)
        return evaluate(job, status);
    checkpoint();
    return calls[job->verb](job->solver, job->problem, status);
}

static int solve(struct job *job, char **words) {
    parse_arguments(job, words);
    int status, code = read_share(job);
    job->interrupted_reading = code == CANTLE_ERROR_INTERRUPTED;
    if (job->interrupted_reading) {
        print_report(job);
        return EXIT_NOT_OPTIMAL;
    }
    check(code);
    print_warnings(job, job->problem);
    check(work(job, &status));
    print_warnings(job, job->solver);
    print_report(job);
    if (interrupted) /* that Ctrl-C was for the solve, whose best point is still wanted */
        check(cantle_set_progress(job->solver, NULL, NULL));
    checkpoint();
    if (any_rank(job->output != NULL))
        check(cantle_solver_write(job->solver, job->output));
    return is_answer(job, status) ? EXIT_DONE : EXIT_NOT_OPTIMAL;
}

static int convert(struct job *job, char **words) {
    parse_arguments(job, words);
    if (leads()) {
        check(read_problem(job));
        print_warnings(job, job->problem);
        check(cantle_problem_write(job->problem, job->output));
    }
    return EXIT_DONE;
}

static int help(struct job *job, char **words) {
    (void)words;
    if (leads())
        print_help(job);
    return EXIT_DONE;
}

static const char *const verbs[VERBS] = {"solve", "explain", "evaluate", "metrics", "confidence", "convert"};

static enum verb find_verb(const char *word) {
    for (enum verb verb = SOLVE; verb < VERBS; verb++)
        if (strcmp(word, verbs[verb]) == 0)
            return verb;
    fail("\"%s\" is not a command: try \"cantle solve FILE\" or \"cantle --help\"", word);
}

static int run(int (*perform)(struct job *, char **), enum verb verb, char **words) {
    struct job job = {.verb = verb, .name = verbs[verb]};
    catch_interrupt();
    signal(SIGXFSZ, SIG_IGN); /* past ulimit -f a write fails, and its temporary file is removed */
    check(cantle_problem_create(&job.problem));
    prepare(job.problem);
    if (verb != CONVERT) {
        check(cantle_solver_create(&job.solver));
        prepare(job.solver);
    }
    int status = perform(&job, words);
    if (job.solver)
        check(cantle_solver_destroy(job.solver));
    check(cantle_problem_destroy(job.problem));
    return status;
}

static bool mentions(char **words, const char *word) {
    while (*words && strcmp(*words, "--") != 0)
        if (strcmp(*words++, word) == 0)
            return true;
    return false;
}

int main(int argc, char **argv) {
    int status = EXIT_DONE;
    start_ranks(&argc, &argv);
    if (argc < 2) {
        if (leads())
            print_usage(stderr);
        status = EXIT_BAD_INPUT;
    } else if (mentions(argv + 1, "--help") || mentions(argv + 1, "-h") || strcmp(argv[1], "help") == 0) {
        status = run(help, SOLVE, NULL);
    } else if (mentions(argv + 1, "--version")) {
        if (leads())
            printf("cantle %s\n", cantle_version());
    } else {
        const enum verb verb = find_verb(argv[1]);
        status = run(verb == CONVERT ? convert : solve, verb, argv + 2);
    }
    if (fflush(stdout) != 0 || ferror(stdout))
        fail("cannot write to standard output: %s", strerror(errno));
    leave(status, NULL);
}
