//go:build race || !(amd64 || arm64)

package kernel

// The race detector cannot see into assembly, so its builds have the portable path only.
func vectorPaths() []Path { return nil }

func (*strip) multiply() { panic("kernel: this build has no vector path") }
func (*strip) copy()     { panic("kernel: this build has no vector path") }

// goroutine is never asked, since Pin has no other path to set.
func goroutine() uintptr { return 0 }
