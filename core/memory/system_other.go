//go:build !linux

package memory

import "math"

func adviseHugePages([]byte) {}
func populate([]byte)        {}

// systemRoom knows no limit here: only memory_limit and a refused mapping stop a request.
func systemRoom() (room int64, limit string) { return math.MaxInt64, "the system" }
