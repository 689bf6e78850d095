function test_division(F, K)
    n = size(K, 1)
    B = randn(MersenneTwister(2), n, 3)
    X = K \ B
    @test F isa Factorization{Float64} && size(F) == (n, n) && size(F, 3) == 1
    @test F \ B ≈ X && F' \ B[:, 1] ≈ X[:, 1] && F \ (1:n) ≈ K \ collect(1:n)
    @test F \ complex.(B[:, 1], B[:, 2]) ≈ complex.(X[:, 1], X[:, 2])
    @test ldiv!(F, copy(B)) ≈ X && ldiv!(zeros(n), F, B[:, 2]) ≈ X[:, 2]

    padded = [B; ones(2, 3)]
    ldiv!(F, view(padded, 1:n, :))
    @test padded ≈ [X; ones(2, 3)]
    @test ldiv!(F, view(permutedims(B), 2, :)) ≈ X[:, 2]
    shifted = [B[:, 1]; 0]
    @test ldiv!(view(shifted, 2:n+1), F, view(shifted, 1:n)) ≈ X[:, 1]
    @test_throws DimensionMismatch F \ ones(n - 1)
    @test_throws DimensionMismatch ldiv!(zeros(n, 2), F, B)
end

@testset "SaddlePoint" begin
    Q, A, S, K = saddle_blocks(30, 10)
    F = SaddlePoint(Q, A, S; threads=2)
    test_division(F, K)
    @test repr("text/plain", F) == "SaddlePoint(order 40)"

    f, g = ones(30), collect(1:10)
    x, y = solve(factor!(F, Symmetric(triu(Q)), sparse(A)), f, g)
    @test Q * x + A'y ≈ f && A * x ≈ g
    @test_throws DimensionMismatch solve(F, g, f)
    @test_throws DimensionMismatch factor!(F, Q, A, Q)
    @test_throws ArgumentError factor!(F, tril(Q), A)
    @fails :numerical "Q" factor!(F, -Q, A)
    @fails :state "factor!" F \ ones(40)

    factor!(F, copy(K), 30)
    GC.gc() # F alone keeps the copy alive
    @test K * (F \ ones(40)) ≈ ones(40)
    @test_throws ArgumentError factor!(F, Float32.(K), 30)
    @test_throws DimensionMismatch factor!(F, K[:, 1:39], 30)
    @fails :state "arrange!" local_indices(F)
end

@testset "SparseLDL" begin
    dense = saddle_blocks(30, 10)[4]
    K, B = sparse(dense), sprandn(MersenneTwister(3), 40, 6, 0.3)
    F = SparseLDL(K, B)
    test_division(F, dense)
    @test (figures(F)[:positive_eigenvalues], figures(F)[:negative_eigenvalues]) == (30, 10)

    expected = B' * (dense \ Matrix(B))
    @test schur_complement(K, B) ≈ expected && schur_complement(F) ≈ expected
    @test Cantle.schur_by_solves(F, B) ≈ expected
    @test add_schur!(ones(6, 2), F, -2; columns=3:4) ≈ 1 .- 2tril(expected)[:, 3:4]
    @test_throws DimensionMismatch add_schur!(ones(5, 6), F)

    factor!(F, 2K; signs=[ones(Int, 30); -ones(Int, 10)])
    @test 2dense * (F \ ones(40)) ≈ ones(40)
    @test_throws DimensionMismatch factor!(F, K; signs=[1])

    # An arrow fills in completely if its hub goes first, and not at all if last.
    arrow = sparse([i == j ? 10 : Int(min(i, j) == 1) for i in 1:40, j in 1:40])
    entries(permutation) = figures(analyze!(SparseLDL(), arrow; permutation=permutation))[:factor_entries]
    @test entries(1:40) >= 40 * 39 ÷ 2 > entries(40:-1:1)
    @test arrow * (SparseLDL(arrow; permutation=40:-1:1) \ ones(40)) ≈ ones(40)
    @test_throws ArgumentError SparseLDL(arrow; permutation=0:39)
    @fails :numerical "" schur_complement(sparse([1.0 1; 1 1]), sparse([1.0 0; 0 1]))
end
