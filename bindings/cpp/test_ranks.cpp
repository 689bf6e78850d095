// Two ranks on two threads, with a communicator made from a function.
#include "check.hpp"

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

namespace {

class Exchange {
public:
    Communicator communicator(int rank) {
        return Communicator(rank, 2, [this, rank](double *values, int count, cantle_op op) {
            const Vector other = swap(rank, Vector(values, values + count));
            std::transform(other.begin(), other.end(), values, values, [op](double a, double b) {
                return op == CANTLE_SUM ? a + b : op == CANTLE_MIN ? std::min(a, b) : std::max(a, b);
            });
        });
    }

private:
    Vector swap(int rank, Vector own) {
        std::unique_lock lock(mutex_);
        inboxes_[1 - rank].push_back(std::move(own));
        arrived_.notify_all();
        arrived_.wait(lock, [&] { return !inboxes_[rank].empty(); });
        Vector other = std::move(inboxes_[rank].front());
        inboxes_[rank].pop_front();
        return other;
    }

    std::mutex mutex_;
    std::condition_variable arrived_;
    std::deque<Vector> inboxes_[2];
};

void two_stages(const Communicator &comm) {
    Solver solver({{"threads", 1}}, comm);
    const Result result = solver.solve(newsvendor(1 + comm.rank(), 2));
    CHECK(near(result.objective, newsvendor_cost) && near(result.part(0).x, {1.0 + comm.rank()}));
    CHECK(near(solver.gather().x, {7, 1, 3, 5, 7, 7, 2, 4, 6, 7, 7}));
    CHECK(solver.gather(1).y.size() == (comm.rank() == 1 ? 10u : 0u));

    solver.set({{"scatter", true}});
    CHECK(near((comm.rank() == 0 ? solver.solve(newsvendor()) : solver.solve()).objective, newsvendor_cost));

    const Problem share = read(EXAMPLES "/depots.cor", {}, comm);
    CHECK(share.scenarios() == 27 && near(solve(share).objective, solve(read(EXAMPLES "/depots.cor")).objective));
}

// K = [2 1 1; 1 3 2; 1 2 -1], where each rank contributes half of the leading block.
void saddle_point(const Communicator &comm) {
    const double leading[2][2] = {{2, 1}, {1, 3}}, last_row[] = {1, 2, -1};
    SaddlePoint factors({{"threads", 1}}, comm);
    const Layout layout = factors.arrange(3);
    const auto [rows, columns] = factors.local_indices();
    Vector own;
    for (Index j : columns)
        for (Index i : rows)
            own.push_back(i == 2 ? last_row[j] : 0);
    const Dense K(own, layout.local_rows, layout.local_columns);
    factors.add_lower(K, 2, [&](Index first, Dense panel) {
        for (Index j = 0; j < panel.columns; j++)
            for (Index i = 0; i < panel.rows; i++)
                panel(i, j) = leading[first + i][first + j] / 2;
    });
    factors.factor_in_place(K, 2);
    CHECK(near(factors.solve({7, 13, 2}), {1, 2, 3}));
    const SaddlePoint::Place place = factors.locate(rows.back(), columns[0]);
    CHECK(place.rank == comm.rank() && place.row == layout.local_rows - 1 && place.column == 0);

    if (comm.rank() == 0)
        THROWS_PLANTED(factors.add_lower(K, 2, [](Index, Dense) { throw Planted(); }));
    else
        FAILS(INTERRUPTED, "", factors.add_lower(K, 2, nullptr));
}

} // namespace

void test_ranks() {
    Exchange exchange;
    const auto run = [&](int rank) {
        const Communicator comm = exchange.communicator(rank);
        comm.test();
        two_stages(comm);
        saddle_point(comm);
    };
    std::thread second(run, 1);
    run(0);
    second.join();
}
