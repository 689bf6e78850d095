# Options and figures, by the library's own tables.

struct CDescription
    size::Int64
    name::Ptr{UInt8}
    help::Ptr{UInt8}
    type::Cint
    scope::Cint
    default::Ptr{UInt8}
    choices::Ptr{UInt8}
    minimum::Float64
    maximum::Float64
end

"An option or a figure. `handles` names the kinds of object that have it."
struct Description
    name::Symbol
    help::String
    type::DataType
    handles::Vector{Symbol}
    default::String
    choices::Vector{Symbol}
    minimum::Float64
    maximum::Float64
end

function Description(c::CDescription)
    text(pointer) = pointer == C_NULL ? "" : unsafe_string(pointer)
    handles = [kind for (kind, bit) in pairs(SCOPES) if c.scope & bit != 0]
    choices = Symbol[Symbol(choice) for choice in split(text(c.choices), '|'; keepempty=false)]
    return Description(Symbol(text(c.name)), text(c.help), (Bool, Int64, Float64, String)[c.type],
                       handles, text(c.default), choices, c.minimum, c.maximum)
end

function Base.show(io::IO, description::Description)
    default = isempty(description.default) ? "" : " = $(description.default)"
    print(io, description.name, default, " (", join(description.handles, ", "), "): ", description.help)
end

const OPTION_TABLE = Ref(Description[])
const FIGURE_TABLE = Ref(Description[])

"The [`Description`](@ref) of every option."
describe_options() = copy(table(OPTION_TABLE, :cantle_describe_option))

"The [`Description`](@ref) of every figure."
describe_figures() = copy(table(FIGURE_TABLE, :cantle_describe_figure))

function table(cache, describe::Symbol)
    isempty(cache[]) || return cache[]
    rows = Description[]
    row = blank(CDescription)
    while true
        enter(() -> ccall(entry(describe), Cint, (Int64, Ref{CDescription}), length(rows), row), false)
        row[].name == C_NULL && return cache[] = rows
        push!(rows, Description(row[]))
    end
end

"""
    options(object) -> Dict{Symbol,Any}

The current options of a problem, solver or factorization. See [`configure!`](@ref).
"""
options(object) = options(object.handle::Handle)
options(handle::Handle) =
    read_all(handle, describe_options(), :cantle_get_option, :cantle_get_option_text)

"""
    figures(object) -> Dict{Symbol,Any}

What the library reports of a problem, solver, result or factorization, such as `:iterations`.
"""
figures(object) = figures(object.handle::Handle)
figures(handle::Handle) =
    read_all(handle, describe_figures(), :cantle_get_figure, :cantle_get_figure_text)

function read_all(handle::Handle, descriptions, get_number::Symbol, get_text::Symbol)
    values = Dict{Symbol,Any}()
    for row in descriptions
        handle.kind in row.handles || continue
        values[row.name] = row.type == String ? read_text(handle, get_text, row.name) :
                           row.type(read_number(handle, get_number, row.name))
    end
    return values
end

function read_number(handle::Handle, getter::Symbol, name::Symbol)
    value = Ref(0.0)
    enter(false) do
        ccall(entry(getter), Cint, (Ptr{Cvoid}, Cstring, Ref{Float64}), handle, name, value)
    end
    return value[]
end

function read_text(handle::Handle, getter::Symbol, name::Symbol)
    return fetch_text() do buffer, capacity, needed
        enter(false) do
            ccall(entry(getter), Cint, (Ptr{Cvoid}, Cstring, Ptr{UInt8}, Int64, Ref{Int64}),
                  handle, name, buffer, capacity, needed)
        end
    end
end

"Log each line of the figure `warnings`."
function warn_of(known::Dict)
    for line in split(known[:warnings], '\n'; keepempty=false)
        @warn String(line)
    end
end

count_of(handle::Handle, figure::Symbol) = Int(read_number(handle, :cantle_get_figure, figure))

"""
    configure!(object; options...) -> object

Set options of a problem, solver or factorization for its later calls. Their constructors take the
same keywords: those of [`describe_options`](@ref), and these two.

- `log`: an `IO`, or a function that receives each line of the log.
- `progress`: a function that receives the latest iteration, as in a result's `history`, after
  each one and at least every 200 ms. It stops the call by returning `true`.

An exception in either stops the call and reaches the caller.
"""
configure!(object; settings...) = (apply!(object.handle, settings); object)

function apply!(handle::Handle, @nospecialize(settings))
    for (name::Symbol, value) in settings
        if name in (:log, :progress)
            setfield!(handle, name, value)
        else
            set_option(handle, name, value)
        end
        name in (:log, :verbose) && route_log(handle)
    end
    return handle
end

set_option(handle::Handle, name::Symbol, value::Real) =
    @call cantle_set_option(handle::Ptr{Cvoid}, name::Cstring, value::Float64)

set_option(handle::Handle, name::Symbol, value::Union{Symbol,AbstractString}) =
    @call cantle_set_option_text(handle::Ptr{Cvoid}, name::Cstring, String(value)::Cstring)

set_option(::Handle, name::Symbol, value) =
    throw(ArgumentError("option $name takes a number, a symbol or a string, not a $(typeof(value))"))
