package ipm

import "testing"

func TestOnlyARealStepIsEnlarged(t *testing.T) {
	for _, c := range []struct{ step, least, most float64 }{{1e-9, 1e-9, 1e-7}, {0.2, 0.4, 0.6}, {0.6, 0.9, 0.9}, {0.99, 0.99, 0.99}} {
		if got := stepLength(c.step, true).Length; got < c.least || got > c.most {
			t.Errorf("a step of %v becomes %v", c.step, got)
		}
	}
}
