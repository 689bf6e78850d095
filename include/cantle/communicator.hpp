// The processes that work together.
#ifndef CANTLE_COMMUNICATOR_HPP
#define CANTLE_COMMUNICATOR_HPP

#include <functional>
#include <memory>

#include "base.hpp"

namespace cantle {

class Communicator {
public:
    // Combines count values in place over the ranks, leaving the same bits on each.
    using Allreduce = std::function<void(double *values, int count, cantle_op op)>;

    Communicator() = default; // one process

    // For MPI, include cantle_mpi.h and pass cantle_mpi_table(MPI_COMM_WORLD).
    explicit Communicator(const cantle_comm_table &table) { create(table, nullptr); }

    Communicator(int rank, int ranks, Allreduce allreduce) {
        auto kept = std::make_unique<Allreduce>(std::move(allreduce));
        auto table = detail::blank<cantle_comm_table>();
        table.context = kept.get(), table.rank = rank, table.ranks = ranks;
        table.allreduce = [](void *context, double *values, int count, int op) {
            return detail::guard([&] {
                (*static_cast<Allreduce *>(context))(values, count, static_cast<cantle_op>(op));
                return false;
            });
        };
        create(table, std::move(kept));
    }

    int rank() const noexcept { return state_ ? state_->rank : 0; }
    int size() const noexcept { return state_ ? state_->ranks : 1; }
    cantle_comm *handle() const noexcept { return state_ ? state_->handle.get() : nullptr; }

    // Tries every callback on known data. Collective.
    void test() const {
        if (state_)
            detail::call(cantle_comm_test, handle());
    }

private:
    struct State {
        int rank, ranks;
        std::unique_ptr<Allreduce> allreduce;
        std::unique_ptr<cantle_comm, int (*)(cantle_comm *)> handle;
    };

    void create(const cantle_comm_table &table, std::unique_ptr<Allreduce> allreduce) {
        cantle_comm *created = nullptr;
        detail::call(cantle_comm_create, &created, &table);
        state_ = std::make_shared<State>(
            State{table.rank, table.ranks, std::move(allreduce), {created, cantle_comm_destroy}});
    }

    std::shared_ptr<State> state_;
};

} // namespace cantle

#endif
