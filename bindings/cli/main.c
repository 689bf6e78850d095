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
    return scatter && !leads() ? CANTLE_OK : cantle_problem_read(job->problem, job->input);
}

/* An optimum is an answer. So is, to explain, an irreducible conflict or ray. */
static bool is_answer(const struct job *job, int status) {
    double irreducible;
    check(cantle_get_figure(job->solver, "irreducible", &irreducible));
    return status == CANTLE_OPTIMAL || irreducible;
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
    checkpoint();
    check((job->explains ? cantle_solver_explain : cantle_solver_solve)(job->solver, job->problem, &status));
    print_warnings(job, job->solver);
    print_report(job);
    if (interrupted) /* that Ctrl-C was for the solve, whose best point is still wanted */
        check(cantle_set_progress(job->solver, NULL, NULL));
    checkpoint();
    if (any_rank(job->output != NULL))
        check(cantle_solver_write(job->solver, job->output));
    return is_answer(job, status) ? EXIT_DONE : EXIT_NOT_OPTIMAL;
}

static int explain(struct job *job, char **words) {
    job->explains = true;
    return solve(job, words);
}

static int convert(struct job *job, char **words) {
    parse_arguments(job, words);
    if (leads()) {
        check(cantle_problem_read(job->problem, job->input));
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

static int run(int (*verb)(struct job *, char **), char **words) {
    struct job job = {0};
    catch_interrupt();
    signal(SIGXFSZ, SIG_IGN); /* past ulimit -f a write fails, and its temporary file is removed */
    check(cantle_problem_create(&job.problem));
    prepare(job.problem);
    if (verb != convert) {
        check(cantle_solver_create(&job.solver));
        prepare(job.solver);
    }
    int status = verb(&job, words);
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
        status = run(help, NULL);
    } else if (mentions(argv + 1, "--version")) {
        if (leads())
            printf("cantle %s\n", cantle_version());
    } else if (strcmp(argv[1], "solve") == 0) {
        status = run(solve, argv + 2);
    } else if (strcmp(argv[1], "explain") == 0) {
        status = run(explain, argv + 2);
    } else if (strcmp(argv[1], "convert") == 0) {
        status = run(convert, argv + 2);
    } else {
        fail("\"%s\" is not a command: try \"cantle solve FILE\" or \"cantle --help\"", argv[1]);
    }
    if (fflush(stdout) != 0 || ferror(stdout))
        fail("cannot write to standard output: %s", strerror(errno));
    leave(status, NULL);
}
