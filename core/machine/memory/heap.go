package memory

import (
	"runtime/debug"
	"runtime/metrics"
)

// heapGrowth is how far the Go heap grows over its live objects before it is collected, by default.
const heapGrowth = 2

// heap is the state of the Go heap, in bytes. Its objects include the garbage.
type heap struct{ objects, resident, mapped int64 }

func readHeap() heap {
	const class = "/memory/classes/heap/"
	objects := readMetric(class + "objects:bytes")
	resident := objects + readMetric(class+"unused:bytes") + readMetric(class+"free:bytes")
	return heap{objects, resident, resident + readMetric(class+"released:bytes")}
}

// goal returns the size that the heap may reach once so many bytes are added to it.
func (h heap) goal(added int64) int64 { return heapGrowth * (h.objects + added) }

func readMetric(name string) int64 {
	sample := []metrics.Sample{{Name: name}}
	if metrics.Read(sample); sample[0].Value.Kind() != metrics.KindUint64 {
		return 0
	}
	return int64(sample[0].Value.Uint64())
}

// trimWorth is the least that the heap must be holding for a Trim to be worth a collection.
const trimWorth = 32 << 20

// Trim gives a large heap's garbage back to the system. Arenas cannot reuse it, so it would otherwise
// add to the peak of a phase that fills them.
func Trim() {
	if readHeap().resident >= trimWorth {
		debug.FreeOSMemory()
	}
}
