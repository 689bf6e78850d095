package kernel

import "math"

// ScaleColumns computes dst = src·diag(d), where dst may be src. Unless magnitude is nil, it
// also adds Σⱼ|srcᵢⱼ·dstᵢⱼ| to magnitude[i]. Neither block is packed or empty.
func ScaleColumns(dst, src *Block, d, magnitude []float64) {
	scaleColumnsPortable(dst, src, d, magnitude)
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
