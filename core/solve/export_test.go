package solve

// SkipToProof leaves the search for a proof as the only attempt, until restore is called.
func SkipToProof() (restore func()) {
	whole := strategy
	strategy = []attempt{{"a point", (*search).allowsInterior, (*search).seekFeasible}, {"a direction", (*search).mayBeUnbounded, (*search).seekDirection}}
	return func() { strategy = whole }
}

// ReleaseHeld stops counting what the plan keeps outside its arena.
func (p *Plan) ReleaseHeld() { p.held.Release() }
