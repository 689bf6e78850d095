package kernel

// The passes of an interior-point method in which each lane is a problem of its own: scalars and
// results have a number for each lane, and no lane's bits depend on another's.

// lanePass is a loop over n > 0 Lanes of some arrays. It adds to its sums and raises its maxima in place.
type lanePass func(n int, arrays [8]*Lane, scalars, results *[4]Lane)

type lanePasses [Paths]lanePass

// apartPasses lists those kernels. It is empty in a build without them.
type apartPasses struct{ open, invert, evaluate, predict, aim, correct, advance lanePasses }

// run reports whether the active path has done the work.
func (p *lanePasses) run(scalars, results *[4]Lane, arrays ...[]Lane) bool {
	pass, n := p[Active()], len(arrays[0])
	if pass == nil || n == 0 {
		return false
	}
	var first [8]*Lane
	for k, array := range arrays {
		first[k] = &array[:n][0]
	}
	pass(n, first, scalars, results)
	return true
}

// Broadcast returns a Lane with one value throughout.
func Broadcast(value float64) Lane {
	return Lane{value, value, value, value, value, value, value, value}
}

// Apart holds the arguments and results of these passes, which would otherwise escape to the heap.
type Apart struct {
	scalars [4]Lane
	// Results are what the passes have gathered since they were last cleared.
	Results [4]Lane
}

// Open sets theta = pin + shift and force = pin·(anchor − v) + alpha·a + beta·b. It gathers Σ a·v and Σ b·v.
func (p *Apart) Open(v, anchor, pin []Lane, shift *Lane, alpha float64, a []Lane, beta float64, b, theta, force []Lane) {
	p.scalars[0], p.scalars[1], p.scalars[2] = *shift, Broadcast(alpha), Broadcast(beta)
	if apart.open.run(&p.scalars, &p.Results, v, anchor, pin, a, b, theta, force) {
		return
	}
	for k := range v {
		for l, value := range &v[k] {
			theta[k][l] = pin[k][l] + shift[l]
			force[k][l] = pin[k][l]*(anchor[k][l]-value) + alpha*a[k][l] + beta*b[k][l]
			p.Results[0][l] += a[k][l] * value
			p.Results[1][l] += b[k][l] * value
		}
	}
}

// Invert replaces theta by its reciprocal, and sets diagonal = −(1/theta + shift).
func (p *Apart) Invert(theta []Lane, shift *Lane, diagonal []Lane) {
	p.scalars[0] = *shift
	if apart.invert.run(&p.scalars, &p.Results, theta, diagonal) {
		return
	}
	for k := range theta {
		for l := range Lanes {
			theta[k][l] = 1 / theta[k][l]
			diagonal[k][l] = -(theta[k][l] + shift[l])
		}
	}
}

// Side is the lower or the upper bounds of some entries v, as Bounds is. A step dv moves a slack s by
// σ·dv + r, where r = σ(v − Bound) − s, and its multiplier z so that the linearized product becomes t.
// An entry without this bound has s = 1 and z = 0, and keeps them.
type Side struct {
	Sign               float64 // σ
	Bound, Slack, Dual []Lane
	// These hold r and t, and after Correct the relative steps ds and dz of s and z.
	SlackStep, DualStep []Lane
}

// Evaluate sets r, adds z/s to theta and −σrz/s to force, and gathers Σ sz.
func (p *Apart) Evaluate(b *Side, v, theta, force []Lane) {
	p.scalars[0] = Broadcast(b.Sign)
	if apart.evaluate.run(&p.scalars, &p.Results, b.Slack, b.Dual, b.SlackStep, b.Bound, v, theta, force) {
		return
	}
	for k := range v {
		for l, z := range &b.Dual[k] {
			s := b.Slack[k][l]
			r := b.Sign*(v[k][l]-b.Bound[k][l]) - s
			b.SlackStep[k][l] = r
			theta[k][l] += z / s
			force[k][l] -= b.Sign * r * (z / s)
			p.Results[0][l] += s * z
		}
	}
}

// Predict takes the step for t = 0, and leaves sz·ds·dz in place of t. It gathers the largest −ds and −dz,
// Σ sz·ds and Σ sz·ds·dz.
func (p *Apart) Predict(b *Side, dv []Lane) {
	p.scalars[0] = Broadcast(b.Sign)
	if apart.predict.run(&p.scalars, &p.Results, b.Slack, b.Dual, b.SlackStep, b.DualStep, dv) {
		return
	}
	for k := range dv {
		for l, z := range &b.Dual[k] {
			if b.DualStep[k][l] = 0; z == 0 {
				continue
			}
			s := b.Slack[k][l]
			ds := (b.Sign*dv[k][l] + b.SlackStep[k][l]) / s
			b.DualStep[k][l] = s * z * ds * (-1 - ds)
			raise(&p.Results[0][l], -ds)
			raise(&p.Results[1][l], 1+ds)
			p.Results[2][l] += s * z * ds
			p.Results[3][l] += b.DualStep[k][l]
		}
	}
}

// Aim sets t = target − weight·(what Predict left), and lets the bounds yield: it adds give to r, and
// σ(t − give·z)/s to force.
func (p *Apart) Aim(b *Side, target, weight, give *Lane, force []Lane) {
	p.scalars = [...]Lane{Broadcast(b.Sign), *target, *weight, *give}
	if apart.aim.run(&p.scalars, &p.Results, b.Slack, b.Dual, b.SlackStep, b.DualStep, force) {
		return
	}
	for k := range force {
		for l, z := range &b.Dual[k] {
			if b.SlackStep[k][l] += give[l]; z != 0 {
				b.DualStep[k][l] = target[l] - weight[l]*b.DualStep[k][l]
				force[k][l] += b.Sign * (b.DualStep[k][l] - give[l]*z) / b.Slack[k][l]
			}
		}
	}
}

// Correct sets ds and dz, and gathers the largest −ds and −dz.
func (p *Apart) Correct(b *Side, dv []Lane) {
	p.scalars[0] = Broadcast(b.Sign)
	if apart.correct.run(&p.scalars, &p.Results, b.Slack, b.Dual, b.SlackStep, b.DualStep, dv) {
		return
	}
	for k := range dv {
		for l, z := range &b.Dual[k] {
			var ds, dz float64
			if z != 0 {
				inverse := 1 / (b.Slack[k][l] * z)
				ds = (b.Sign*dv[k][l] + b.SlackStep[k][l]) * z * inverse
				dz = b.DualStep[k][l]*inverse - 1 - ds
			}
			b.SlackStep[k][l], b.DualStep[k][l] = ds, dz
			raise(&p.Results[0][l], -ds)
			raise(&p.Results[1][l], -dz)
		}
	}
}

// Advance multiplies s by 1 + primal·ds and z by 1 + dual·dz, and gathers Σ sz.
func (p *Apart) Advance(b *Side, primal, dual *Lane) {
	p.scalars[0], p.scalars[1] = *primal, *dual
	if apart.advance.run(&p.scalars, &p.Results, b.Slack, b.Dual, b.SlackStep, b.DualStep) {
		return
	}
	for k := range b.Slack {
		for l := range Lanes {
			b.Slack[k][l] *= 1 + primal[l]*b.SlackStep[k][l]
			b.Dual[k][l] *= 1 + dual[l]*b.DualStep[k][l]
			p.Results[0][l] += b.Slack[k][l] * b.Dual[k][l]
		}
	}
}
