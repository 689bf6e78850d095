package kernel

import "math"

// ScaleColumns computes dst = src·diag(d), where dst may be src. Unless magnitude is nil, it
// also adds Σⱼ|srcᵢⱼ·dstᵢⱼ| to magnitude[i]. Neither block is packed or empty.
func ScaleColumns(dst, src *Block, d, magnitude []float64) {
	if !hasAVX2() {
		scaleColumnsPortable(dst, src, d, magnitude)
		return
	}
	_, _, _ = d[src.Cols-1], src.Data[(src.Cols-1)*src.Stride+src.Rows-1], dst.Data[(src.Cols-1)*dst.Stride+src.Rows-1]
	var sums *float64
	if magnitude != nil {
		sums = &magnitude[:src.Rows][0]
	}
	if Active() == AVX2 {
		scaleColumnsAVX2(src.Rows, src.Cols, &dst.Data[0], dst.Stride, &src.Data[0], src.Stride, &d[0], sums)
		return
	}
	scaleColumnsAVX512(src.Rows, src.Cols, &dst.Data[0], dst.Stride, &src.Data[0], src.Stride, &d[0], sums)
}

func scaleColumnsPortable(dst, src *Block, d, magnitude []float64) {
	for j, factor := range d[:src.Cols] {
		from := src.column(j)
		to := dst.column(j)[:len(from)]
		if magnitude == nil {
			for i, value := range from {
				to[i] = value * factor
			}
			continue
		}
		sums := magnitude[:len(from)]
		for i, value := range from {
			to[i] = value * factor
			sums[i] += math.Abs(value * to[i])
		}
	}
}
