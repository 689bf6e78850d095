package memory

import "sync"

const (
	// systemCheckStep is how much may be taken between two looks at the system's figures, which cost file reads.
	systemCheckStep = 16 << 20
	// The system counts a page only once it is touched, which is best left to the threads that
	// fill it. That is safe while such pages are at most this fraction of the room, the rest
	// being for other processes that do the same.
	untouchedShare = 8
)

// account is the budget that an arena shares with its relatives.
type account struct {
	mutex     sync.Mutex
	limit     int64
	used      int64
	peak      int64
	unchecked int64
	untouched map[*byte][]byte // regions that the system may not be counting yet
}

// admit returns a *LimitError unless bytes more would fit.
func (c *account) admit(bytes int64) error {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.check(bytes)
}

func (c *account) check(bytes int64) error {
	if c.limit > 0 && bytes > c.limit-c.used {
		return &LimitError{Needed: bytes, Available: max(c.limit-c.used, 0), Limit: "memory_limit"}
	}
	if c.unchecked += bytes; c.unchecked < systemCheckStep {
		return nil
	}
	c.unchecked = 0
	room, limit := systemRoom()
	hidden := bytes
	for _, region := range c.untouched {
		hidden += int64(len(region))
	}
	if bytes <= room && hidden > room/untouchedShare {
		for _, region := range c.untouched {
			populate(region)
		}
		clear(c.untouched)
		room, limit = systemRoom()
	}
	if bytes > room {
		return &LimitError{Needed: bytes, Available: room, Limit: limit}
	}
	return nil
}

func (c *account) acquire(bytes int64) ([]byte, error) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if err := c.check(bytes); err != nil {
		return nil, err
	}
	region, err := mapZeroed(int(bytes))
	if err != nil {
		return nil, &LimitError{Needed: bytes, Limit: "the operating system"}
	}
	if c.untouched == nil {
		c.untouched = map[*byte][]byte{}
	}
	c.untouched[&region[0]] = region
	c.used += bytes
	c.peak = max(c.peak, c.used)
	return region, nil
}

func (c *account) release(region []byte) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	delete(c.untouched, &region[0])
	c.used -= int64(len(region))
	unmap(region)
}
