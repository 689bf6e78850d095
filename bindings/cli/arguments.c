#define _XOPEN_SOURCE 700

#include "arguments.h"
#include "failure.h"
#include "ranks.h"

#include <errno.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

/* Longer than any option's name. */
enum { NAME_CAPACITY = 64 };

/* A word of the form --name or --name=value. */
struct flag {
    const char *word;
    char name[NAME_CAPACITY]; /* with underscores, as the library spells it */
    const char *value;        /* NULL without = */
};

static struct flag split(const char *word) {
    struct flag flag = {.word = word};
    size_t length = strcspn(word, "=");
    if (strncmp(word, "--", 2) != 0 || length - 2 >= NAME_CAPACITY)
        fail("there is no option %s: see cantle --help", word);
    for (size_t k = 2; k < length; k++)
        flag.name[k - 2] = word[k] == '-' ? '_' : word[k];
    flag.value = word[length] ? word + length + 1 : NULL;
    return flag;
}

/* Returns the flag's value: its own, or else the next word, which it consumes. */
static const char *take_value(const struct flag *flag, char ***rest) {
    if (flag->value)
        return flag->value;
    if (!**rest || strncmp(**rest, "--", 2) == 0)
        fail("%s needs a value", flag->word);
    return *(*rest)++;
}

/* The result's name is NULL if there is no such option. */
static cantle_description find_option(const char *name) {
    cantle_description option = {.size = sizeof option};
    int64_t index = 0;
    do
        check(cantle_describe_option(index++, &option));
    while (option.name && strcmp(option.name, name) != 0);
    return option;
}

static void set_option(struct job *job, const struct flag *flag, char ***rest) {
    bool negated = strncmp(flag->name, "no_", 3) == 0;
    const char *name = flag->name + (negated ? 3 : 0);
    cantle_description option = find_option(name);
    if (!option.name) { /* the library knows what may have been meant */
        cantle_set_option_text(job->problem, name, "");
        fail("%s: %s", flag->word, cantle_last_error());
    }
    void *problem = option.scope & CANTLE_FOR_PROBLEM ? job->problem : NULL;
    void *solver = option.scope & CANTLE_FOR_SOLVER ? job->solver : NULL;
    if (!problem && !solver)
        fail("%s does not apply to this command", flag->word);
    if (negated && (option.type != CANTLE_BOOLEAN || flag->value))
        fail("%s: --no- goes with a boolean option, without a value", flag->word);

    const char *value = negated ? "false" : "true";
    if (option.type != CANTLE_BOOLEAN || flag->value)
        value = take_value(flag, rest);
    if (problem)
        check(cantle_set_option_text(problem, name, value));
    if (solver)
        check(cantle_set_option_text(solver, name, value));
}

static int64_t count_of(const struct flag *flag, const char *text) {
    char *end;
    const long long count = strtoll(text, &end, 10);
    if (*end || count < 1)
        fail("%s needs a whole number from 1 on, not \"%s\"", flag->word, text);
    return count;
}

static void parse_flag(struct job *job, const char *word, char ***rest) {
    struct flag flag = split(word);
    if (job->solver && strcmp(flag.name, "solution") == 0)
        job->output = take_value(&flag, rest);
    else if (job->solver && (strcmp(word, "--json") == 0 || strcmp(word, "--no-json") == 0))
        job->json = strcmp(word, "--json") == 0;
    else if (job->verb == EVALUATE && strcmp(flag.name, "first_stage") == 0)
        job->first_stage = take_value(&flag, rest);
    else if (job->verb != CONFIDENCE && strcmp(flag.name, "reduce_to") == 0)
        job->reduce_to = count_of(&flag, take_value(&flag, rest));
    else if (strcmp(flag.name, "first_stage") == 0 || strcmp(flag.name, "reduce_to") == 0)
        fail("%s does not apply to this command", flag.word);
    else
        set_option(job, &flag, rest);
}

static bool is_solution_name(const char *path) {
    static const char *const ends[] = {".json", ".csv", ".json.gz", ".csv.gz"};
    for (size_t k = 0, length = strlen(path); k < sizeof ends / sizeof *ends; k++)
        if (length >= strlen(ends[k]) && strcasecmp(path + length - strlen(ends[k]), ends[k]) == 0)
            return true;
    return false;
}

static bool is_file(const char *path, const struct stat *file) {
    struct stat own;
    return path && stat(path, &own) == 0 && own.st_dev == file->st_dev && own.st_ino == file->st_ino;
}

/* Finds out before a long solve what would otherwise lose its result. */
static void check_output(const struct job *job) {
    const char *path = job->output;
    if (job->solver && !is_solution_name(path))
        fail("--solution %s: the name must end in .json or .csv", path);

    struct stat output;
    if (stat(path, &output) == 0) {
        if (S_ISDIR(output.st_mode))
            fail("cannot write %s: it is a directory", path);
        if (is_file(job->input, &output) || is_file(job->first_stage, &output))
            fail("cannot write %s: it is the input", path);
        return;
    }
    char *copy = strdup(path);
    if (copy && (errno != ENOENT || access(dirname(copy), W_OK | X_OK) != 0))
        fail("cannot write %s: %s", path, strerror(errno));
    free(copy);
}

void parse_arguments(struct job *job, char **words) {
    bool files_only = false;
    while (*words) {
        const char *word = *words++;
        if (!files_only && strcmp(word, "--") == 0)
            files_only = true;
        else if (!files_only && word[0] == '-')
            parse_flag(job, word, &words);
        else if (!job->input)
            job->input = word;
        else if (!job->solver && !job->output)
            job->output = word;
        else
            fail("\"%s\" is one file too many: see cantle --help", word);
    }
    if (!job->input || (!job->solver && !job->output))
        fail("a file is missing: cantle %s FILE%s", job->name, job->solver ? "" : " OUT.mps");
    if (job->verb == EVALUATE && !job->first_stage)
        fail("the decision is missing: cantle evaluate FILE --first-stage SOLUTION.json");
    if (job->output && leads())
        check_output(job);
}
