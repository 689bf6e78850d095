// The farmer's problem (Birge and Louveaux, Introduction to Stochastic Programming, 1.1). Divide
// 500 acres among wheat, corn and beets before the yield is known; then buy the feed that is
// missing, and sell what is spare. The best expected cost is -108390.
#include "ranks.hpp"

using cantle::Matrix;

enum { wheat, corn, beets, crops };
enum { buy_wheat, buy_corn, sell_wheat, sell_corn, sell_quota, sell_excess, trades };

static cantle::Block planting() {
    cantle::Block block;
    block.cost = {150, 230, 260};
    block.A = Matrix::from_entries(1, crops, {{0, wheat, 1}, {0, corn, 1}, {0, beets, 1}});
    block.row_upper = {500};
    return block;
}

// One row for each crop: harvest + bought - sold >= feed.
static cantle::Block season(double weather) {
    cantle::Block block;
    block.cost = {238, 210, -170, -150, -36, -10};
    block.upper.assign(trades, cantle::infinity);
    block.upper[sell_quota] = 6000;
    block.T = Matrix::from_entries(
        crops, crops, {{wheat, wheat, 2.5 * weather}, {corn, corn, 3 * weather}, {beets, beets, 20 * weather}});
    block.A = Matrix::from_entries(crops, trades,
                                   {{wheat, buy_wheat, 1}, {corn, buy_corn, 1}, {wheat, sell_wheat, -1},
                                    {corn, sell_corn, -1}, {beets, sell_quota, -1}, {beets, sell_excess, -1}});
    block.row_lower = {200, 240, 0};
    return block;
}

static void farmer(const cantle::Communicator &comm) {
    const double weather[] = {1.2, 1.0, 0.8};
    cantle::Problem problem(planting());
    for (int s = comm.rank(); s < 3; s += comm.size()) // each rank builds only its own scenarios
        problem.add_scenario(1.0 / 3, season(weather[s]));

    const cantle::Result result = cantle::solve(problem, {{"time_limit", 60}}, comm);
    if (result.status != cantle::Status::optimal)
        throw std::runtime_error("the solve ended with " + result.figure_text("status"));

    if (comm.rank() == 0)
        std::printf("expected cost %.0f with %.0f acres of wheat, %.0f of corn, %.0f of beets\n", result.objective,
                    result.x[wheat], result.x[corn], result.x[beets]);
    for (int s = comm.rank(), own = 0; s < 3; s += comm.size(), own++)
        std::printf("at %.0f%% of the usual yield, sell %.0f t of wheat\n", 100 * weather[s],
                    result.part(own).x[sell_wheat]);
}

int main() { return run_on_ranks(farmer); }
