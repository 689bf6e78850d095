package comm

import (
	"hash/fnv"
	"os"
	"runtime"
	"slices"

	"cantle/core/machine/arrays"
)

// Host describes how a rank shares its machine.
type Host struct {
	Ranks   int // ranks on this machine, this one included
	Threads int // this rank's share of the cores that it may use, at least 1
}

// placement is where a process runs.
type placement struct {
	host  string
	cores []int // the cores that it is allowed
	// quota is the number of cores' worth of time that it may have, which a control group
	// can make smaller than len(cores). The ranks of a host are taken to draw on one quota.
	quota int
	// maxThreads is the most threads that the Go runtime will run at once.
	maxThreads int
}

// ShareHost finds the ranks on this machine, and divides each core evenly among those that
// may run on it. Ranks bound to separate cores keep all of theirs. It is collective.
func (c *Comm) ShareHost() Host { return c.shareHost(locate()) }

func locate() placement {
	name, _ := os.Hostname() // without a name, the boot identity still tells hosts apart
	p := placement{host: name + " " + bootIdentity(), cores: allowedCores(), maxThreads: runtime.GOMAXPROCS(0)}
	p.quota = len(p.cores)
	// Unless the environment sets it, the runtime's figure reflects the control group.
	if os.Getenv("GOMAXPROCS") == "" {
		p.quota = min(p.quota, p.maxThreads)
	}
	return p
}

func (c *Comm) shareHost(p placement) Host {
	all, counts := c.Concatenate(p.encode())
	records := pieces(all, counts)
	host, users := Host{}, make([]int, len(p.cores))
	for _, record := range records {
		if record[0] != records[c.Rank()][0] {
			continue
		}
		host.Ranks++
		mask := unpackBytes(record[1:])
		for i, core := range p.cores {
			if core/8 < len(mask) && mask[core/8]>>(core%8)&1 != 0 {
				users[i]++
			}
		}
	}
	share := 0.0
	for _, n := range users {
		share += 1 / float64(n)
	}
	const slack = 1e-6 // so that six thirds of a core make two, whatever the rounding
	host.Threads = max(min(int(share*float64(p.quota)/float64(len(p.cores))+slack), p.maxThreads), 1)
	return host
}

// encode returns a 53-bit hash of the host, followed by the mask of allowed cores.
func (p placement) encode() []float64 {
	hash := fnv.New64a()
	hash.Write([]byte(p.host))
	mask := make([]byte, slices.Max(p.cores)/8+1)
	for _, core := range p.cores {
		mask[core/8] |= 1 << (core % 8)
	}
	record := make([]float64, 2+len(mask)/bytesPerValue)
	record[0] = float64(hash.Sum64() % (1 << 53))
	packBytes(record[1:], mask)
	return record
}

// firstCores stands in for an affinity mask that cannot be read.
func firstCores() []int { return arrays.Identity[int](runtime.NumCPU()) }
