package inprocess

import (
	"sync"
	"time"
)

// Collective is a completed callback. Its slices have an element for each rank that took part.
type Collective struct {
	Name  string
	Ranks []int           // numbered as in the whole run
	Busy  []time.Duration // how long each computed since its previous callback
	Sent  []int           // values, as Traffic counts them
}

// turns lets one rank compute at a time. A nil one lets all.
type turns struct {
	mutex sync.Mutex
	start time.Time
}

func (t *turns) begin() {
	if t != nil {
		t.mutex.Lock()
		t.start = time.Now()
	}
}

func (t *turns) elapsed() time.Duration {
	if t == nil {
		return 0
	}
	return time.Since(t.start)
}

func (t *turns) end() {
	if t != nil {
		t.mutex.Unlock()
	}
}

func (g *group) observe() {
	if observe := g.world.config.Observe; observe != nil {
		whole := Collective{Name: g.calls[0].name}
		for _, c := range g.calls {
			whole.Ranks, whole.Busy, whole.Sent = append(whole.Ranks, c.worldRank), append(whole.Busy, c.busy), append(whole.Sent, c.sent)
		}
		observe(whole)
	}
}
