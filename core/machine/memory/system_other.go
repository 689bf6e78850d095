//go:build !linux

package memory

func adviseHugePages([]byte) {}
func populate([]byte)        {}
func absent([]byte) int64    { return 0 }

// systemRooms knows no limit here: only memory_limit and a refused mapping stop a request.
func systemRooms() (resident, mapped room) { return unlimited(), unlimited() }
