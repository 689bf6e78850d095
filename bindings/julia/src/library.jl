# Finding libcantle, and its errors.

const LIBRARY = Ref(C_NULL)

# Two threads may both open the library, which is harmless.
function library()
    if LIBRARY[] == C_NULL
        LIBRARY[] = open_library()
    end
    return LIBRARY[]
end

function open_library()
    chosen = get(ENV, "CANTLE_LIBRARY", "")
    isempty(chosen) || return dlopen(chosen)
    file = "libcantle.$dlext"
    checkout = normpath(@__DIR__, "..", "..", "..", "build", "lib", file)
    found = open_first([checkout; beside_program("cantle", file); file])
    found === nothing && error("cannot load $file: run `make build` in Cantle's checkout, " *
                               "or set the environment variable CANTLE_LIBRARY to its path")
    return found
end

"The places for a library that was installed along with a program on the PATH."
function beside_program(program, file)
    path = Sys.which(program)
    path === nothing && return String[]
    return [normpath(dirname(path), "..", folder, file) for folder in ("lib", "lib64")]
end

function open_first(paths, flags=RTLD_LAZY)
    for path in paths
        opened = dlopen(path, flags; throw_error=false)
        opened === nothing || return opened
    end
    return nothing
end

entry(name::Symbol) = dlsym(library(), name)

"The version of the library that is loaded."
version() = VersionNumber(unsafe_string(ccall(entry(:cantle_version), Cstring, ())))

const ERROR_CODES = (:invalid, :handle, :busy, :state, :file, :memory, :numerical, :interrupted,
                     :forked, :internal, :comm)

"""
    CantleError

A call that the library refused or could not finish, with a `message` and a `code`: one of
$(join(("`:$code`" for code in ERROR_CODES), ", ")).
"""
struct CantleError <: Exception
    code::Symbol
    message::String
end

function last_error(code::Integer)
    message = unsafe_string(ccall(entry(:cantle_last_error), Cstring, ()))
    return CantleError(code in eachindex(ERROR_CODES) ? ERROR_CODES[code] : :internal, message)
end

const NAMES_AN_INDEX = r"\[\d|\b(scenario|row|column|pivot|change|entry) \(?\d"

function Base.showerror(io::IO, error::CantleError)
    print(io, "CantleError(:", error.code, "): ", error.message)
    if error.code != :file && occursin(NAMES_AN_INDEX, error.message)
        print(io, " (the library counts from 0)")
    end
end
