package ipm

import "testing"

func TestWhichFactorizationsAreChecked(t *testing.T) {
	type factorization struct {
		mu               float64
		suspect, trusted bool
	}
	for name, c := range map[string]struct {
		measured float64 // at μ = 1
		then     []factorization
	}{
		"slow progress":      {1e-9, []factorization{{0.5, false, true}, {0.25, false, true}, {0.125, false, false}}},
		"a sharp fall in μ":  {1e-9, []factorization{{1e-3, false, false}}},
		"a sharp rise in μ":  {1e-9, []factorization{{1e3, false, false}}},
		"a perturbed pivot":  {1e-9, []factorization{{1, true, false}, {1, false, false}}},
		"a thin margin":      {1e-4, []factorization{{1, false, false}}},
		"an exact solve":     {0, []factorization{{0.1, false, true}, {0.01, false, false}}},
		"no complementarity": {1e-9, []factorization{{0, false, false}}},
	} {
		var checking checking
		if checking.factored(1, false); checking.skipped {
			t.Fatalf("%s: the first factorization is not checked", name)
		}
		checking.measured(c.measured)
		for k, f := range c.then {
			if checking.factored(f.mu, f.suspect); checking.skipped != f.trusted {
				t.Errorf("%s: factorization %d: trusted is %v", name, k, checking.skipped)
			}
		}
	}
}

func TestOneGoodSolveDoesNotOutweighABadOne(t *testing.T) {
	var checking checking
	checking.factored(1, false)
	checking.measured(50)
	if checking.measured(1e-12); checking.skipped {
		t.Error("the factorization is trusted")
	}
	if checking.factored(1, false); checking.skipped {
		t.Error("the next factorization is trusted")
	}
}
