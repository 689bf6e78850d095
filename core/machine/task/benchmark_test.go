package task

import (
	"fmt"
	"testing"
	"time"
)

func burn(d time.Duration) {
	for start := time.Now(); time.Since(start) < d; {
	}
}

// BenchmarkForkJoin reports what a loop on two threads takes beyond half of its work, after a
// serial stretch in which the other worker may have parked.
func BenchmarkForkJoin(b *testing.B) {
	const tasks, length = 8, 5 * time.Microsecond
	for _, serial := range []time.Duration{0, 50 * time.Microsecond, 300 * time.Microsecond, time.Millisecond, 5 * time.Millisecond} {
		b.Run(fmt.Sprint("after=", serial), func(b *testing.B) {
			pool := NewPool(2)
			defer pool.Close()
			var lost time.Duration
			for b.Loop() {
				burn(serial)
				start := time.Now()
				pool.Main().For(tasks, func(*Worker, int) { burn(length) })
				lost += time.Since(start) - tasks*length/2
			}
			b.ReportMetric(float64(lost.Nanoseconds())/float64(b.N), "lost-ns/loop")
		})
	}
}

func BenchmarkEmptyLoop(b *testing.B) {
	pool := NewPool(2)
	defer pool.Close()
	for b.Loop() {
		pool.Main().For(8, func(*Worker, int) {})
	}
}
