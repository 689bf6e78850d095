package memory

import "sync"

// account is the budget that an arena shares with its relatives.
type account struct {
	mutex   sync.Mutex
	limit   int64
	used    int64
	peak    int64
	regions map[*byte]int64
	ranks   int // how many processes on this machine take as much at the same time; 0 means 1
}

// admit returns a *LimitError unless bytes more would fit on the Go heap.
func (c *account) admit(bytes int64) error {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.check(request{bytes: bytes, onHeap: true, ranks: c.ranks})
}

func (c *account) check(r request) error {
	if err := c.checkLimit(r.bytes); err != nil {
		return err
	}
	return process.admit(r)
}

func (c *account) checkLimit(bytes int64) error {
	if c.limit > 0 && bytes > c.limit-c.used {
		return &LimitError{Needed: bytes, Available: max(c.limit-c.used, 0), Limit: "memory_limit"}
	}
	return nil
}

func (c *account) add(bytes int64) {
	c.used += bytes
	c.peak = max(c.peak, c.used)
}

func (c *account) acquire(bytes int64) ([]byte, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if err := c.check(request{bytes: bytes, ranks: c.ranks}); err != nil {
		return nil, err
	}
	region, err := mapZeroed(int(bytes))
	if err != nil {
		return nil, &LimitError{Needed: bytes, Limit: "the operating system"}
	}
	process.add(region)
	c.regions[&region[0]] = bytes
	c.add(bytes)
	return region, nil
}

func (c *account) release(regions [][]byte, held int64) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.used -= held
	for _, region := range regions {
		process.remove(region)
		delete(c.regions, &region[0])
		c.used -= int64(len(region))
		unmap(region)
	}
}
