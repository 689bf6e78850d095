# Public are the exported names and the others below. The list has each with its numbers of
# positional arguments and its keywords, and the methods that the package adds to other modules.
const UNEXPORTED = [:read, :version, :describe_options, :describe_figures, :Description, :Result, :Explanation, :test,
                    :shape, :column_names, :row_names, :set_names!, :set_blocks!, :set_share!,
                    :set_integers!, :integers]
const PUBLIC = [setdiff(names(Cantle), [:Cantle]); UNEXPORTED]

arguments_of(method) = collect(Base.unwrap_unionall(method.sig).parameters)[2:end]

# A method for a private type counts only for its keywords, which the public ones pass on to it.
function entries_of(name, method)
    arguments = arguments_of(method)
    ours = [type for type in (Problem, Solver, SaddlePoint, SparseLDL, Cantle.Result) if type in arguments]
    call = "$name($(join(nameof.(ours), ", ")))"
    keywords = ["$call takes $word" for word in Base.kwarg_decl(method) if !endswith(String(word), "...")]
    is_private = Cantle.Handle in arguments || Cantle.Block in arguments
    return is_private ? keywords : ["$call has $(length(arguments)) arguments"; keywords]
end

"Whether Julia made this constructor from the fields of a type."
is_default(f, method) = f isa Type && arguments_of(method) == fill(Any, fieldcount(f))

function interface()
    entries = [Base.isexported(Cantle, name) ? "export $name" : "Cantle.$name" for name in PUBLIC]
    ours = [name => getfield(Cantle, name) for name in setdiff(PUBLIC, [:Description, :Result, :Explanation])]
    extended = ["Base.$(nameof(f))" => f for f in (push!, append!, getindex, write, close, isopen)]
    for (name, f) in [ours; extended], method in methods(f)
        method.module === Cantle && !is_default(f, method) && append!(entries, entries_of(name, method))
    end
    result = solve(Problem([1]))
    is_figure(name) = haskey(figures(result), name) && !(getproperty(result, name) isa Vector) # nodes is both
    append!(entries, ["Result.$name" for name in propertynames(result) if !is_figure(name)])
    append!(entries, ["$(nameof(T)).$name" for T in (Cantle.Description, Cantle.Explanation, CantleError) for name in fieldnames(T)])
    return sort!(unique(entries))
end

@testset "the interface has only grown" begin
    path, found = joinpath(ROOT, "capi", "tests", "interface", "julia.txt"), interface()
    if haskey(ENV, "CANTLE_EXTEND_INTERFACE")
        write(path, join(union(readlines(path), found), "\n"), "\n")
    end
    changed_or_gone, to_add_to_the_list = setdiff(readlines(path), found), setdiff(found, readlines(path))
    @test isempty(changed_or_gone)
    @test isempty(to_add_to_the_list)
end
