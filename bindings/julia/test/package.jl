@testset "the package keeps up with the header" begin
    header = read(joinpath(ROOT, "include", "cantle.h"), String)
    source = join(read(file, String) for file in readdir(dirname(pathof(Cantle)); join=true))
    declared = [found[1] for found in eachmatch(r"^(?:int |const char \*)(cantle_\w+)\("m, header)]
    @test "cantle_solver_solve" in declared
    is_generic(name) = occursin(r"_(create|destroy)$", name)
    @test filter(name -> !is_generic(name) && !occursin(Regex("\\b$name\\b"), source), declared) == []
    codes = [Symbol(lowercase(found[1])) for found in eachmatch(r"CANTLE_ERROR_(\w+) = \d", header)]
    @test codes == collect(Cantle.ERROR_CODES)
    @test occursin("version = \"$(Cantle.version())\"", read(joinpath(@__DIR__, "..", "Project.toml"), String))
end

@testset "options come from the library" begin
    tolerance = only(filter(row -> row.name == :tolerance, Cantle.describe_options()))
    @test (tolerance.type, tolerance.handles, tolerance.default) == (Float64, [:solver], "1e-08")
    @test startswith(repr(tolerance), "tolerance = 1e-08 (solver): ")
    @test any(row -> row.name == :objective, Cantle.describe_figures())

    solver = Solver(newsvendor(); tolerance=1e-6, method=:ipm, presolve=false, max_iterations="7")
    set = options(solver)
    @test (set[:tolerance], set[:method], set[:presolve], set[:max_iterations]) === (1e-6, "ipm", false, 7)
    @test options(configure!(solver; threads=2))[:threads] == 2
    @fails :invalid "did you mean \"tolerance\"" configure!(solver; tolerence=1)
    @fails :invalid "threads" configure!(solver; threads=1.5)
    @test_throws ArgumentError configure!(solver; threads=[1])
end

@testset "closing and collecting" begin
    problem = newsvendor()
    solver = Solver(problem)
    result = solve!(solver)
    close(problem), close(problem)
    @test !isopen(problem) && repr(problem) == "Problem(closed)"
    @fails :handle "problem has been closed" solve!(solver)
    @test near(result[10].x, [7])

    address = solver.handle.pointer
    finalize(solver.handle)
    @test !isopen(solver)
    @test ccall(Cantle.entry(:cantle_solver_interrupt), Cint, (Ptr{Cvoid},), address) == 2
end

@testset "examples" begin
    for (example, expected) in EXAMPLES
        @test startswith(output_of(example), expected)
    end
end

@testset "the manual's code" begin
    manual = read(joinpath(ROOT, "docs", "julia.md"), String)
    code = join(found[1] for found in eachmatch(r"```julia\n(.*?)```"s, manual))
    @test cd(() -> include_string(Module(), code), ROOT) ≈ ones(1, 1)
end
