/* Options and figures by name. */
#include "check.h"

static void test_set_and_get(cantle_solver *solver) {
    double value;
    char text[8];
    int64_t length;
    OK(cantle_set_option_text(solver, "tolerance", "1e-6"));
    OK(cantle_set_option_text(solver, "method", "schur"));
    FAILS(cantle_set_option(solver, "tolerance", NAN), INVALID, "tolerance must be");
    FAILS(cantle_set_option(solver, "tolerence", 1), INVALID, "did you mean \"tolerance\"");
    FAILS(cantle_set_option(solver, "seed", 1), INVALID, "belongs to cantle_problem");
    FAILS(cantle_set_option(solver, NULL, 1), INVALID, "name is null");
    FAILS(cantle_set_option_text(solver, "method", NULL), INVALID, "value is null");
    FAILS(cantle_get_option(solver, "method", &value), INVALID, "text");
    FAILS(cantle_get_option(solver, "tolerance", NULL), INVALID, "value is null");
    FAILS(cantle_get_figure(solver, "objectiv", &value), INVALID, "did you mean \"objective\"");
    OK(cantle_get_option(solver, "tolerance", &value));
    CHECK(value == 1e-6);

    OK(cantle_get_option_text(solver, "method", NULL, 0, &length));
    CHECK(length == 5);
    strcpy(text, "before");
    FAILS(cantle_get_option_text(solver, "method", text, 5, NULL), INVALID, "6 are needed");
    CHECK(strcmp(text, "before") == 0);
    OK(cantle_get_option_text(solver, "method", text, 6, NULL));
    CHECK(strcmp(text, "schur") == 0);
}

/* handles is in the order of cantle_scope. */
static void test_listing(void *handles[4]) {
    cantle_description entry = {.size = sizeof entry};
    char text[64];
    int64_t options = 0, figures = 0;
    for (; OK(cantle_describe_option(options, &entry)), entry.name; options++) {
        CHECK(strlen(entry.help) > 0 && (entry.type == CANTLE_TEXT) == (strlen(entry.choices) > 0));
        for (int k = 0; k < 4; k++) {
            int code = cantle_get_option_text(handles[k], entry.name, text, sizeof text, NULL);
            CHECK(entry.scope >> k & 1 ? code == CANTLE_OK && strcmp(text, entry.default_value) == 0
                                       : code == CANTLE_ERROR_INVALID);
        }
        if (strcmp(entry.name, "threads") == 0)
            CHECK(entry.type == CANTLE_INTEGER && entry.minimum == 0 && entry.maximum == 1024);
    }
    for (; OK(cantle_describe_figure(figures, &entry)), entry.name; figures++)
        for (int k = 0; k < 4; k++)
            CHECK((cantle_get_figure_text(handles[k], entry.name, NULL, 0, NULL) == CANTLE_OK) == (entry.scope >> k & 1));
    CHECK(options >= 13 && figures >= 20);

    FAILS(cantle_describe_option(-1, &entry), INVALID, "index");
    FAILS(cantle_describe_option(0, NULL), INVALID, "null");
    entry.size = 0;
    FAILS(cantle_describe_option(0, &entry), INVALID, "description.size is 0");
}

int main(void) {
    cantle_problem *problem;
    cantle_solver *solver = new_solver();
    cantle_saddle *saddle;
    cantle_ldl *ldl;
    OK(cantle_problem_create(&problem));
    OK(cantle_saddle_create(&saddle));
    OK(cantle_ldl_create(&ldl));
    test_listing((void *[]){problem, solver, saddle, ldl});
    test_set_and_get(solver);
    OK(cantle_problem_destroy(problem));
    OK(cantle_solver_destroy(solver));
    OK(cantle_saddle_destroy(saddle));
    OK(cantle_ldl_destroy(ldl));
    return 0;
}
