// The Newton method, on an LP with many columns and many optimal solutions. Buy 100 t from 1000
// suppliers, whose prices cycle through 1 to 10. Any split among the 100 cheapest is optimal; the
// one nearest to the origin takes 1 t from each.
#include "ranks.hpp"

static void nearest(const cantle::Communicator &comm) {
    const int first = 1000 * comm.rank() / comm.size(), end = 1000 * (comm.rank() + 1) / comm.size();
    cantle::Block purchase;
    std::vector<cantle::Entry> delivery;
    for (int supplier = first; supplier < end; supplier++) { // each rank builds only its own columns
        purchase.cost.push_back(1 + supplier % 10);
        delivery.push_back({0, supplier - first, 1});
    }
    purchase.A = cantle::Matrix::from_entries(1, end - first, delivery);
    purchase.row_lower = purchase.row_upper = {100};
    cantle::Problem problem(purchase);
    problem.set_share(cantle::Share::columns);

    cantle::Solver solver({{"method", "newton"}}, comm);
    const cantle::Result result = solver.project(problem, cantle::Vector(purchase.cost.size()));
    if (result.status != cantle::Status::optimal)
        throw std::runtime_error("the solve ended with " + result.figure_text("status"));

    const cantle::Vector x = solver.gather().x;
    const auto used = std::count_if(x.begin(), x.end(), [](double tonnes) { return tonnes > 1e-6; });
    if (comm.rank() == 0)
        std::printf("cost %.0f from %td suppliers, at most %.3f t from each\n", result.objective, used,
                    *std::max_element(x.begin(), x.end()));
}

int main() { return run_on_ranks(nearest); }
