package kernel

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

func BenchmarkLanePanel(b *testing.B) {
	for _, height := range []int{48, 144, 720} {
		rng, size := rand.New(rand.NewPCG(1, 2)), (height+PanelRowMultiple)*PanelStride
		p, target := LanePanel{randomLanes(rng, size), randomLanes(rng, size), MaxPanelWidth}, LaneTarget{}
		for i := range int32(height) {
			target.Rows, target.Columns = append(target.Rows, i), append(target.Columns, i*int32(height+1))
		}
		lanes := make([]Lane, (height+1)*height)
		run := func(name string, update func()) {
			b.Run(fmt.Sprint(name, height), func(b *testing.B) {
				for b.Loop() {
					update()
				}
				b.ReportMetric(float64(b.N*height*(height+1)*p.Width*Lanes)/float64(b.Elapsed()), "Gflop/s")
			})
		}
		run("lanes", func() { p.Subtract(&target, 0, height, lanes) })
		run("sums", func() { p.SubtractSums(&target, 0, height, &p.U[0], AsFloats(lanes)) })
	}
}
