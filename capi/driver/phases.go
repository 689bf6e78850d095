package driver

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// phases divides the time of a solve among names. Phases nest, and time goes to the innermost.
type phases struct {
	began, since time.Time
	names        []string
	spent        []time.Duration
	current      int
}

func newPhases() phases {
	now := time.Now()
	return phases{began: now, since: now, names: []string{"checks"}, spent: make([]time.Duration, 1)}
}

// start enters a phase, and returns the function that leaves it.
func (p *phases) start(name string) (done func()) {
	k := slices.Index(p.names, name)
	if k < 0 {
		k, p.names, p.spent = len(p.names), append(p.names, name), append(p.spent, 0)
	}
	outer := p.switchTo(k)
	return func() { p.switchTo(outer) }
}

func (p *phases) switchTo(k int) (previous int) {
	now := time.Now()
	p.spent[p.current] += now.Sub(p.since)
	previous, p.current, p.since = p.current, k, now
	return previous
}

func (p *phases) elapsed() time.Duration { return time.Since(p.began) }

func (p *phases) String() string {
	p.switchTo(p.current)
	var text strings.Builder
	for k, name := range p.names {
		fmt.Fprintf(&text, "%s %.2f, ", name, p.spent[k].Seconds())
	}
	return text.String() + fmt.Sprintf("total %.2f", p.elapsed().Seconds())
}
