// What the C++ tests share. A failed check ends the program with its place.
#ifndef CANTLE_TESTS_CHECK_HPP
#define CANTLE_TESTS_CHECK_HPP

#include <cantle.hpp>
#include <cmath>
#include <cstdio>
#include <cstdlib>

using namespace cantle;

#define CHECK(...) check_at(__FILE__, __LINE__, #__VA_ARGS__, (__VA_ARGS__))
// The expression throws an Error with the code CANTLE_ERROR_<code>, and words in its message.
#define FAILS(code, words, ...) CHECK(fails(CANTLE_ERROR_##code, words, [&] { __VA_ARGS__; }))
#define THROWS_PLANTED(...) CHECK(throws_planted([&] { __VA_ARGS__; }))

inline void check_at(const char *file, int line, const char *text, bool holds) {
    if (!holds) {
        std::fprintf(stderr, "%s:%d: failed: %s\n", file, line, text);
        std::_Exit(1);
    }
}

inline bool fails(int code, const std::string &words, const std::function<void()> &body) {
    try {
        body();
    } catch (const Error &error) {
        if (error.code() == code && std::string(error.what()).find(words) != std::string::npos)
            return true;
        std::fprintf(stderr, "error %d: %s\n", error.code(), error.what());
    }
    return false;
}

struct Planted {};

inline bool throws_planted(const std::function<void()> &body) {
    try {
        body();
    } catch (const Planted &) {
        return true;
    }
    return false;
}

inline bool near(double a, double b) { return std::abs(a - b) <= 1e-6 * (1 + std::abs(b)); }

inline bool near(const Vector &a, const Vector &b) {
    return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](double x, double y) { return near(x, y); });
}

inline Matrix scalar(double value) { return Matrix::from_entries(1, 1, {{0, 0, value}}); }

// A newsvendor buys x at 1, and then sells y <= min(x, demand) at 3. The demands 1, ..., 10 are
// equally likely. The optimum is x = 7, where the cost is 7 - 3 * 4.9.
inline constexpr double newsvendor_cost = -7.7;

inline Block purchase() {
    Block block;
    block.cost = {1};
    return block;
}

inline Block sale(double demand) {
    Block block;
    block.cost = {-3}, block.upper = {demand}, block.row_upper = {0};
    block.A = scalar(1), block.T = scalar(-1);
    return block;
}

inline Problem newsvendor(int first = 1, int step = 1) {
    Problem problem(purchase(), {{0.1, sale(first)}});
    for (int demand = first + step; demand <= 10; demand += step)
        problem.add_variant(0.1, 0, {{Array::upper, 0, static_cast<double>(demand)}});
    return problem;
}

#endif
