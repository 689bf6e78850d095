// The basic types, and calls of the library that turn its error codes into exceptions.
#ifndef CANTLE_BASE_HPP
#define CANTLE_BASE_HPP

#include <cstddef>
#include <cstdint>
#include <exception>
#include <limits>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "../cantle.h"

namespace cantle {

using Index = std::int64_t;
using Vector = std::vector<double>;
using Indices = std::vector<Index>;
using Iteration = cantle_iteration;
using Description = cantle_description;
using Shape = cantle_shape;
using Layout = cantle_layout;

inline constexpr double infinity = std::numeric_limits<double>::infinity();

inline std::string version() { return cantle_version(); }

class Error : public std::runtime_error {
public:
    Error(int code, const std::string &message) : std::runtime_error(message), code_(code) {}
    int code() const noexcept { return code_; } // a cantle_error

private:
    int code_;
};

namespace detail {

// A call under way on this thread. It keeps the first exception of its callbacks, since none may
// unwind through the library.
struct Call {
    static inline thread_local Call *current = nullptr;
    Call *outer = std::exchange(current, this);
    std::exception_ptr failure;

    Call() = default;
    Call(const Call &) = delete;
    Call &operator=(const Call &) = delete;
    ~Call() { current = outer; }
};

template <class Function, class... Arguments> void call(Function function, Arguments... arguments) {
    Call scope;
    const int code = function(arguments...);
    if (scope.failure)
        std::rethrow_exception(scope.failure);
    if (code != CANTLE_OK)
        throw Error(code, cantle_last_error());
}

// Runs the body of a callback, and returns 1 if it throws or returns true.
template <class Body> int guard(Body body) noexcept {
    try {
        return body() ? 1 : 0;
    } catch (...) {
        if (Call::current && !Call::current->failure)
            Call::current->failure = std::current_exception();
        return 1;
    }
}

inline bool has_failed() noexcept { return Call::current && Call::current->failure; }

inline void require(bool condition, const std::string &message) {
    if (!condition)
        throw Error(CANTLE_ERROR_INVALID, message);
}

template <class Container> Index length(const Container &items) { return static_cast<Index>(items.size()); }

template <class T> std::vector<T> zeros(Index count) {
    require(count >= 0, "a size is negative");
    return std::vector<T>(static_cast<std::size_t>(count));
}

// The library cannot see an array's length, so it is checked here. Empty stands for absent.
template <class T> const T *optional_data(const char *name, const std::vector<T> &values, Index count) {
    if (!values.empty() && length(values) != count)
        throw Error(CANTLE_ERROR_INVALID, std::string(name) + " has " + std::to_string(values.size()) +
                                              " elements, not " + std::to_string(count));
    return values.empty() ? nullptr : values.data();
}

template <class T> T blank() {
    T value{};
    value.size = sizeof value;
    return value;
}

template <class Function, class... Arguments> std::string text(Function function, Arguments... arguments) {
    Index needed = 0;
    call(function, arguments..., nullptr, 0, &needed);
    std::vector<char> buffer = zeros<char>(needed + 1);
    call(function, arguments..., buffer.data(), length(buffer), &needed);
    return buffer.data();
}

template <class Function> std::vector<Description> describe(Function function) {
    std::vector<Description> rows;
    for (auto row = blank<Description>();; rows.push_back(row)) {
        call(function, length(rows), &row);
        if (!row.name)
            return rows;
    }
}

} // namespace detail

} // namespace cantle

#endif
