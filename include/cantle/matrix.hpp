// Sparse matrices, and views of dense ones.
#ifndef CANTLE_MATRIX_HPP
#define CANTLE_MATRIX_HPP

#include <algorithm>
#include <numeric>
#include <type_traits>

#include "base.hpp"

namespace cantle {

struct Entry {
    Index row, column;
    double value;
};

// A sparse matrix in compressed column form. A symmetric one is given as one triangle.
// Matrix{} stands for zero, of whatever shape is needed.
struct Matrix {
    Index rows = 0, columns = 0;
    Indices start, index;
    Vector value;

    // Entries may come in any order. Duplicates are summed.
    static Matrix from_entries(Index rows, Index columns, std::vector<Entry> entries) {
        detail::require(rows >= 0 && columns >= 0, "a matrix has a negative size");
        Matrix matrix{rows, columns, detail::zeros<Index>(columns + 1), {}, {}};
        std::stable_sort(entries.begin(), entries.end(),
                         [](const Entry &a, const Entry &b) { return a.column < b.column; });
        for (const Entry &entry : entries) {
            if (entry.row < 0 || entry.row >= rows || entry.column < 0 || entry.column >= columns)
                throw Error(CANTLE_ERROR_INVALID, "entry (" + std::to_string(entry.row) + ", " +
                                                      std::to_string(entry.column) + ") is outside its matrix");
            matrix.start[static_cast<std::size_t>(entry.column) + 1]++;
            matrix.index.push_back(entry.row);
            matrix.value.push_back(entry.value);
        }
        std::partial_sum(matrix.start.begin(), matrix.start.end(), matrix.start.begin());
        return matrix;
    }
};

// A view of a column-major matrix whose columns are ld apart. It owns nothing.
template <class T> struct DenseView {
    T *data = nullptr;
    Index rows = 0, columns = 0, ld = 1;

    DenseView() = default;
    DenseView(T *first, Index height, Index width, Index stride = 0)
        : data(first), rows(height), columns(width), ld(stride ? stride : std::max<Index>(height, 1)) {}

    // A contiguous container with exactly height * width elements.
    template <class Container, class = decltype(std::declval<Container &>().data())>
    DenseView(Container &values, Index height, Index width) : DenseView(values.data(), height, width) {
        detail::require(detail::length(values) == height * width, "a dense matrix's array is not of its size");
    }

    template <class U, class = std::enable_if_t<std::is_convertible_v<U *, T *>>>
    DenseView(DenseView<U> other) : DenseView(other.data, other.rows, other.columns, other.ld) {}

    T &operator()(Index row, Index column) const { return data[row + column * ld]; }
};

using Dense = DenseView<double>;
using ConstDense = DenseView<const double>;

namespace detail {

// The C form of a Matrix, which must outlive it.
class MatrixArgument {
public:
    MatrixArgument(const char *name, const Matrix &m)
        : absent_(m.rows == 0 && m.columns == 0 && m.start.empty() && m.value.empty()),
          c_{sizeof c_, m.rows, m.columns, m.start.data(), m.index.data(), m.value.empty() ? nullptr : m.value.data()} {
        const bool complete = absent_ || (!m.start.empty() && length(m.start) - 1 == m.columns &&
                                          m.start.back() == length(m.index) &&
                                          (m.value.empty() || m.value.size() == m.index.size()));
        if (!complete)
            throw Error(CANTLE_ERROR_INVALID, std::string(name) + ".start must have columns + 1 elements, " +
                                                  "and end with the length of index and of value");
    }
    const cantle_matrix *get() const { return absent_ ? nullptr : &c_; }

private:
    bool absent_;
    cantle_matrix c_;
};

inline void require_shape(const char *name, ConstDense view, Index rows, Index columns) {
    if (view.rows != rows || view.columns != columns)
        throw Error(CANTLE_ERROR_INVALID, std::string(name) + " is " + std::to_string(view.rows) + " x " +
                                              std::to_string(view.columns) + ", not " + std::to_string(rows) +
                                              " x " + std::to_string(columns));
}

} // namespace detail

} // namespace cantle

#endif
