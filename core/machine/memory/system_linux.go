package memory

import (
	"math"
	"os"
	"path"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	// residentReserve is left for small allocations, and for those between two checks.
	residentReserve = 2 * systemCheckStep
	// mappedReserve is left to the Go runtime, which takes address space 64 MiB at a time and dies if refused.
	mappedReserve = 128 << 20
	// A thread that Go starts maps a stack, and glibc reserves it a heap.
	defaultStack = 8 << 20
	threadHeap   = 64 << 20
	// spareThreads is how many threads Go may run beside one for each processor: its own, and those in system calls.
	spareThreads = 6
	// Threads that may never start get at most this fraction of a limit.
	threadShare = 4
	hugePage    = 2 << 20
)

func adviseHugePages(region []byte) {
	if len(region) >= hugePage {
		_ = unix.Madvise(region, unix.MADV_HUGEPAGE) // advice only: small pages work too
	}
}

// populate makes a region resident without changing it, while other threads may be using it.
func populate(region []byte) {
	if unix.Madvise(region, unix.MADV_POPULATE_WRITE) == nil {
		return
	}
	for i := 0; i < len(region); i += os.Getpagesize() { // before Linux 5.14
		atomic.AddUint32((*uint32)(unsafe.Pointer(&region[i])), 0)
	}
}

// absent returns how much of a mapped region is not resident.
func absent(region []byte) (bytes int64) {
	var states [4096]byte
	page := os.Getpagesize()
	for piece := range slices.Chunk(region, len(states)*page) {
		_, _, failure := unix.Syscall(unix.SYS_MINCORE, uintptr(unsafe.Pointer(&piece[0])), uintptr(len(piece)), uintptr(unsafe.Pointer(&states[0])))
		for _, state := range states[:(len(piece)+page-1)/page] {
			if failure != 0 || state&1 == 0 {
				bytes += int64(page)
			}
		}
	}
	return bytes
}

// systemRooms returns what the process may still touch, and what it may still map.
func systemRooms() (resident, mapped room) {
	resident, mapped = unlimited(), unlimited()
	meminfo := readFile("/proc/meminfo")
	if available, ok := field(meminfo, "MemAvailable:"); ok {
		swap, _ := field(meminfo, "SwapFree:")
		resident.tighten((available+swap)<<10-residentReserve, "the system")
	}
	if left, ok := cgroupRoom("/sys/fs/cgroup", readFile("/proc/self/cgroup")); ok {
		resident.tighten(left-residentReserve, "the control group")
	}
	if limit, ok := rlimit(unix.RLIMIT_AS); ok {
		mapped.tighten(mappedRoom(limit, "VmSize:", threadHeap), "ulimit -v")
	}
	if limit, ok := rlimit(unix.RLIMIT_DATA); ok {
		mapped.tighten(mappedRoom(limit, "VmData:", 0), "ulimit -d")
	}
	return resident, mapped
}

func (r *room) tighten(bytes int64, limit string) {
	if bytes < r.bytes {
		*r = room{bytes, limit}
	}
}

func rlimit(resource int) (limit int64, set bool) {
	var r unix.Rlimit
	set = unix.Getrlimit(resource, &r) == nil && r.Cur < maxRequest
	return int64(r.Cur), set
}

// mappedRoom returns what a limit on a figure of the process's status leaves, after the threads
// that Go may yet start, each with a stack and perThread more.
func mappedRoom(limit int64, figure string, perThread int64) int64 {
	used, _ := field(readFile("/proc/self/status"), figure)
	stack, set := rlimit(unix.RLIMIT_STACK)
	if !set {
		stack = defaultStack
	}
	threads := max(int64(runtime.GOMAXPROCS(0))+spareThreads-readMetric("/sched/threads/total:threads"), 0)
	return limit - used<<10 - mappedReserve - min(threads*(stack+perThread), limit/threadShare)
}

// cgroupRoom returns the least room in the process's memory cgroup and its ancestors, under
// either version of the interface. Page cache counts as room: the kernel reclaims it.
func cgroupRoom(mount, membership string) (room int64, limited bool) {
	room = math.MaxInt64
	for line := range strings.Lines(membership) {
		parts := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(parts) < 3 || (parts[1] != "" && !strings.Contains(parts[1], "memory")) {
			continue
		}
		root, limitFile, usageFile, prefix := mount, "memory.max", "memory.current", ""
		if parts[1] != "" {
			root, limitFile, usageFile, prefix = mount+"/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"
		}
		for group := path.Clean("/" + parts[2]); ; group = path.Dir(group) {
			if limit, ok := field(readFile(path.Join(root, group, limitFile)), ""); ok {
				used, _ := field(readFile(path.Join(root, group, usageFile)), "")
				stat := readFile(path.Join(root, group, "memory.stat"))
				inactive, _ := field(stat, prefix+"inactive_file ")
				active, _ := field(stat, prefix+"active_file ")
				room, limited = min(room, limit-max(used-inactive-active, 0)), true
			}
			if group == "/" {
				break
			}
		}
	}
	return room, limited
}

// readFile returns a file's text, or nothing: a limit that cannot be read is taken as absent.
func readFile(name string) string {
	text, _ := os.ReadFile(name)
	return string(text)
}

// field returns the integer that follows key at the start of a line.
func field(text, key string) (int64, bool) {
	for line := range strings.Lines(text) {
		if rest, ok := strings.CutPrefix(line, key); ok {
			word, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			value, err := strconv.ParseInt(word, 10, 64)
			return value, err == nil
		}
	}
	return 0, false
}
