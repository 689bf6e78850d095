//go:build !amd64 || race

package kernel

var apart apartPasses
