package kernel

import "runtime"

// SliceRows is the number of inner products that a slice computes at once.
const SliceRows = 8

// SliceHeader is the number of integers that describe a slice: its steps, then its rows.
const SliceHeader = 1 + SliceRows

// SliceProducts sets entries of y to inner products of sparse rows with x. The rows come in
// slices, each with a header and |steps|·SliceRows entries of index and value. With steps > 0,
// entry k belongs to row k mod SliceRows of the header. With steps < 0, all belong to its first
// row. Neither the indices nor the rows are checked.
func SliceProducts(headers, index []int32, value, x, y []float64) {
	switch {
	case len(headers) == 0:
	case hasAVX2():
		sliceProductsAVX2(&headers[0], len(headers)/SliceHeader, &index[0], &value[0], &x[0], &y[0])
	default:
		sliceProductsPortable(headers, index, value, x, y)
	}
}

// hasAVX2 reports whether the active path may use AVX2 and FMA.
func hasAVX2() bool { return runtime.GOARCH == "amd64" && Active() != Portable }

func sliceProductsPortable(headers, index []int32, value, x, y []float64) {
	for ; len(headers) > 0; headers = headers[SliceHeader:] {
		var s0, s1, s2, s3, s4, s5, s6, s7 float64
		steps, rows := headers[0], headers[1:SliceHeader]
		for range max(steps, -steps) {
			i, v := index[:SliceRows], value[:SliceRows]
			s0, s1, s2, s3 = s0+v[0]*x[i[0]], s1+v[1]*x[i[1]], s2+v[2]*x[i[2]], s3+v[3]*x[i[3]]
			s4, s5, s6, s7 = s4+v[4]*x[i[4]], s5+v[5]*x[i[5]], s6+v[6]*x[i[6]], s7+v[7]*x[i[7]]
			index, value = index[SliceRows:], value[SliceRows:]
		}
		if steps < 0 {
			y[rows[0]] = (s0 + s4 + (s2 + s6)) + (s1 + s5 + (s3 + s7))
			continue
		}
		y[rows[0]], y[rows[1]], y[rows[2]], y[rows[3]] = s0, s1, s2, s3
		y[rows[4]], y[rows[5]], y[rows[6]], y[rows[7]] = s4, s5, s6, s7
	}
}
