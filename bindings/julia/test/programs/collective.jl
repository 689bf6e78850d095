# Checks that each rank of a communicator runs. They return their findings, since a test set
# cannot be shared by threads.

function two_stage_findings(comm)
    demands = comm.rank+1:comm.size:10
    solver = Solver(newsvendor(demands); comm=comm, threads=1)
    result = solve!(solver)
    in_rank_order = [demand for first in 1:comm.size for demand in first:comm.size:10]
    on_root = gather(solver, :y; root=0)
    return ["objective" => near(result.objective, NEWSVENDOR_COST) && result.ranks == comm.size,
            "own scenarios" => near(result.x, [7; min.(demands, 7)]),
            "gather" => near(gather(solver), [7; min.(in_rank_order, 7)]),
            "gather on a root" => comm.rank == 0 ? near(sum(on_root), -1) : on_root === nothing]
end

function file_findings(comm)
    whole = Cantle.read(DEPOTS)
    alone = solve(whole; threads=1)
    share = Cantle.read(DEPOTS; comm=comm)
    scattered = solve(comm.rank == 0 ? whole : nothing; comm=comm, scatter=true, threads=1)
    stopped = thrown(() -> solve(share; threads=1, progress=_ -> comm.rank == 0 && error("planted")))
    return ["share of a file" => figures(share)[:scenarios] == 54 ÷ comm.size,
            "the problem's communicator" => near(solve(share; threads=1).objective, alone.objective),
            "scatter" => near(scattered.objective, alone.objective) && (comm.rank > 0 || near(scattered.x[1:2], alone.x[1:2])),
            "one rank throws" => comm.rank == 0 ? stopped isa ErrorException : stopped === nothing]
end

function saddle_findings(comm, grid)
    Q, A, S, K = saddle_blocks(30, 10)
    b = collect(1.0:40)
    F = SaddlePoint(Q, A, S; comm=comm, threads=1)
    from_blocks = F \ b

    layout = arrange!(F, 40; grid=grid, block=(3, 2))
    rows, columns = local_indices(F)
    own = [zero(Q) A'; A -S][rows, columns]
    add_lower!((panel, i, j) -> panel .= Q[i, j] ./ comm.size, F, own, 30)
    from_shares = factor!(F, own, 30) \ b
    place = locate(F, rows[end], columns[2])
    close(F)
    return ["saddle from blocks" => K * from_blocks ≈ b, "saddle from shares" => K * from_shares ≈ b,
            "layout" => (layout.grid_rows, layout.grid_columns) == grid,
            "locate" => place == (rank=comm.rank, row=length(rows), column=2),
            "groups released" => isempty(comm.groups)]
end

failures(findings) = [name for (name, holds) in findings if !holds]
