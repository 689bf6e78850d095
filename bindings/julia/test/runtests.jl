include("support.jl")

# Arguments name the files to run; by default all.
const FILES = ["package", "interface", "problems", "solving", "studies", "linear", "callbacks", "processes"]

@testset "Cantle" begin
    @testset "$name" for name in (isempty(ARGS) ? FILES : ARGS)
        include("$name.jl")
    end
end
