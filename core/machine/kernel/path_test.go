package kernel

import (
	"strings"
	"testing"
)

func TestChoosePath(t *testing.T) {
	available := []Path{Portable, AVX2}
	for request, want := range map[string]Path{"": AVX2, "portable": Portable, "AVX2": AVX2} {
		if got, err := choose(request, available); got != want || err != nil {
			t.Errorf("%q gives %v and error %v, want %v", request, got, err, want)
		}
	}
	for _, request := range []string{"avx512", "fastest"} {
		got, err := choose(request, available)
		if got != AVX2 || err == nil || !strings.Contains(err.Error(), request) || !strings.Contains(err.Error(), "portable, avx2") {
			t.Errorf("%q gives %v and error %v", request, got, err)
		}
	}
}

func TestUseRestoresThePath(t *testing.T) {
	before := Active()
	for _, p := range Available() {
		restore := Use(p)
		during := Active()
		restore()
		if during != p || Active() != before {
			t.Errorf("Use(%v) made %v active and left %v", p, during, Active())
		}
	}
}
