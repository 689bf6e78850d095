package driver

import "cantle/core/method/kkt"

// Cache carries orderings and analyses from one solve to the next. Its zero value is empty.
type Cache struct {
	analyses kkt.Cache
}

// Release frees what the cache holds, and leaves it empty.
func (c *Cache) Release() { c.analyses.Release() }

func (c *Cache) forKKT() *kkt.Cache {
	if c == nil {
		return nil
	}
	return &c.analyses
}
