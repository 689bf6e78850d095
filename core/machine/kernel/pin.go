package kernel

import (
	"maps"
	"sync"
	"sync/atomic"
)

// pins lists the goroutines that do not run the preferred path. A path cannot be an argument of the
// smallest kernels at no cost, and cannot be switched for the process while other handles are running.
var pins struct {
	count atomic.Int32 // nearly always 0, which spares the kernels a look-up
	paths atomic.Pointer[map[uintptr]Path]
	mutex sync.Mutex // for writers, which replace the map
}

// Active returns the path that the calling goroutine runs.
func Active() Path {
	if pins.count.Load() == 0 {
		return preferred
	}
	return pinnedPath()
}

func pinnedPath() Path {
	if p, pinned := (*pins.paths.Load())[goroutine()]; pinned {
		return p
	}
	return preferred
}

// Pin makes the calling goroutine, and no other, run the available path p until it calls unpin, which
// it must. Pins nest. Goroutines that share packed blocks must run one path.
func Pin(p Path) (unpin func()) {
	previous := Active()
	if p == previous {
		return func() {}
	}
	setPin(p)
	return func() { setPin(previous) }
}

func setPin(p Path) {
	pins.mutex.Lock()
	defer pins.mutex.Unlock()
	paths := map[uintptr]Path{}
	if old := pins.paths.Load(); old != nil {
		maps.Copy(paths, *old)
	}
	if paths[goroutine()] = p; p == preferred {
		delete(paths, goroutine())
	}
	pins.paths.Store(&paths)
	pins.count.Store(int32(len(paths)))
}
