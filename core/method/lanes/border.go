package lanes

import "cantle/core/machine/kernel"

// A sweep over the groups reads a border vector by shareBorder and then loadBorder for each
// group. It writes one by addToBorder for each, with s.borderSum zero at first, and then finishBorder.

func (b *Batch) shareBorder(border []float64, into []kernel.Lane) {
	if b.apart {
		return
	}
	for i, v := range border {
		into[i] = kernel.Lane{v, v, v, v, v, v, v, v}
	}
}

func (b *Batch) loadBorder(k int, border []float64, into []kernel.Lane) {
	if !b.apart {
		return
	}
	for l := range kernel.Lanes {
		for i, value := range b.ownBorder(border, k, min(l, b.groups[k].live-1)) {
			into[i][l] = value
		}
	}
}

func (b *Batch) addToBorder(s *share, k int, terms []kernel.Lane, border []float64) {
	g := &b.groups[k]
	if !b.apart {
		kernel.AddScaledLanes(&g.weight, terms, s.borderSum)
		return
	}
	for l := range g.live {
		own := b.ownBorder(border, k, l)
		for i := range own {
			own[i] = g.weight[l] * terms[i][l]
		}
	}
}

func (b *Batch) finishBorder(s *share, border []float64) {
	if !b.apart {
		sumLanes(s.borderSum, border)
	}
}

// ownBorder returns the part of a border vector that belongs to a lane of group k.
func (b *Batch) ownBorder(border []float64, k, lane int) []float64 {
	return border[(k*kernel.Lanes+lane)*b.form.Border:][:b.form.Border]
}

func sumLanes(from []kernel.Lane, sums []float64) {
	for i := range sums {
		sums[i] = sumOf(&from[i])
	}
}

func sumOf(v *kernel.Lane) float64 {
	return ((v[0] + v[1]) + (v[2] + v[3])) + ((v[4] + v[5]) + (v[6] + v[7]))
}
