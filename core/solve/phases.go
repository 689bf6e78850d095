package solve

import (
	"slices"
	"time"
)

// Phase is a part of the time of a solve.
type Phase struct {
	Name    string
	Seconds float64
}

// phases divides time among names. Phases nest, and time goes to the innermost.
type phases struct {
	began, since time.Time
	spent        []Phase
	current      int
}

// begin starts the clock, unless it is running.
func (p *phases) begin() {
	if now := time.Now(); p.spent == nil {
		*p = phases{began: now, since: now, spent: []Phase{{Name: "checks"}}}
	}
}

// start enters a phase, and returns the function that leaves it.
func (p *phases) start(name string) (done func()) {
	k := slices.IndexFunc(p.spent, func(phase Phase) bool { return phase.Name == name })
	if k < 0 {
		k, p.spent = len(p.spent), append(p.spent, Phase{Name: name})
	}
	outer := p.switchTo(k)
	return func() { p.switchTo(outer) }
}

func (p *phases) switchTo(k int) (previous int) {
	now := time.Now()
	p.spent[p.current].Seconds += now.Sub(p.since).Seconds()
	previous, p.current, p.since = p.current, k, now
	return previous
}

func (p *phases) elapsed() time.Duration { return time.Since(p.began) }

// end stops the clock.
func (p *phases) end() (spent []Phase) {
	p.switchTo(0)
	spent, p.spent = p.spent, nil
	return spent
}
