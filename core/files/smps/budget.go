package smps

import (
	"cantle/core/machine/memory"
	"cantle/core/machine/task"
)

const (
	// checkStep is how many bytes may be spent between two checks of memory and of Worker.Err.
	checkStep = 256 << 10
	// callCost and settingCost make steps that take time but no memory reach a check too.
	callCost    = 64
	settingCost = 16
)

// budget adds up what a phase takes from the Go heap, and stops the phase in time.
type budget struct {
	worker           *task.Worker
	forecast         memory.Forecast
	spent, unchecked int64
}

func newBudget(w *task.Worker, arena *memory.Arena) budget {
	return budget{worker: w, forecast: memory.Forecast{Arena: arena}}
}

// spend accounts for a step that takes so many bytes, and looks at so many settings.
func (b *budget) spend(bytes int64, settings int) error {
	b.spent += bytes
	if b.unchecked += bytes + int64(settings)*settingCost + callCost; b.unchecked < checkStep {
		return nil
	}
	b.unchecked = 0
	if err := b.worker.Err(); err != nil {
		return err
	}
	return b.forecast.Need(b.spent)
}
