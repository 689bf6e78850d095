#include "help.h"
#include "failure.h"

#include <string.h>

enum { HELP_COLUMN = 28, LINE_WIDTH = 100 };

void print_usage(FILE *stream) {
    fputs("usage: cantle solve FILE [OPTION]... [--json] [--solution OUT.json|OUT.csv]\n"
          "       cantle explain FILE [OPTION]... [--json] [--solution OUT.json|OUT.csv]\n"
          "       cantle evaluate FILE --first-stage SOLUTION.json [OPTION]... [--json] [--solution OUT]\n"
          "       cantle metrics FILE [OPTION]... [--json] [--solution OUT]\n"
          "       cantle confidence FILE --scenarios N [OPTION]... [--json] [--solution OUT]\n"
          "       cantle convert FILE OUT.mps|OUT.lp|OUT.cor [OPTION]...\n"
          "       cantle --help | --version\n",
          stream);
}

/* Continues a line at column with the words of text, and returns the column reached. */
static int print_wrapped(const char *text, int column) {
    while (*text) {
        int length = (int)strcspn(text, " ");
        if (column + 1 + length > LINE_WIDTH) {
            putchar('\n');
            column = 0;
        }
        column += printf("%*s%.*s", column < HELP_COLUMN ? HELP_COLUMN - column : 1, "", length, text);
        text += length + strspn(text + length, " ");
    }
    return column;
}

static void print_option(const cantle_description *option, const void *handle) {
    int column = printf("  --%s", option->type == CANTLE_BOOLEAN ? "[no-]" : "");
    for (const char *c = option->name; *c; c++, column++)
        putchar(*c == '_' ? '-' : *c);
    if (option->type != CANTLE_BOOLEAN)
        column += printf(" %s", option->type == CANTLE_TEXT ? option->choices
                                : option->type == CANTLE_INTEGER ? "N" : "X");
    if (column >= HELP_COLUMN) {
        putchar('\n');
        column = 0;
    }
    char value[64], note[80];
    check(cantle_get_option_text(handle, option->name, value, sizeof value, NULL));
    snprintf(note, sizeof note, "[%s]", value);
    print_wrapped(note, print_wrapped(option->help, column));
    putchar('\n');
}

/* Prints the options whose scope, among problem and solver, is the given one. */
static void print_options(const char *title, int scope, void *handle) {
    printf("\n%s\n", title);
    cantle_description option = {.size = sizeof option};
    for (int64_t k = 0; check(cantle_describe_option(k, &option)), option.name; k++)
        if ((option.scope & (CANTLE_FOR_PROBLEM | CANTLE_FOR_SOLVER)) == scope)
            print_option(&option, handle);
}

void print_help(const struct job *job) {
    print_usage(stdout);
    puts("\nFILE is an LP or convex QP in MPS, QPS or LP format, or any of the three files of an SMPS problem.\n"
         "solve logs to standard error and prints the result; convert writes the problem as MPS, LP or SMPS.\n"
         "explain also names the rows and bounds that conflict, or the columns of an unbounded ray, and\n"
         "gives the ranges of the data.\n"
         "evaluate gives the cost of a first stage in each scenario, metrics what the uncertainty is worth, and\n"
         "confidence a first stage with bounds on the true optimum.\n"
         "The exit status is 0 if optimal, evaluated or fully explained, 1 otherwise, and 2 for bad usage or input.\n"
         "\nOutput of all but convert:\n"
         "  --json                    Print the result as one JSON object.\n"
         "  --solution OUT            Write the solution, with names, as JSON or CSV.\n"
         "\nScenarios:\n"
         "  --first-stage SOLUTION    The decision to evaluate: a file from --solution, or a JSON list.\n"
         "  --reduce-to N             After reading, keep the N scenarios that stand best for all.");
    print_options("Solving [default]:", CANTLE_FOR_SOLVER, job->solver);
    print_options("Reading:", CANTLE_FOR_PROBLEM, job->problem);
    print_options("Both:", CANTLE_FOR_PROBLEM | CANTLE_FOR_SOLVER, job->problem);
}
