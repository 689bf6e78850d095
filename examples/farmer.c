/* The farmer's problem (Birge and Louveaux, Introduction to Stochastic Programming, 1.1), built
 * scenario by scenario. Divide 500 acres among wheat, corn and beets before the yield is known;
 * then buy the feed that is missing, and sell what is spare. The best expected cost is -108390. */
#include <cantle.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { WHEAT, CORN, BEETS, CROPS };
enum { BUY_WHEAT, BUY_CORN, SELL_WHEAT, SELL_CORN, SELL_QUOTA, SELL_EXCESS, TRADES };

static void check(int code) {
    if (code != CANTLE_OK) {
        fprintf(stderr, "farmer: %s\n", cantle_last_error());
        exit(2);
    }
}

/* One column for each crop's acres, and one row for the land. */
static void define_planting(cantle_problem *problem) {
    const double cost[CROPS] = {150, 230, 260}, land[] = {500}, ones[CROPS] = {1, 1, 1};
    const int64_t start[] = {0, 1, 2, 3}, index[] = {0, 0, 0};
    const cantle_matrix A = {sizeof A, 1, CROPS, start, index, ones};
    const cantle_block planting = {.size = sizeof planting, .columns = CROPS, .rows = 1,
                                   .cost = cost, .row_upper = land, .A = &A};
    check(cantle_problem_define(problem, &planting, CANTLE_MINIMIZE, 0));
}

/* One row for each crop: harvest + bought - sold >= feed. */
static void add_season(cantle_problem *problem, double probability, double weather) {
    const double yield[CROPS] = {2.5 * weather, 3 * weather, 20 * weather};
    const double feed[CROPS] = {200, 240, 0};
    const double cost[TRADES] = {238, 210, -170, -150, -36, -10};
    const double upper[TRADES] = {INFINITY, INFINITY, INFINITY, INFINITY, 6000, INFINITY};
    const double direction[TRADES] = {1, 1, -1, -1, -1, -1};
    const int64_t start[] = {0, 1, 2, 3, 4, 5, 6};
    const int64_t crop[TRADES] = {WHEAT, CORN, WHEAT, CORN, BEETS, BEETS};
    const int64_t diagonal[CROPS] = {WHEAT, CORN, BEETS};

    const cantle_matrix T = {sizeof T, CROPS, CROPS, start, diagonal, yield};
    const cantle_matrix W = {sizeof W, CROPS, TRADES, start, crop, direction};
    const cantle_block season = {.size = sizeof season, .columns = TRADES, .rows = CROPS,
                                 .cost = cost, .upper = upper, .row_lower = feed, .A = &W, .T = &T};
    check(cantle_problem_add_scenario(problem, probability, &season));
}

int main(void) {
    const double weather[] = {1.2, 1.0, 0.8};
    cantle_problem *problem;
    check(cantle_problem_create(&problem));
    define_planting(problem);
    for (int s = 0; s < 3; s++)
        add_season(problem, 1.0 / 3, weather[s]);

    cantle_solver *solver;
    int status;
    check(cantle_solver_create(&solver));
    check(cantle_solver_solve(solver, problem, &status));
    if (status != CANTLE_OPTIMAL) {
        fprintf(stderr, "farmer: the solve ended with status %d\n", status);
        return 1;
    }

    double cost, acres[CROPS], trade[TRADES];
    check(cantle_get_figure(solver, "objective", &cost));
    check(cantle_solver_get_vector(solver, CANTLE_FIRST_STAGE, CANTLE_X, acres, CROPS));
    printf("expected cost %.0f with %.0f acres of wheat, %.0f of corn, %.0f of beets\n", cost,
           acres[WHEAT], acres[CORN], acres[BEETS]);
    for (int s = 0; s < 3; s++) {
        check(cantle_solver_get_vector(solver, s, CANTLE_X, trade, TRADES));
        printf("at %3.0f%% of the usual yield, sell %3.0f t of wheat\n", 100 * weather[s], trade[SELL_WHEAT]);
    }
    check(cantle_solver_destroy(solver));
    check(cantle_problem_destroy(problem));
    return 0;
}
