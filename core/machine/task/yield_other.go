//go:build !linux

package task

func yield() {}
