package kernel

import "testing"

// growStack makes the runtime move the caller's stack.
func growStack(depth int) Path {
	var frame [1024]Path
	if depth > 0 {
		frame[depth] = growStack(depth - 1)
		return frame[depth]
	}
	return Active()
}

func TestAPinHoldsForOneGoroutineAndNests(t *testing.T) {
	for _, p := range Available() {
		unpin := Pin(p)
		other := make(chan Path)
		go func() { other <- Active() }()
		if own, others := growStack(200), <-other; own != p || others != Preferred() {
			t.Errorf("pinned to %v, this goroutine runs %v and another %v", p, own, others)
		}
		unpinInner := Pin(Preferred())
		inner := Active()
		unpinInner()
		if inner != Preferred() || Active() != p {
			t.Errorf("within a pin to %v, another gives %v and leaves %v", p, inner, Active())
		}
		unpin()
		if Active() != Preferred() || pins.count.Load() != 0 {
			t.Errorf("a pin to %v leaves %v, and %d pins", p, Active(), pins.count.Load())
		}
	}
}
