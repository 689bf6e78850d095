// Package memory hands out large arrays in a way that can fail without killing the host.
//
// A failed Go allocation is fatal, so arrays come from mappings outside the Go heap, after a
// check against the caller's limit and against what the system, the cgroup and the rlimits
// allow. Code that must build large structures on the heap calls Check with its prediction.
package memory

import (
	"errors"
	"fmt"
	"math"
	"sync"
	"unsafe"
)

const (
	// alignment is a cache line and one AVX-512 vector.
	alignment = 64
	// Small arrays are cut from slabs, which start small for small problems and double up to maxSlab.
	minSlab = 64 << 10
	maxSlab = 8 << 20
)

// Element lists the types that hold no pointer, and so may live outside the Go heap.
type Element interface {
	~float64 | ~int | ~int64 | ~uint64 | ~int32 | ~uint32 | ~int8 | ~uint8 | ~bool | ~[8]float64
}

// LimitError reports a request that does not fit.
type LimitError struct {
	Needed, Available int64  // bytes
	Limit             string // what refused
	Uncountable       string // or else what there are too many of
}

func (e *LimitError) Error() string {
	if e.Uncountable != "" {
		return fmt.Sprintf("the problem is too large: it needs more than %d %s", math.MaxInt32, e.Uncountable)
	}
	return fmt.Sprintf("out of memory: %.1f MiB more are needed, and %s leaves %.1f MiB",
		float64(e.Needed)/(1<<20), e.Limit, float64(e.Available)/(1<<20))
}

// Arena owns arrays that are freed together. It is safe for concurrent use.
// A nil Arena allocates from the Go heap, without a limit of its own.
type Arena struct {
	account  *account
	mutex    sync.Mutex
	regions  [][]byte
	free     []byte // the rest of the newest slab
	size     int64
	held     int64 // by Hold
	children map[*Arena]struct{}
	parent   *Arena
}

// NewArena returns an arena that holds at most limit bytes; 0 leaves only the system's limits.
func NewArena(limit int64) *Arena {
	return &Arena{account: &account{limit: limit, regions: map[*byte]int64{}}}
}

// ShareMachine says, before the first array is made, that so many ranks on this machine take
// about as much as a at the same time.
func (a *Arena) ShareMachine(ranks int) { a.account.ranks = ranks }

// Child returns an arena on the same budget that can be released earlier than a.
func (a *Arena) Child() *Arena {
	if a == nil {
		return nil
	}
	child := &Arena{account: a.account, parent: a}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if a.children == nil {
		a.children = map[*Arena]struct{}{}
	}
	a.children[child] = struct{}{}
	return child
}

// Detached returns an arena on the same budget that outlives a, until its own Release.
func (a *Arena) Detached() *Arena {
	if a == nil {
		return nil
	}
	return &Arena{account: a.account}
}

// Make returns n zeroed elements, aligned to 64 bytes unless a is nil. If they do not fit it
// unwinds with a *LimitError, which the exported function that called it turns into its
// result by deferring Recover.
func Make[T Element](a *Arena, n int) []T {
	if n == 0 {
		return nil
	}
	bytes := int64(min(float64(n)*float64(unsafe.Sizeof(*new(T))), math.MaxInt64/4))
	if a == nil {
		if err := a.Check(bytes); err != nil {
			panic(err)
		}
		return make([]T, n)
	}
	region, err := a.take(bytes)
	if err != nil {
		panic(err)
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&region[0])), n)
}

// Recover, when deferred, stores the *LimitError of a failed Make in *err. Other panics go on.
func Recover(err *error) {
	value := recover()
	if value == nil {
		return
	}
	var limit *LimitError
	if cause, ok := value.(error); !ok || !errors.As(cause, &limit) {
		panic(value)
	}
	*err = limit
}

// Check returns a *LimitError unless bytes more could be allocated now on the Go heap. It reserves nothing.
func (a *Arena) Check(bytes int64) error {
	if a == nil {
		return new(account).admit(bytes)
	}
	return a.account.admit(bytes)
}

// Require is Check for code that unwinds as Make does.
func (a *Arena) Require(bytes int64) {
	if err := a.Check(bytes); err != nil {
		panic(err)
	}
}

// Peak returns the most bytes that the arena and its relatives have held at once.
func (a *Arena) Peak() int64 {
	a.account.mutex.Lock()
	defer a.account.mutex.Unlock()
	return a.account.peak
}

// Release frees the arrays of a and of its children, which must not be touched again.
func (a *Arena) Release() {
	if a == nil {
		return
	}
	a.mutex.Lock()
	regions, children, held := a.regions, a.children, a.held
	a.regions, a.children, a.size, a.held, a.free = nil, nil, 0, 0, nil
	a.mutex.Unlock()
	for child := range children {
		child.Release()
	}
	a.account.release(regions, held)
	if a.parent != nil {
		a.parent.mutex.Lock()
		delete(a.parent.children, a)
		a.parent.mutex.Unlock()
	}
}

func (a *Arena) take(bytes int64) ([]byte, error) {
	// One more line staggers equal arrays, which would otherwise compete for the same cache sets.
	bytes = (bytes+alignment-1)/alignment*alignment + alignment
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if bytes > int64(len(a.free)) {
		slab := min(max(a.size, minSlab), maxSlab)
		if bytes > slab/4 {
			stagger := int64(len(a.regions)%32) * 2 * alignment
			region, err := a.grow(bytes + stagger)
			if err != nil {
				return nil, err
			}
			return region[stagger:], nil
		}
		region, err := a.grow(slab)
		if err != nil {
			return nil, err
		}
		a.free = region
	}
	region := a.free[:bytes]
	a.free = a.free[bytes:]
	return region, nil
}

func (a *Arena) grow(bytes int64) ([]byte, error) {
	region, err := a.account.acquire(bytes)
	if err != nil {
		return nil, err
	}
	a.regions = append(a.regions, region)
	a.size += bytes
	return region, nil
}

// RequireIndex unwinds as Make does, unless a count of the named things fits in 32 bits. It is for counts
// that no size of the input bounds.
func RequireIndex(count int, things string) {
	if count > math.MaxInt32 {
		panic(&LimitError{Uncountable: things})
	}
}
