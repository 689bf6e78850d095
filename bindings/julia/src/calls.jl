# Entering the library, and being called back by it.
#
# The Go runtime ties its state to a thread, and expects the calls on that thread to nest. Julia
# breaks that in three ways: a callback may throw, Ctrl-C throws at any safepoint, and a callback
# that waits, as `println` does, lets its task move to another thread or another task enter the
# library. So a call pins its task and defers Ctrl-C, and a callback keeps its exception for later
# and does not return while a call made after its own is under way on its thread.

mutable struct Call
    body::Any # makes the ccall
    task::Task
    collective::Bool
    finished::Base.Event
    failure::Any # the first exception of a callback, or nothing
end

const CALLS = Dict{Int,Vector{Call}}()
const CALLS_LOCK = Threads.SpinLock()

"The calls under way on this thread, the innermost last. No other thread touches the list."
calls_here() = lock(() -> get!(() -> Call[], CALLS, Threads.threadid()), CALLS_LOCK)

"The ccall of `pointer` with the arguments of `name(argument::Type, ...)`."
function foreign_call(pointer, expression::Expr)
    values = [argument.args[1] for argument in expression.args[2:end]]
    types = [argument.args[2] for argument in expression.args[2:end]]
    return :(ccall($pointer, Cint, ($(types...),), $(values...)))
end

"""
    @call name(argument::Type, ...)
    @call collective name(argument::Type, ...)

Call a function of the library, and throw if it or one of its callbacks fails. `collective` says
whether the call waits for other ranks.
"""
macro call(collective, expression)
    body = foreign_call(:(entry($(QuoteNode(expression.args[1])))), expression)
    return esc(:(enter(() -> $body, $collective)))
end

macro call(expression)
    return esc(:(@call false $expression))
end

function enter(@nospecialize(body), collective::Bool)
    call = Call(body, current_task(), collective, Base.Event(), nothing)
    disable_sigint(() -> run_pinned(call))
    call.failure === nothing || throw(call.failure)
    return nothing
end

function run_pinned(call::Call)
    was_sticky = call.task.sticky
    call.task.sticky = true
    calls = calls_here()
    push!(calls, call)
    try
        call.collective && refuse_second_rank(calls, call)
        code = call.body()::Cint
        if code != 0 && call.failure === nothing
            call.failure = last_error(code)
        end
    finally
        pop!(calls)
        notify(call.finished)
        call.task.sticky = was_sticky
    end
    return nothing
end

# The outer call cannot go on until the inner one ends, so they must not wait for each other.
function refuse_second_rank(calls, call)
    if any(other -> other.collective && other.task !== call.task, calls)
        throw(CantleError(:busy, "another task is in a collective call on this thread: " *
                                 "give each rank a thread or a process of its own"))
    end
end

"Run the body of a callback, and return 1 if it throws or returns `true`, or else 0."
function guard(@nospecialize(body); interruptible::Bool=true)
    calls = calls_here()
    call = last(calls)
    stop = try
        (interruptible ? reenable_sigint(body) : body()) === true # a pending Ctrl-C is thrown here
    catch exception
        fail!(call, exception)
        true
    end
    while last(calls) !== call
        try
            wait(last(calls).finished)
        catch exception
            fail!(call, exception)
        end
    end
    return Cint(stop)
end

function fail!(call::Call, @nospecialize(exception))
    if call.failure === nothing
        call.failure = exception
    end
    return nothing
end

has_failed() = last(calls_here()).failure !== nothing

"Fetch a text from `fetch(buffer, capacity, length)`."
function fetch_text(@nospecialize(fetch))
    needed = Ref{Int64}(0)
    fetch(C_NULL, 0, needed)
    buffer = Vector{UInt8}(undef, needed[] + 1)
    fetch(buffer, length(buffer), needed)
    return String(resize!(buffer, needed[]))
end
