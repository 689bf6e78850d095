// A dense saddle-point system: minimise x'Q x / 2 over the x whose entries sum to 1. With
// Q(i, j) = 1 + min(i, j), all of the sum goes to the first entry, and the multiplier is -1.
#include "ranks.hpp"

#include <cmath>

using cantle::Index;

constexpr Index n = 200;

// An entry of K = [Q A'; A 0], where A is a row of ones.
static double entry(Index i, Index j) {
    const auto [low, high] = std::minmax(i, j);
    return high < n ? 1.0 + static_cast<double>(low) : low < n ? 1 : 0;
}

static void saddle(const cantle::Communicator &comm) {
    cantle::SaddlePoint factors({}, comm);
    const cantle::Layout layout = factors.arrange(n + 1);
    const auto [rows, columns] = factors.local_indices(); // no rank holds all of K
    cantle::Vector K;
    for (Index j : columns)
        for (Index i : rows)
            K.push_back(entry(i, j));
    factors.factor_in_place({K, layout.local_rows, layout.local_columns}, n);

    const auto [x, y] = factors.solve(cantle::Vector(n), {1.0});
    double others = 0;
    for (std::size_t k = 1; k < x.size(); k++)
        others += std::abs(x[k]);
    if (comm.rank() == 0)
        std::printf("x[0] = %.6f, the others total %.6f, multiplier %.6f\n", x[0], others, y[0]);
}

int main() { return run_on_ranks(saddle); }
