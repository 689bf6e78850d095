package kkt

import (
	"slices"
	"sync"

	"cantle/core/linalg/ldl"
	"cantle/core/linalg/order"
	"cantle/core/linalg/sparse"
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

// Cache keeps forms and symbolic factorizations from one solve to the next, for as long as
// their patterns come back. Its zero value is empty, and a nil Cache keeps nothing. Lookups may
// run concurrently.
type Cache struct {
	mutex   sync.Mutex
	entries map[uint64][]*entry
	Hits    int // requests that were answered from memory
}

// entry is the result of analysing a pattern with some settings.
type entry struct {
	pattern  *sparse.Matrix
	settings []int
	value    any
	arena    *memory.Arena
	used     bool
}

// cached returns what compute gave for this pattern and these settings, calling it if need be.
func cached[T any](c *Cache, arena *memory.Arena, pattern *sparse.Matrix, settings []int, compute func(*memory.Arena) (T, error)) (T, error) {
	if c == nil {
		return compute(arena)
	}
	key := pattern.PatternHash()
	c.mutex.Lock()
	for _, e := range c.entries[key] {
		if value, ok := e.value.(T); ok && slices.Equal(e.settings, settings) && e.pattern.SamePattern(pattern) {
			e.used = true
			c.Hits++
			c.mutex.Unlock()
			return value, nil
		}
	}
	c.mutex.Unlock()

	own := arena.Detached()
	value, err := compute(own)
	if err != nil {
		own.Release()
		return value, err
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.entries == nil {
		c.entries = map[uint64][]*entry{}
	}
	c.entries[key] = append(c.entries[key], &entry{pattern.WithValues(nil), settings, value, own, true})
	return value, nil
}

// Symbolic is ldl.Analyse, remembered. The pattern must not change or be freed afterwards.
func (c *Cache) Symbolic(w *task.Worker, arena *memory.Arena, pattern *sparse.Matrix, tree *order.Tree) (*ldl.Analysis, error) {
	return cached(c, arena, pattern, []int{tree.Border, int(sparse.Hash(tree.Perm))}, func(arena *memory.Arena) (*ldl.Analysis, error) {
		return ldl.Analyse(w, arena, pattern, tree)
	})
}

// Prune forgets what has not been asked for since the last Prune.
func (c *Cache) Prune() {
	for key, entries := range c.entries {
		entries = slices.DeleteFunc(entries, func(e *entry) bool {
			unused := !e.used
			if e.used = false; unused {
				e.arena.Release()
			}
			return unused
		})
		if c.entries[key] = entries; len(entries) == 0 {
			delete(c.entries, key)
		}
	}
}

// Empty reports whether nothing is kept.
func (c *Cache) Empty() bool { return len(c.entries) == 0 }

// Release forgets everything.
func (c *Cache) Release() {
	c.Prune()
	c.Prune()
}
