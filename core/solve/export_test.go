package solve

// SkipToProof leaves the search for a proof as the only attempt, until restore is called.
func SkipToProof() (restore func()) {
	whole := strategy
	strategy = []attempt{{"a proof", (*search).allowsInterior, (*search).seekProof}}
	return func() { strategy = whole }
}

// ReleaseHeld stops counting what the plan keeps outside its arena.
func (p *Plan) ReleaseHeld() { p.held.Release() }
