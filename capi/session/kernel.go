package session

import (
	"slices"

	"cantle/core/machine/kernel"
	"cantle/core/machine/reduce"
	"cantle/core/model"
)

// agreeOnKernel returns the fastest path that every rank offers. Ranks compute the first stage each for
// itself, and only with one path do they get the same bits. It is collective.
func (s *Session) agreeOnKernel() (kernel.Path, error) {
	if err := s.agree(checkKernel); err != nil {
		return kernel.Portable, err
	}
	var lacking [kernel.Paths]float64
	for p := range kernel.Paths {
		lacking[p] = reduce.Indicator(p > s.fastest || !slices.Contains(kernel.Available(), p))
	}
	s.world().Max(lacking[:])
	path := s.fastest
	for path > kernel.Portable && lacking[path] != 0 {
		path--
	}
	return path, nil
}

func checkKernel() error {
	if err := kernel.EnvError(); err != nil {
		return Mark(model.ErrInvalid, err)
	}
	return nil
}
