package memory

import (
	"math"
	"sync"
)

const (
	// systemCheckStep is how much may be taken between two looks at the system's figures, which cost file reads.
	systemCheckStep = 16 << 20
	// firstCheck comes before the first collection, which starts threads that need room too.
	firstCheck = 2 << 20
	// maxRequest is beyond any machine, and small enough to be multiplied without overflow.
	maxRequest = math.MaxInt64 / 16
)

// process is the one watch, since the system's limits are on the process and not on a handle.
var process = watch{rooms: systemRooms, unchecked: systemCheckStep - firstCheck, untouched: map[*byte][]byte{}}

// watch holds requests to what the system has left.
type watch struct {
	rooms func() (resident, mapped room)

	mutex     sync.Mutex
	started   bool // the mappings have been found to leave the runtime its reserve
	unchecked int64
	untouched map[*byte][]byte // regions with pages that the system may not be counting yet
}

// room is what the tightest of some limits leaves. Those on resident memory count a page once it
// is touched, and those on mappings at once.
type room struct {
	bytes int64
	limit string
}

func unlimited() room { return room{math.MaxInt64, "the system"} }

func (r room) refuse(needed int64) error {
	if needed <= r.bytes {
		return nil
	}
	return &LimitError{Needed: needed, Available: max(r.bytes, 0), Limit: r.limit}
}

type request struct {
	bytes  int64
	onHeap bool
	ranks  int
}

// CheckStart returns a *LimitError if the limits on mappings leave too little for any work at all.
// It allocates, so the caller must know that the Go heap can grow. Once this has passed, it always does.
func CheckStart() error { return process.start() }

func (w *watch) start() error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.started {
		return nil
	}
	_, mapped := w.rooms()
	err := mapped.refuse(firstCheck)
	w.started = err == nil
	return err
}

func (w *watch) admit(r request) error {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	r.bytes = min(r.bytes, maxRequest)
	if w.unchecked+r.bytes < systemCheckStep {
		w.unchecked += r.bytes
		return nil
	}
	err := w.judge(r)
	if err != nil {
		Trim() // garbage is no reason to refuse
		err = w.judge(r)
	}
	if err == nil {
		w.unchecked = 0
	}
	return err
}

// judge leaves room for the garbage that the Go heap gathers between two collections. Of a request
// on the heap that counts against mappings only: the heap never gives those back.
func (w *watch) judge(r request) error {
	resident, mapped := w.rooms()
	heap, added := readHeap(), int64(0)
	if r.onHeap {
		added = r.bytes
	}
	if err := mapped.refuse(r.bytes + max(heap.goal(added)-added-heap.mapped, 0)); err != nil {
		return err
	}
	needed := r.bytes + max(heap.goal(0)-heap.resident, 0)
	share := resident.bytes / int64(max(r.ranks, 1))
	if needed+w.hidden(func(region []byte) int64 { return int64(len(region)) }) <= share {
		return nil
	}
	hidden := w.hidden(absent)
	if needed+hidden > share && needed+hidden <= resident.bytes {
		// The other ranks see the same room, until these pages are touched.
		hidden = w.hidden(func(region []byte) int64 { populate(region); return 0 })
		resident, _ = w.rooms()
	}
	resident.bytes -= hidden
	return resident.refuse(needed)
}

// hidden sums a measure of the untouched regions, and forgets those in which it finds nothing.
func (w *watch) hidden(measure func(region []byte) int64) (total int64) {
	for key, region := range w.untouched {
		bytes := measure(region)
		if total += bytes; bytes == 0 {
			delete(w.untouched, key)
		}
	}
	return total
}

func (w *watch) add(region []byte) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.untouched[&region[0]] = region
}

func (w *watch) remove(region []byte) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	delete(w.untouched, &region[0])
	w.unchecked = max(w.unchecked-int64(len(region)), 0)
}
