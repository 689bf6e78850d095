package structure

import (
	"math/rand/v2"
	"runtime"
	"testing"
	"time"

	"cantle/core/files/smps"
	"cantle/core/machine/memory"
	"cantle/core/machine/publicdata"
	"cantle/core/machine/task"
	"cantle/core/model"
	"cantle/core/model/planted"
)

// twoStage returns a problem of the shared data, with a sample of its scenarios unless that is 0,
// and its deterministic equivalent, shuffled.
func twoStage(t testing.TB, name string, sample int) (given, flat *model.Problem) {
	path := publicdata.Path(t, "two_stage/"+name+"/*.cor*")
	given, err := smps.Read(task.Serial(), nil, path, smps.Options{Scenarios: sample})
	if err == nil {
		flat, err = given.Flatten(task.Serial(), nil)
	}
	if err != nil {
		t.Fatal(err)
	}
	flat, _, _ = planted.Shuffle(flat, rand.New(rand.NewPCG(1, 2)))
	return given, flat
}

func BenchmarkDetect(b *testing.B) {
	for _, name := range []string{"20term_s1000", "gbd_s20000", "lands_s20000", "storm_s500", "ssn_s1000", "uc14_h24_s8", "uc118_h24_s64", "uc200_h24_s32", "uc2000_h6_s16"} {
		b.Run(name, func(b *testing.B) {
			_, flat := twoStage(b, name, 0)
			pool := task.NewPool(runtime.GOMAXPROCS(0))
			defer pool.Close()
			least := time.Hour
			for b.Loop() {
				start := time.Now()
				arena := memory.NewArena(0)
				if s, reason, err := Detect(pool.Main(), arena, flat, Goal{Ranks: 1}); s == nil {
					b.Fatal(reason, err)
				}
				arena.Release()
				least = min(least, time.Since(start))
			}
			b.ReportMetric(least.Seconds()*1e3, "least-ms")
		})
	}
}
