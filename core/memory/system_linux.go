package memory

import (
	"math"
	"os"
	"path"
	"strconv"
	"strings"
	"sync/atomic"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	// reserve is left to the Go runtime, which takes address space 64 MiB at a time and dies if refused.
	reserve  = 128 << 20
	hugePage = 2 << 20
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

// systemRoom returns the bytes that the process may still take, and the name of the tightest limit.
func systemRoom() (room int64, limit string) {
	room = math.MaxInt64
	consider := func(left int64, name string) {
		if left = max(left-reserve, 0); left < room {
			room, limit = left, name
		}
	}
	meminfo := readFile("/proc/meminfo")
	if available, ok := field(meminfo, "MemAvailable:"); ok {
		swap, _ := field(meminfo, "SwapFree:")
		consider((available+swap)<<10, "the system")
	}
	if left, ok := cgroupRoom("/sys/fs/cgroup", readFile("/proc/self/cgroup")); ok {
		consider(left, "the control group")
	}
	for _, r := range []struct {
		resource    int
		usage, name string
	}{{unix.RLIMIT_AS, "VmSize:", "ulimit -v"}, {unix.RLIMIT_DATA, "VmData:", "ulimit -d"}} {
		var rlimit unix.Rlimit
		if unix.Getrlimit(r.resource, &rlimit) == nil && rlimit.Cur < math.MaxInt64 {
			used, _ := field(readFile("/proc/self/status"), r.usage)
			consider(int64(rlimit.Cur)-used<<10, r.name)
		}
	}
	return room, limit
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
