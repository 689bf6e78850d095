package ipm

// checking decides which solves need their residual computed. In most iterations the error is ten
// orders of magnitude below what is acceptable, and finding that out costs half a solve. An
// error that does slip through shows in the next iterate's residuals, and is removed with them.
type checking struct {
	checked, skipped bool    // the present factorization has had a check; it needs no more
	expected, mu     float64 // the error of a factorization at that μ; zero if nothing is known
}

// factored is told of a new factorization, and whether anything speaks against it.
func (t *checking) factored(mu float64, suspect bool) {
	if suspect {
		t.expected = 0
	}
	fall := max(t.mu/mu, mu/t.mu)
	t.expected, t.mu = t.expected*errorDrift*fall*fall*fall, mu
	t.checked, t.skipped = false, t.expected > 0 && t.expected <= negligibleError
}

// measured is told the error of a solve without BiCGStab, as a multiple of the acceptable one.
func (t *checking) measured(bare float64) {
	if !t.checked {
		t.checked, t.skipped, t.expected = true, bare <= safeError, max(bare, leastError)
	}
}
