//go:build !linux

package comm

func bootIdentity() string { return "" }

func allowedCores() []int { return firstCores() }
